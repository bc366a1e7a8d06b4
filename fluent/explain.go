package fluent

import (
	"context"

	"github.com/sesame-orm/sesame/internal/run"
)

// Explain returns the database's plan for the statement that Get would send first, with the same values and filters.
// It does not run the query, and neither reads nor fills the cache. Includes are statements of their own, and are left out.
//
// The text is for people to read, and differs between databases. It may quote the query's values, and it tells of rows
// that the caller cannot read, so keep it from end users. On SQL Server it is an error.
func Explain[T any](ctx context.Context, q Query[T]) (string, error) {
	return run.Chain(q).Plan(ctx, typeOf[T]())
}
