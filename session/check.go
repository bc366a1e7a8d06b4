package session

import (
	"context"

	"github.com/sesame-orm/sesame/internal/check"
)

// Check compares models and the session's options with the database. Call it at start-up, after any migrations.
// Give each model as (*T)(nil), &T{} or T{}. The models of [WithModels], [Filter], [Policy], [Shared] and the soft-delete options
// are checked too, as is every model that a relation leads to. It looks for:
//
//   - a missing table or column, and a model or relation that does not load
//   - a column whose type compares wrongly for its field, such as text for a number
//   - a column of [Tenant] or [ColumnFilter] that no table has
//   - a Shared table that has the tenant column
//   - a Policy on a MySQL table whose engine has no transactions
//
// The error joins all the problems, as errors.Join does. Each says how to fix it, and matches fluent.ErrInvalidQuery.
// If the database fails, that error is returned alone.
//
// Check reads the catalog afresh, on the primary or in the context's transaction, and changes nothing in the database.
func (s *Session) Check(ctx context.Context, models ...any) error {
	return check.Run(ctx, s.inside(), models)
}
