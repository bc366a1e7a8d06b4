package fluent

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
)

// The functions here give what package run has read its type, and take the type from the rows that it is to write.

// typeOf is reflect.TypeFor, which would be inlined.
//
//go:noinline
func typeOf[T any]() reflect.Type { return reflect.TypeOf((*T)(nil)).Elem() }

//go:noinline
func items[T any](rows mem.Rows, err error) ([]T, error) {
	switch {
	case err != nil:
		return nil, err
	case rows.Len == 0:
		return []T{}, nil
	}
	return mem.Slice[T](rows.First, rows.Len), nil
}

//go:noinline
func optional[T any](row mem.Ptr, err error) (*T, error) { return mem.As[T](row), err }

//go:noinline
func required[T any](row mem.Ptr, err error) (T, error) {
	if row != (mem.Ptr{}) {
		return *mem.As[T](row), nil
	}
	if err == nil {
		err = fault.ErrNotFound
	}
	var zero T
	return zero, err
}

// stream passes each row of a chain's Stream method to yield, and then its error, if there is one.
//
//go:noinline
func stream[T any](ctx context.Context, each func(context.Context, reflect.Type, func(mem.Ptr) bool) error, yield func(T, error) bool) {
	err := each(ctx, typeOf[T](), func(row mem.Ptr) bool { return yield(*mem.As[T](row), nil) })
	if err != nil {
		var zero T
		yield(zero, err)
	}
}

//go:noinline
func addresses[T any](rows []*T) []mem.Ptr {
	all := make([]mem.Ptr, len(rows))
	for i, row := range rows {
		all[i] = mem.Of(row)
	}
	return all
}
