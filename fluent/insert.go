package fluent

import (
	"context"

	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/session"
)

// InsertNew is [Insert] that skips each row which conflicts with a unique key, and returns how many it has inserted.
// The key may be a soft-deleted or hidden row's, or that of an earlier row in the call. Any other error still fails the whole call.
//
// Generated keys and defaults are written back into the rows that were inserted. The others are left as they came.
//
//go:noinline
func InsertNew[T any](ctx context.Context, s *session.Session, rows ...*T) (inserted int64, err error) {
	return chainOf(s, typeOf[T]()).InsertNew(ctx, typeOf[T](), addresses(rows))
}

// InsertNewInto is [InsertNew] with a query's options, as for [Query.Insert]. It also takes a [Row].
//
//go:noinline
func InsertNewInto[T any](ctx context.Context, into Query[T], rows ...*T) (inserted int64, err error) {
	return run.Chain(into).InsertNew(ctx, typeOf[T](), addresses(rows))
}

// InsertFrom inserts the rows of a query into the table of into, all or none, and returns how many.
//
// What the query selects is matched with the table's columns by name, as [As] does, and is stored as it is. Any other column gets
// what [Insert] gives a row that leaves it zero. Within one table, a copy gets a generated key, a version and times of its
// own, unless Select names them. The query's own filters apply, and into takes the options of [Query.Insert].
//
// It is one statement, unless a policy, a tenant filter or a hook must see the rows. They are then read into memory first.
//
//go:noinline
func InsertFrom[T, S any](ctx context.Context, into Query[T], rows Query[S]) (inserted int64, err error) {
	return run.Chain(into).InsertFrom(ctx, typeOf[T](), run.Chain(rows))
}
