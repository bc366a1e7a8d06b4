package fluent

import (
	"context"
	"iter"

	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Get returns all the rows. With none, the slice is empty and not nil.
//
//go:noinline
func (q Query[T]) Get(ctx context.Context) ([]T, error) {
	return items[T](run.Chain(q).Get(ctx, typeOf[T](), 0))
}

// First returns the first row, by primary key unless there is an order. With none, the error is sql.ErrNoRows.
//
//go:noinline
func (q Query[T]) First(ctx context.Context) (T, error) {
	return required[T](run.Chain(q).One(ctx, typeOf[T](), 1))
}

// FirstOrNil is First that returns nil if there is no row.
//
//go:noinline
func (q Query[T]) FirstOrNil(ctx context.Context) (*T, error) {
	return optional[T](run.Chain(q).One(ctx, typeOf[T](), 1))
}

// Single returns the only row. The error is sql.ErrNoRows for none, and matches session.ErrTooManyRows for more.
//
//go:noinline
func (q Query[T]) Single(ctx context.Context) (T, error) {
	return required[T](run.Chain(q).One(ctx, typeOf[T](), 2))
}

// SingleOrNil is Single that returns nil if there is no row.
//
//go:noinline
func (q Query[T]) SingleOrNil(ctx context.Context) (*T, error) {
	return optional[T](run.Chain(q).One(ctx, typeOf[T](), 2))
}

// Find returns the query's row with this primary key, whose parts are given in their order. With none, the error is sql.ErrNoRows.
//
//go:noinline
func (q Query[T]) Find(ctx context.Context, key ...any) (T, error) {
	return required[T](run.Chain(q).Find(ctx, typeOf[T](), key))
}

// Exists reports whether Get would return a row.
//
//go:noinline
func (q Query[T]) Exists(ctx context.Context) (bool, error) { return run.Chain(q).Exists(ctx) }

// GetWithTotal is Get, and the number of rows that there are without Skip and Take.
// It counts with a second statement only if the page does not show the total.
//
//go:noinline
func (q Query[T]) GetWithTotal(ctx context.Context) (rows []T, total int64, err error) {
	found, total, err := run.Chain(q).GetWithTotal(ctx, typeOf[T]())
	rows, err = items[T](found, err)
	return rows, total, err
}

// Pluck returns one column or expression of the query's rows.
func Pluck[V, T any](ctx context.Context, q Query[T], column Operand[V]) ([]V, error) {
	return items[V](chain(q).pluck(nodeOf(column)).Get(ctx, typeOf[V](), 0))
}

//go:noinline
func (c chain) pluck(column *tree.Node) run.Chain {
	c.edit().Pluck(column)
	return run.Chain(c)
}

// Page is one page of rows.
type Page[T any] struct {
	Items []T
	// Next is the cursor of the following page, or "" on the last one. It is safe in a URL, and later releases read it too.
	// It holds the last row's sort values, primary key included, and is not encrypted. Of very long values it holds
	// digests. It can then lose its place, with ErrBadCursor, if the rows on both sides of it change.
	Next string
}

// Page returns the rows after a cursor, or the first page for "". Take sets the size, which is 100 by default, and Skip
// applies to the first page only. Any order but a random one works, and rows written meanwhile shift no page.
//
//go:noinline
func (q Query[T]) Page(ctx context.Context, cursor string) (Page[T], error) {
	found, next, err := run.Chain(q).Page(ctx, typeOf[T](), cursor, nil)
	rows, err := items[T](found, err)
	return Page[T]{Items: rows, Next: next}, err
}

// Stream yields the rows one by one in constant memory, and an error, if there is one, last.
//
// A plain query holds one connection until the loop ends. With includes, in a transaction or on a pool of one connection,
// it reads keyset pages of 2,000 rows and holds none between them, so the loop may run other queries. Index the order then.
// Rows with no keyset (no primary key, or a random order) are the exception: with includes they are all read first.
//
//go:noinline
func (q Query[T]) Stream(ctx context.Context) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) { stream(ctx, run.Chain(q).Stream, yield) }
}

// ToSQL returns the statement that Get would send first, and its arguments. Filters are evaluated from ctx.
//
//go:noinline
func (q Query[T]) ToSQL(ctx context.Context) (string, []any, error) {
	return run.Chain(q).SQL(ctx, typeOf[T]())
}
