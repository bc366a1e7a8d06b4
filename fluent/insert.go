package fluent

import (
	"context"

	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/session"
)

// InsertNew is [Insert] that passes over each row which clashes with a unique key, and returns how many it has inserted.
// The key may be a soft-deleted or hidden row's, or that of an earlier row in the call. Any other error still fails the whole call.
//
// Generated keys and defaults are written back into the rows that were inserted. The others are left as they came.
//
//go:noinline
func InsertNew[T any](ctx context.Context, s *session.Session, rows ...*T) (inserted int64, err error) {
	return chainOf(s, typeOf[T]()).InsertNew(ctx, typeOf[T](), addresses(rows))
}

// InsertNewInto is [InsertNew] with a chain's options, as for [Query.Insert]. It also takes a [Row].
//
//go:noinline
func InsertNewInto[T any](ctx context.Context, into Query[T], rows ...*T) (inserted int64, err error) {
	return run.Chain(into).InsertNew(ctx, typeOf[T](), addresses(rows))
}
