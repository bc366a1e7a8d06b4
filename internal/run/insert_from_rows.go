package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file turns what a query has read into new rows for the writer.

// readAndInsert is for rows that a policy, a tenant filter or a hook must see.
func (c *copier) readAndInsert() (inserted int64, err error) {
	err = c.atomically(guardAttempts, func() error {
		read, err := c.cells(func() (compile.Statement, error) { return c.read, nil }, c.width)
		if err != nil || len(read) == 0 {
			return err
		}
		rows := make([]newRow, len(read))
		for i, cells := range read {
			if rows[i], err = c.newRow(cells[:len(c.Columns)]); err != nil {
				return err
			}
		}
		if err := c.settleUnset(rows); err != nil {
			return err
		}
		inserted = int64(len(rows))
		return c.insertFilled(rows)
	})
	if err != nil {
		return 0, err
	}
	return inserted, nil
}

// newRow returns a row with the constants, and with what the driver returned for the leading Columns.
// Those are stored as they are, where a struct would turn NULL into zero and zero into the default, unless the hook or
// the tenant filter changes them.
func (c *copier) newRow(cells []any) (newRow, error) {
	width := len(c.model.Columns)
	row := newRow{at: mem.Target(reflect.New(c.rowType)), values: make([]any, width), presence: make([]presence, width)}
	copied, err := c.copiedValues(cells)
	if err != nil {
		return row, err
	}
	held := make([]any, len(copied))
	for i, v := range copied {
		if err := c.set(row.at, v.Column, v.Value); err != nil {
			return row, v.Column.Refuses(fault.New(fault.ErrInvalidValue, "value for %s: %w", v.Column, err))
		}
		held[i] = c.encodedField(row.at, v.Column)
	}
	if err := c.fill(row); err != nil {
		return row, err
	}
	for i, v := range copied {
		if v.Column.IsKeptBySesame() || reflect.DeepEqual(held[i], c.encodedField(row.at, v.Column)) {
			at := slices.Index(c.model.Columns, v.Column)
			row.values[at], row.presence[at] = v.Value, given
		}
	}
	return row, nil
}

// copiedValues returns them encoded.
func (c *copier) copiedValues(cells []any) ([]model.ColumnValue, error) {
	copied := make([]model.ColumnValue, 0, len(cells)+len(c.Constants))
	for i, cell := range cells {
		column := c.Columns[i]
		v := c.dialect.Rebindable(cell, column.Kind)
		if coerced, err := value.Coerce(v, column.Kind); err == nil { // otherwise the database has the last word
			v = coerced
		}
		copied = append(copied, model.ColumnValue{Column: column, Value: v})
	}
	for _, constant := range c.Constants {
		if constant.Column.UpdatesToNull(constant.Value) {
			constant.Value = nil
		}
		encoded, err := c.dialect.Storable(constant.Column, constant.Value)
		if err != nil {
			return nil, err
		}
		copied = append(copied, model.ColumnValue{Column: constant.Column, Value: encoded})
	}
	return copied, nil
}

// encodedField is nil for a value that cannot be encoded, which fill reports.
func (w *writer) encodedField(row mem.Ptr, c *model.Column) any {
	v, _ := w.field(row, c)
	encoded, _ := c.Encode(v)
	return encoded
}
