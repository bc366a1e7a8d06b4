package values

import (
	"context"
	"reflect"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/session"
)

// cellType is the struct cell for any type and tag of V. The tests build hundreds, which as type arguments would be
// slow to compile, so they call what fluent's generic functions do.
type cellType struct{ reflect.Type }

func newCellType(v reflect.Type, tag string) cellType {
	return cellType{reflect.StructOf([]reflect.StructField{
		{Name: "BaseModel", Type: reflect.TypeFor[bun.BaseModel](), Tag: `bun:"table:cells"`, Anonymous: true},
		{Name: "ID", Type: reflect.TypeFor[int](), Tag: `bun:",pk"`},
		{Name: "V", Type: v, Tag: reflect.StructTag(`bun:"` + tag + `"`)},
	})}
}

// row returns a pointer to a new row.
func (c cellType) row(id int, v any) reflect.Value {
	row := reflect.New(c.Type)
	row.Elem().Field(1).SetInt(int64(id))
	if v != nil {
		row.Elem().Field(2).Set(reflect.ValueOf(v))
	}
	return row
}

func valueIn(row reflect.Value) any { return reflect.Indirect(row).Field(2).Interface() }

func (c cellType) run(ctx context.Context, q fluent.Query[fluent.Row], terminal func(*run.Run) error) error {
	chain, tree := run.Chain(q).Fork()
	tree.Model, tree.Table = c.Type, ""
	r, err := chain.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return terminal(r)
}

func cells(s *session.Session) fluent.Query[fluent.Row] { return fluent.Table(s, "cells") }

func (c cellType) insert(ctx context.Context, s *session.Session, row reflect.Value) error {
	return c.run(ctx, cells(s), func(r *run.Run) error { return r.Insert(c.Type, []mem.Ptr{mem.Target(row)}) })
}

func (c cellType) update(ctx context.Context, s *session.Session, row reflect.Value) error {
	return c.run(ctx, cells(s), func(r *run.Run) error { return r.UpdateRow(c.Type, mem.Target(row)) })
}

func (c cellType) get(ctx context.Context, q fluent.Query[fluent.Row]) (rows []reflect.Value, err error) {
	err = c.run(ctx, q, func(r *run.Run) error {
		result, err := r.Rows(c.Type, 0)
		for i := 0; err == nil && i < result.Len(); i++ {
			rows = append(rows, result.Row(i).Value(c.Type))
		}
		return err
	})
	return rows, err
}
