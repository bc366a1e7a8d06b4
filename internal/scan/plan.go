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
	// Side, counted from 1, also keeps the driver's value beside the row, for keys and cursors.
	// The result type need not have a field for it, and NULL stays distinct from zero.
	Side int
}

// Plan maps the columns of a result to a Go type. It does not change once built.
type Plan struct {
	Type  reflect.Type
	Cells []Cell
	Names []string // of a record.Row, with its relations
	Sides int
	// Late builds the plan of a statement whose columns only the database knows.
	Late func(columns []Column) (*Plan, error)

	before, after bool
	copyable      bool
}

// Column is a column of a result as the driver describes it.
type Column struct {
	Name, SQLType string
}

// NewPlan starts a plan for rows of type t.
func NewPlan(t reflect.Type) *Plan {
	pointer := reflect.PointerTo(t)
	return &Plan{
		Type:   t,
		before: pointer.Implements(reflect.TypeFor[schema.BeforeScanRowHook]()),
		after:  pointer.Implements(reflect.TypeFor[schema.AfterScanRowHook]()),
	}
}

// BeforeRow runs the type's BeforeScanRow hook.
func (p *Plan) BeforeRow(ctx context.Context, row mem.Ptr) error {
	if !p.before {
		return nil
	}
	return row.Value(p.Type).Addr().Interface().(schema.BeforeScanRowHook).BeforeScanRow(ctx)
}

// AfterRow runs the type's AfterScanRow hook.
func (p *Plan) AfterRow(ctx context.Context, row mem.Ptr) error {
	if !p.after {
		return nil
	}
	return row.Value(p.Type).Addr().Interface().(schema.AfterScanRowHook).AfterScanRow(ctx)
}
