package release

import (
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/sesame-orm/sesame/"

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	list.Dir = root
	out, err := list.Output()
	require.NoError(t, err)
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestAProgramLinksOnlyWhatItImports(t *testing.T) {
	linked := goList(t, "-deps", "./fluent", "./session/sqlite")
	require.Contains(t, linked, "modernc.org/sqlite")
	for _, name := range linked {
		assert.NotRegexp(t, `jackc|pgdriver|go-sql-driver|mssql|mattn/go-sqlite3|redis|openapi|autoquery|testify`, name)
	}
}

// layers lists every package of the product, highest first, as docs/architecture.md does. A package imports only from
// later lines, so those on one line know nothing of each other.
var layers = []string{
	"cmd/sesame examples/musicstore examples/notes examples/orders examples/quickstart",
	"cmd/sesame/internal/gen autoquery/server",
	"autoquery/explorer autoquery/client",
	"autoquery",
	"autoquery/internal/plan autoquery/internal/route",
	"autoquery/internal/view",
	"autoquery/internal/parse/body autoquery/internal/apidesc/openapi",
	"autoquery/internal/parse autoquery/internal/render autoquery/internal/apidesc",

	"fluent relation softdelete",
	"session session/mysql session/postgres session/sqlite session/sqlserver",

	"internal/run internal/check",
	"internal/run/cursor",
	"internal/engine",
	"internal/engine/constraint internal/engine/querylog",
	"internal/engine/drivers internal/engine/tablecache internal/engine/dburl",
	"internal/compile",
	"internal/compile/dialect internal/compile/rules",
	"internal/compile/ir internal/compile/sqltext",
	"internal/tree",
	"internal/tree/standin",
	"internal/model/catalog",
	"internal/model",
	"internal/scan",
	"internal/value",
	"internal/value/record internal/value/wire",
	"cache/rediscache",
	"cache internal/budget internal/fault internal/names internal/mem internal/fields",
}

func layerOf(name string) int {
	return slices.IndexFunc(layers, func(layer string) bool { return slices.Contains(strings.Fields(layer), name) })
}

// productImports returns what each package imports. It leaves out test support, which stands above all of them.
func productImports(t *testing.T) map[string][]string {
	t.Helper()
	imports := map[string][]string{}
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		fields := strings.Fields(line)
		if name := strings.TrimPrefix(fields[0], module); !strings.HasPrefix(name, "internal/test/") {
			imports[name] = fields[1:]
		}
	}
	return imports
}

func TestImportsPointDown(t *testing.T) {
	imports := productImports(t)
	require.ElementsMatch(t, strings.Fields(strings.Join(layers, " ")), slices.Collect(maps.Keys(imports)), "each package is in one layer")
	for name, all := range imports {
		for _, imported := range all {
			if own, ok := strings.CutPrefix(imported, module); ok {
				assert.Greater(t, layerOf(own), layerOf(name), "%s imports %s", name, own)
			}
		}
	}
}

func TestEachOfTheseImportsHasItsHome(t *testing.T) {
	homes := map[string][]string{
		"unsafe": {"internal/mem"},
		// The rest asks what a database can do, and not which one it is.
		"github.com/uptrace/bun/dialect": {"internal/compile/dialect", "internal/model/catalog", "cmd/sesame/internal/gen"},
	}
	importers := map[string][]string{}
	for name, all := range productImports(t) {
		for _, imported := range all {
			importers[imported] = append(importers[imported], name)
		}
		isDriverFree := strings.HasPrefix(name, "internal/compile") || name == "internal/scan"
		assert.False(t, isDriverFree && slices.Contains(all, "database/sql"), "%s imports database/sql", name)
	}
	for imported, home := range homes {
		assert.ElementsMatch(t, home, importers[imported], "the importers of %s", imported)
	}
}
