package fluent

import (
	"context"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/run"
)

// UpdateReturning is [Query.Update] that returns the rows as the update has left them, whether or not they still match
// the query. Each comes once, in the order that the query gave them before. Select, [As] and Include shape them as for Get.
//
// The rows are locked as they are chosen, so with Take(1) each of many workers claims another row. A worker waits for a row
// that is locked, unless the query has LockForUpdate with [SkipLocked] or [NoWait].
//
// It runs in a transaction, or in a savepoint of the context's, so nothing is changed if the rows cannot be read.
// If the policy would hide one of them from the caller afterwards, the error is session.ErrDenied.
func UpdateReturning[T any](ctx context.Context, q Query[T], set ...Assignment) ([]T, error) {
	return items[T](run.Chain(q).ChangeReturning(ctx, changeOf(set), typeOf[T]()))
}

// DeleteReturning is [Query.Delete] that returns the rows, as [UpdateReturning] does. Rows that are removed come as they
// were, and so do their includes. Rows with soft delete come with their mark.
func DeleteReturning[T any](ctx context.Context, q Query[T]) ([]T, error) {
	return items[T](run.Chain(q).ChangeReturning(ctx, compile.Change{Delete: true}, typeOf[T]()))
}
