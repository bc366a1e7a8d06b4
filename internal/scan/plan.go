// Package scan reads a statement's rows into Go values, by a plan that is compiled beforehand.
package scan

import (
	"context"
	"reflect"

	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value"
)

// Cell says where one column of a result goes. A cell with no destination is passed over.
type Cell struct {
	Name   string
	Setter *value.Setter // into a struct or a scalar
	Decode value.Decoder // into Slot of a record.Row
	Slot   int
	// key is the cell's place among the row's keys, counted from 1, or 0 if it is not one. See Plan.KeepKey.
	key int
}

// Plan maps the columns of a result to a Go type. It does not change once built.
type Plan struct {
	Type  reflect.Type
	Cells []Cell
	Names []string // of a record.Row, with its relations
	// ForColumns builds the real plan of a statement whose columns only the database knows.
	ForColumns func(columns []Column) (*Plan, error)

	keys          int // in each row
	before, after bool
	hooked        reflect.Type // has those hooks, and lies at the start of Type
	copyable      bool
	slice         reflect.Type // of Type, in a plan that is kept
}

// NewPlan starts a plan for rows of type t.
func NewPlan(t reflect.Type) *Plan {
	pointer := reflect.PointerTo(t)
	return &Plan{
		Type:   t,
		hooked: t,
		before: pointer.Implements(reflect.TypeFor[schema.BeforeScanRowHook]()),
		after:  pointer.Implements(reflect.TypeFor[schema.AfterScanRowHook]()),
	}
}

// KeepKey makes a cell one of the keys that includes and cursors go by, and returns its index in Result.Keys.
// A key is kept beside its row as the driver returned it. So the row needs no field for it, and NULL is not zero.
func (p *Plan) KeepKey(cell int) int {
	if p.Cells[cell].key == 0 {
		p.keys++
		p.Cells[cell].key = p.keys
	}
	return p.Cells[cell].key - 1
}

func (p *Plan) sliceType() reflect.Type {
	if p.slice != nil {
		return p.slice
	}
	return reflect.SliceOf(p.Type)
}

// BeforeRow runs the type's BeforeScanRow hook.
func (p *Plan) BeforeRow(ctx context.Context, row mem.Ptr) error {
	if !p.before {
		return nil
	}
	return row.Value(p.hooked).Addr().Interface().(schema.BeforeScanRowHook).BeforeScanRow(ctx)
}

// AfterRow runs the type's AfterScanRow hook.
func (p *Plan) AfterRow(ctx context.Context, row mem.Ptr) error {
	if !p.after {
		return nil
	}
	return row.Value(p.hooked).Addr().Interface().(schema.AfterScanRowHook).AfterScanRow(ctx)
}
