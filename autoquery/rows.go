package autoquery

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/mem"
)

// rows is a slice of any type.
type rows struct {
	mem.Rows
	slice any
}

func rowsIn[R any](slice []R) rows {
	r := rows{Rows: mem.Rows{Size: reflect.TypeFor[R]().Size(), Len: len(slice)}, slice: slice}
	if len(slice) > 0 {
		r.First = mem.Of(&slice[0])
	}
	return r
}

// rowType runs chains for rows of one type. It is the only generic code that a request passes through.
type rowType interface {
	none() rows
	check(ctx context.Context, q chain) error
	get(ctx context.Context, q chain) (rows, error)
	page(ctx context.Context, q chain, cursor string) (rows, string, error)
	stream(ctx context.Context, q chain, each func(mem.Ptr) error) error
}

type rowsOf[R any] struct{}

func (rowsOf[R]) none() rows { return rowsIn([]R{}) }

func (rowsOf[R]) check(ctx context.Context, q chain) error {
	_, _, err := fluent.As[R](q).ToSQL(ctx)
	return err
}

func (rowsOf[R]) get(ctx context.Context, q chain) (rows, error) {
	all, err := fluent.As[R](q).Get(ctx)
	return rowsIn(all), err
}

func (rowsOf[R]) page(ctx context.Context, q chain, cursor string) (rows, string, error) {
	p, err := fluent.As[R](q).Page(ctx, cursor)
	return rowsIn(p.Items), p.Next, err
}

func (rowsOf[R]) stream(ctx context.Context, q chain, each func(mem.Ptr) error) error {
	held := new(R)
	for row, err := range fluent.As[R](q).Stream(ctx) {
		if err != nil {
			return err
		}
		*held = row
		if err := each(mem.Of(held)); err != nil {
			return err
		}
	}
	return nil
}
