package fluent

import (
	"context"
	"iter"
	"reflect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/scan"
)

// Get returns all the rows. With none, the slice is empty and not nil.
func (q Query[T]) Get(ctx context.Context) ([]T, error) { return q.rows(ctx, 0) }

func (q Query[T]) rows(ctx context.Context, most int) ([]T, error) {
	r, err := q.start(ctx)
	if err != nil {
		return nil, err
	}
	defer r.End()
	return items[T](r.Rows(reflect.TypeFor[T](), most))
}

func items[T any](result *scan.Result, err error) ([]T, error) {
	if err != nil {
		return nil, err
	}
	return scan.Items[T](result), nil
}

// First returns the first row, by primary key unless there is an order. With none, the error is sql.ErrNoRows.
func (q Query[T]) First(ctx context.Context) (T, error) { return required(q.FirstOrNil(ctx)) }

// FirstOrNil is First that returns nil if there is no row.
func (q Query[T]) FirstOrNil(ctx context.Context) (*T, error) { return only(q.rows(ctx, 1)) }

// Single returns the only row. The error is sql.ErrNoRows for none, and matches session.ErrTooManyRows for more.
func (q Query[T]) Single(ctx context.Context) (T, error) { return required(q.SingleOrNil(ctx)) }

// SingleOrNil is Single that returns nil if there is no row.
func (q Query[T]) SingleOrNil(ctx context.Context) (*T, error) { return only(q.rows(ctx, 2)) }

func only[T any](rows []T, err error) (*T, error) {
	switch {
	case err != nil || len(rows) == 0:
		return nil, err
	case len(rows) > 1:
		return nil, fault.New(fault.ErrTooManyRows, "the query has more than one row")
	}
	return &rows[0], nil
}

func required[T any](row *T, err error) (T, error) {
	if row != nil {
		return *row, nil
	}
	if err == nil {
		err = fault.ErrNotFound
	}
	var zero T
	return zero, err
}

// Find returns the query's row with this primary key, whose parts are given in their order. With none, the error is sql.ErrNoRows.
func (q Query[T]) Find(ctx context.Context, key ...any) (T, error) {
	r, err := q.start(ctx)
	if err != nil {
		return required[T](nil, err)
	}
	defer r.End()
	return required(only(items[T](r.Find(reflect.TypeFor[T](), key))))
}

// Exists reports whether Get would return a row.
func (q Query[T]) Exists(ctx context.Context) (bool, error) {
	r, err := q.start(ctx)
	if err != nil {
		return false, err
	}
	defer r.End()
	return r.Exists()
}

// GetWithTotal is Get, and the number of rows that there are without Skip and Take.
// It counts with a second statement only if the page does not show the total.
func (q Query[T]) GetWithTotal(ctx context.Context) (rows []T, total int64, err error) {
	t := q.selection()
	if t.Timeout > 0 && ctx != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, t.Timeout)
		defer cancel()
	}
	if t.Lock != 0 {
		return nil, 0, fault.Invalid("LockForUpdate cannot be combined with a total")
	}
	rows, err = q.Get(ctx)
	if err != nil {
		return nil, 0, err
	}
	// A page that is not full is the last one, so it tells the total, unless Skip has gone past the end.
	isFull := t.HasTake && len(rows) >= t.Take
	mayBePastEnd := len(rows) == 0 && t.Skip > 0
	if !isFull && !mayBePastEnd {
		return rows, int64(t.Skip + len(rows)), nil
	}
	total, err = q.Count(ctx)
	if err != nil {
		return nil, 0, err
	}
	return rows, total, nil
}

// Pluck returns one column or expression of the query's rows.
func Pluck[V, T any](ctx context.Context, q Query[T], column Operand[V]) ([]V, error) {
	q.edit().Pluck(nodeOf(column))
	return As[V](q).Get(ctx)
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
func (q Query[T]) Page(ctx context.Context, cursor string) (Page[T], error) {
	r, err := q.start(ctx)
	if err != nil {
		return Page[T]{}, err
	}
	defer r.End()
	result, next, err := r.Page(reflect.TypeFor[T](), cursor)
	rows, err := items[T](result, err)
	return Page[T]{Items: rows, Next: next}, err
}

// Stream yields the rows one by one in constant memory, and an error, if there is one, last.
//
// A plain query holds one connection until the loop ends. With includes, in a transaction or on a pool of one connection,
// it reads keyset pages of 2,000 rows and holds none between them, so the loop may run other queries. Index the order then.
// Rows with no keyset (no primary key, or a random order) are the exception: with includes they are all read first.
func (q Query[T]) Stream(ctx context.Context) iter.Seq2[T, error] {
	return stream[T](ctx, q.start, (*run.Run).Stream)
}

func stream[T any](ctx context.Context, start func(context.Context) (*run.Run, error), each func(*run.Run, reflect.Type, func(mem.Ptr) bool) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		r, err := start(ctx)
		listening := true
		if err == nil {
			defer r.End()
			err = each(r, reflect.TypeFor[T](), func(row mem.Ptr) bool {
				listening = yield(*mem.As[T](row), nil)
				return listening
			})
		}
		if err != nil && listening {
			var zero T
			yield(zero, err)
		}
	}
}

// ToSQL returns the statement that Get would send first, and its arguments. Filters are evaluated from ctx.
func (q Query[T]) ToSQL(ctx context.Context) (string, []any, error) {
	r, err := q.start(ctx)
	if err != nil {
		return "", nil, err
	}
	defer r.End()
	return r.SQL(reflect.TypeFor[T]())
}
