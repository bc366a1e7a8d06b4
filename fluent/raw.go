package fluent

import (
	"context"
	"database/sql"
	"iter"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/session"
)

// RawQuery is a statement in raw SQL whose rows are read as T. It is an immutable value.
type RawQuery[T any] run.RawChain

// Raw starts a statement that is sent as it is written, to the primary, with no filter, soft delete or cache.
//
// Parameters are ?, or @name with one struct, map or [Row] as the argument. A slice in IN (?) expands to its items.
// Literals and comments are left alone. Write ?? for PostgreSQL's ? operator, and \@name for a variable of the database.
//
// T is a struct, a [Row], or a scalar for the first column, where NULL is the zero value. Columns fill a struct's fields
// by name, ignoring case and underscores. Extra columns are ignored, and fields without one stay zero.
//
//go:noinline
func Raw[T any](s *session.Session, query string, args ...any) RawQuery[T] {
	return RawQuery[T](rawChain(s, query, args))
}

//go:noinline
func rawChain(s *session.Session, query string, args []any) run.RawChain {
	return run.NewRawChain((*engine.Engine)(s), rawNode(query, args))
}

// OnReplica lets a statement that only reads run on a replica.
//
//go:noinline
func (q RawQuery[T]) OnReplica() RawQuery[T] { return RawQuery[T](run.RawChain(q).OnReplica()) }

// Get returns all the rows.
//
//go:noinline
func (q RawQuery[T]) Get(ctx context.Context) ([]T, error) {
	return items[T](run.RawChain(q).Get(ctx, typeOf[T](), 0))
}

// First returns the first row. With none, the error is sql.ErrNoRows.
//
//go:noinline
func (q RawQuery[T]) First(ctx context.Context) (T, error) {
	return required[T](run.RawChain(q).One(ctx, typeOf[T](), 1))
}

// FirstOrNil is First that returns nil if there is no row.
//
//go:noinline
func (q RawQuery[T]) FirstOrNil(ctx context.Context) (*T, error) {
	return optional[T](run.RawChain(q).One(ctx, typeOf[T](), 1))
}

// Single returns the only row. The error is sql.ErrNoRows for none, and matches session.ErrTooManyRows for more.
//
//go:noinline
func (q RawQuery[T]) Single(ctx context.Context) (T, error) {
	return required[T](run.RawChain(q).One(ctx, typeOf[T](), 2))
}

// SingleOrNil is Single that returns nil if there is no row.
//
//go:noinline
func (q RawQuery[T]) SingleOrNil(ctx context.Context) (*T, error) {
	return optional[T](run.RawChain(q).One(ctx, typeOf[T](), 2))
}

// Stream yields the rows one by one, and an error, if there is one, last. It holds a connection until the loop ends;
// in a transaction, other statements fail meanwhile with session.ErrTxBusy.
func (q RawQuery[T]) Stream(ctx context.Context) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) { stream(ctx, run.RawChain(q).Stream, yield) }
}

// RawScalar returns the first column of a statement's first row. NULL is the zero value, and no row is sql.ErrNoRows.
func RawScalar[V any](ctx context.Context, s *session.Session, query string, args ...any) (V, error) {
	return required[V](rawChain(s, query, args).One(ctx, typeOf[V](), 1))
}

// Exec runs a statement for its effect, with parameters as for [Raw]. It does not invalidate the cache; see Session.Invalidate.
func Exec(ctx context.Context, s *session.Session, query string, args ...any) (sql.Result, error) {
	q := rawChain(s, query, args)
	r, err := q.Start(ctx)
	if err != nil {
		return nil, err
	}
	defer r.End()
	return r.RawExec(q.Raw())
}
