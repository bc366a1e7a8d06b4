package run

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/mem"
)

// Insert is [Run.Insert] in a run of its own.
func (c Chain) Insert(ctx context.Context, rowType reflect.Type, rows []mem.Ptr) error {
	r, err := c.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return r.Insert(rowType, rows)
}

// Upsert is [Run.Upsert] in a run of its own.
func (c Chain) Upsert(ctx context.Context, rowType reflect.Type, rows []mem.Ptr) error {
	r, err := c.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return r.Upsert(rowType, rows)
}

// UpdateRow is [Run.UpdateRow] in a run of its own.
func (c Chain) UpdateRow(ctx context.Context, rowType reflect.Type, row mem.Ptr) error {
	r, err := c.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return r.UpdateRow(rowType, row)
}

// DeleteRow is [Run.DeleteRow] in a run of its own.
func (c Chain) DeleteRow(ctx context.Context, rowType reflect.Type, row mem.Ptr) error {
	r, err := c.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return r.DeleteRow(rowType, row)
}

// Change is [Run.Change] in a run of its own.
func (c Chain) Change(ctx context.Context, change compile.Change) (int64, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return 0, err
	}
	defer r.End()
	return r.Change(change)
}

// ChangeReturning is [Run.ChangeReturning] in a run of its own.
func (c Chain) ChangeReturning(ctx context.Context, change compile.Change, into reflect.Type) (mem.Rows, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return mem.Rows{}, err
	}
	defer r.End()
	result, err := r.ChangeReturning(change, into)
	return rowsOf(result, into, err)
}
