package run

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Get reads the chain's rows as values of type into. With most above 0 it reads no more than that.
//
//go:noinline
func (c Chain) Get(ctx context.Context, into reflect.Type, most int) (mem.Rows, error) {
	return c.get(ctx, into, most, nil)
}

func (c Chain) get(ctx context.Context, into reflect.Type, most int, total *Total) (mem.Rows, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return mem.Rows{}, err
	}
	defer r.End()
	r.total = total
	result, err := r.Rows(into, most)
	return rowsOf(result, into, err)
}

// rowsOf returns the rows of a result, which stay valid when its run has ended. After an error there are none.
func rowsOf(result *scan.Result, into reflect.Type, err error) (mem.Rows, error) {
	rows := mem.Rows{Size: into.Size()}
	if err == nil && result.Len() > 0 {
		rows.First = result.Row(0)
		rows.Len = result.Len()
	}
	return rows, err
}

// One returns the address of the row, or the zero Ptr if there is none. It reads at most so many rows, and a second is an error.
//
//go:noinline
func (c Chain) One(ctx context.Context, into reflect.Type, most int) (mem.Ptr, error) {
	return only(c.Get(ctx, into, most))
}

func only(rows mem.Rows, err error) (mem.Ptr, error) {
	if rows.Len > 1 {
		return mem.Ptr{}, fault.New(fault.ErrTooManyRows, "the query has more than one row")
	}
	return rows.First, err
}

// Find returns the address of the row with a primary key, or the zero Ptr if there is none.
func (c Chain) Find(ctx context.Context, into reflect.Type, key []any) (mem.Ptr, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return mem.Ptr{}, err
	}
	defer r.End()
	result, err := r.Find(into, key)
	return only(rowsOf(result, into, err))
}

// GetWithTotal reads the chain's rows, and finds how many there are without Skip and Take.
func (c Chain) GetWithTotal(ctx context.Context, into reflect.Type) (rows mem.Rows, total int64, err error) {
	t := c.Tree()
	if t.Timeout > 0 && ctx != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, t.Timeout)
		defer cancel()
	}
	if t.Lock != 0 {
		return mem.Rows{}, 0, fault.Invalid("LockForUpdate cannot be combined with a total")
	}
	var counted Total
	rows, err = c.GetCounting(ctx, into, &counted)
	switch {
	case err != nil:
		return mem.Rows{}, 0, err
	case counted.IsKnown:
		return rows, counted.Rows, nil
	case tellsTotal(t, rows.Len):
		return rows, int64(t.Skip + rows.Len), nil
	}
	total, err = c.Count(ctx)
	if err != nil {
		return mem.Rows{}, 0, err
	}
	return rows, total, nil
}

// GetCounting is Get of all the rows. It also sets total, unless that is nil or would take a round trip of its own.
func (c Chain) GetCounting(ctx context.Context, into reflect.Type, total *Total) (mem.Rows, error) {
	return c.get(ctx, into, 0, total)
}

// Page reads the rows after a cursor, and returns the cursor of the next page. The total is as for GetCounting.
func (c Chain) Page(ctx context.Context, into reflect.Type, cursor string, total *Total) (rows mem.Rows, next string, err error) {
	r, err := c.Start(ctx)
	if err != nil {
		return mem.Rows{}, "", err
	}
	defer r.End()
	r.total = total
	result, next, err := r.Page(into, cursor)
	rows, err = rowsOf(result, into, err)
	return rows, next, err
}

// Stream passes each row to yield until that returns false. The row is valid only during the call.
// Once yield has returned false the error is nil, as an iterator must not yield again.
func (c Chain) Stream(ctx context.Context, into reflect.Type, yield func(mem.Ptr) bool) error {
	r, err := c.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return r.Stream(into, yield)
}

// Exists reports whether the chain has a row.
func (c Chain) Exists(ctx context.Context) (bool, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return false, err
	}
	defer r.End()
	return r.Exists()
}

// Count returns how many rows the chain has without Skip and Take.
func (c Chain) Count(ctx context.Context) (int64, error) {
	count, err := c.Aggregate(ctx, reflect.TypeFor[int64](), compile.CountAll)
	if err != nil {
		return 0, err
	}
	return *mem.As[int64](count), nil
}

// Aggregate reads one row of aggregates. It returns the row's address.
func (c Chain) Aggregate(ctx context.Context, into reflect.Type, aggregates ...*tree.Node) (mem.Ptr, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return mem.Ptr{}, err
	}
	defer r.End()
	result, err := r.Aggregate(aggregates, into)
	return only(rowsOf(result, into, err))
}

// Fold reads one aggregate of an expression. It returns the value's address, or the zero Ptr after an error.
func (c Chain) Fold(ctx context.Context, into reflect.Type, op tree.Op, of *tree.Node) (v mem.Ptr, isNull bool, err error) {
	r, err := c.Start(ctx)
	if err != nil {
		return mem.Ptr{}, false, err
	}
	defer r.End()
	result, err := r.Aggregate([]*tree.Node{{Op: op, Left: of}}, into)
	if err != nil {
		return mem.Ptr{}, false, err
	}
	return result.Row(0), result.Keys(0)[0] == nil, nil
}

// SQL returns the statement that Get would send first.
func (c Chain) SQL(ctx context.Context, into reflect.Type) (string, []any, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return "", nil, err
	}
	defer r.End()
	return r.SQL(into)
}
