package gen

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

const declaredDimensions = `
SELECT greatest(a.attndims, t.typndims) FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
WHERE a.attrelid = $1::text::regclass AND a.attname = $2`

// PostgreSQL does not hold a column to its declared dimensions, and a view declares none. So some rows are looked at too.
const (
	sampleHolds   = `SELECT EXISTS (SELECT FROM (SELECT %s FROM %s LIMIT 1000) sample (a) WHERE %s)`
	hasOddShape   = `array_ndims(a) > 1 OR array_lower(a, 1) <> 1`
	hasNullItem   = `EXISTS (SELECT FROM unnest(a) item WHERE item IS NULL)`
	sampleTimeout = 2 * time.Second
)

// arraysThatFitNoSlice finds the array columns that bun cannot read: those of several dimensions, those whose first
// index is not 1, and booleans or times with a NULL among them. Only PostgreSQL has arrays.
func arraysThatFitNoSlice(ctx context.Context, db *sql.DB, tables []*model.Model) (map[*model.Column]bool, error) {
	found := map[*model.Column]bool{}
	for _, m := range tables {
		for _, c := range m.Columns {
			if c.Kind != value.Array {
				continue
			}
			var dimensions int
			err := db.QueryRowContext(ctx, declaredDimensions, m.Quoted, c.Name).Scan(&dimensions)
			if err != nil {
				return nil, fmt.Errorf("read the dimensions of %s: %w", c, err)
			}
			found[c] = dimensions > 1 || sampleFitsNoSlice(ctx, db, c)
		}
	}
	return found, ctx.Err()
}

// sampleFitsNoSlice reports false if the rows are slow to come or cannot be read, so that such a view still gets its model.
func sampleFitsNoSlice(ctx context.Context, db *sql.DB, c *model.Column) bool {
	ctx, cancel := context.WithTimeout(ctx, sampleTimeout)
	defer cancel()
	condition := hasOddShape
	if c.Element == value.Bool || c.Element == value.Time { // bun reads any other NULL item as a zero
		condition += " OR " + hasNullItem
	}
	var odd bool
	err := db.QueryRowContext(ctx, fmt.Sprintf(sampleHolds, c.Quoted, c.Model.Quoted, condition)).Scan(&odd)
	return err == nil && odd
}
