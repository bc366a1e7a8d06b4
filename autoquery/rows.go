package autoquery

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
)

// rowType runs chains for rows of one type.
type rowType struct{ into reflect.Type }

func (t rowType) none() mem.Rows { return mem.Rows{Size: t.into.Size()} }

func (t rowType) check(ctx context.Context, q chain) error {
	_, _, err := run.Chain(q).SQL(ctx, t.into)
	return err
}

func (t rowType) get(ctx context.Context, q chain) (mem.Rows, error) {
	return run.Chain(q).Get(ctx, t.into, 0)
}

// stream passes each row to each until that fails. The row is valid only during the call.
func (t rowType) stream(ctx context.Context, q chain, each func(mem.Ptr) error) error {
	var failed error
	err := run.Chain(q).Stream(ctx, t.into, func(row mem.Ptr) bool {
		failed = each(row)
		return failed == nil
	})
	if failed != nil {
		return failed
	}
	return err
}
