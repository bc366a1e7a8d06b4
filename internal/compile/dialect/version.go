package dialect

import (
	"fmt"
	"strings"

	bundialect "github.com/uptrace/bun/dialect"
	"github.com/uptrace/bun/dialect/feature"
	"github.com/uptrace/bun/schema"
)

// Bun asks a MySQL server for its version once, in bun.NewDB, and only logs a failure.
// Its dialect then has neither of these features, one of which every supported server gets.
const mariaDBFeature, mysql8Feature = feature.CreateIndexIfNotExists, feature.CTE

// VersionQuery returns the question that bun has no answer to, or "". Give the answer to [WithVersion].
func VersionQuery(of schema.Dialect) string {
	if of.Name() != bundialect.MySQL || of.Features().Has(mariaDBFeature|mysql8Feature) {
		return ""
	}
	return "SELECT VERSION()"
}

// WithVersion returns bun's dialect with the features that [New] needs to know of. It leaves the original alone.
func WithVersion(of schema.Dialect, version string) schema.Dialect {
	if !strings.Contains(version, "MariaDB") {
		return of
	}
	features := of.Features() | mariaDBFeature
	var major, minor int
	_, _ = fmt.Sscanf(strings.TrimPrefix(version, "5.5.5-"), "%d.%d", &major, &minor) // one that cannot be read counts as old
	if major > 10 || major == 10 && minor >= 5 {
		features |= feature.InsertReturning
	}
	return versioned{of, features}
}

type versioned struct {
	schema.Dialect
	features feature.Feature
}

func (v versioned) Features() feature.Feature { return v.features }
