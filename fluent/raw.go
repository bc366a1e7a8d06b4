package fluent

import (
	"context"
	"database/sql"
	"iter"
	"reflect"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// RawQuery is a statement in raw SQL whose rows are read as T. It is an immutable value.
type RawQuery[T any] struct {
	session *session.Session
	raw     run.Raw
}

// Raw starts a statement that is sent as it is written, to the primary, with no filter, soft delete or cache.
//
// Parameters are ?, or @name with one struct, map or [Row] as the argument. A slice in IN (?) expands to its items.
// Literals and comments are left alone. Write ?? for PostgreSQL's ? operator, and \@name for a variable of the database.
//
// T is a struct, a [Row], or a scalar for the first column, where NULL is the zero value. Columns fill a struct's fields
// by name, ignoring case and underscores. Extra columns are passed over, and fields without one stay zero.
func Raw[T any](s *session.Session, query string, args ...any) RawQuery[T] {
	return RawQuery[T]{s, run.Raw{SQL: rawNode(query, args)}}
}

// OnReplica lets a statement that only reads run on a replica.
func (q RawQuery[T]) OnReplica() RawQuery[T] {
	q.raw.OnReplica = true
	return q
}

var noOptions = new(tree.New())

func (q RawQuery[T]) start(ctx context.Context) (*run.Run, error) {
	return run.Start(ctx, (*engine.Engine)(q.session), noOptions)
}

func (q RawQuery[T]) rows(ctx context.Context, most int) ([]T, error) {
	r, err := q.start(ctx)
	if err != nil {
		return nil, err
	}
	defer r.End()
	return items[T](r.RawRows(q.raw, reflect.TypeFor[T](), most))
}

// Get returns all the rows.
func (q RawQuery[T]) Get(ctx context.Context) ([]T, error) { return q.rows(ctx, 0) }

// First returns the first row. With none, the error is sql.ErrNoRows.
func (q RawQuery[T]) First(ctx context.Context) (T, error) { return required(q.FirstOrNil(ctx)) }

// FirstOrNil is First that returns nil if there is no row.
func (q RawQuery[T]) FirstOrNil(ctx context.Context) (*T, error) { return only(q.rows(ctx, 1)) }

// Single returns the only row. The error is sql.ErrNoRows for none, and matches session.ErrTooManyRows for more.
func (q RawQuery[T]) Single(ctx context.Context) (T, error) { return required(q.SingleOrNil(ctx)) }

// SingleOrNil is Single that returns nil if there is no row.
func (q RawQuery[T]) SingleOrNil(ctx context.Context) (*T, error) { return only(q.rows(ctx, 2)) }

// Stream yields the rows one by one, and an error, if there is one, last. It holds a connection until the loop ends;
// in a transaction, other statements fail meanwhile with session.ErrTxBusy.
func (q RawQuery[T]) Stream(ctx context.Context) iter.Seq2[T, error] {
	return stream[T](ctx, q.start, func(r *run.Run, into reflect.Type, yield func(mem.Ptr) bool) error {
		return r.RawStream(q.raw, into, yield)
	})
}

// RawScalar returns the first column of a statement's first row. NULL is the zero value, and no row is sql.ErrNoRows.
func RawScalar[V any](ctx context.Context, s *session.Session, query string, args ...any) (V, error) {
	return Raw[V](s, query, args...).First(ctx)
}

// Exec runs a statement for its effect, with parameters as for [Raw]. It does not invalidate the cache; see Session.Invalidate.
func Exec(ctx context.Context, s *session.Session, query string, args ...any) (sql.Result, error) {
	q := Raw[Row](s, query, args...)
	r, err := q.start(ctx)
	if err != nil {
		return nil, err
	}
	defer r.End()
	return r.RawExec(q.raw)
}
