package scan

import (
	"context"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value"
)

// Cells is the current row as the driver returned it. It is valid until the next row.
type Cells struct {
	Columns []Column
	// Values holds pointers for what a [Slot] keeps. [Plain] turns those into a driver's values.
	Values []any
	slots  []Slot
	dest   []any
}

// NewCells returns the cells for the rows.
func NewCells(rows Rows) (*Cells, error) {
	columns, err := rows.Columns()
	n := len(columns)
	c := &Cells{Columns: columns, Values: make([]any, n), slots: make([]Slot, n), dest: make([]any, n)}
	for i, column := range columns {
		c.slots[i] = Slot{value: &c.Values[i], buffer: Borrowed{Bytes: []byte{}}}
		c.dest[i] = &c.slots[i]
		if column.Destination != nil {
			c.dest[i] = column.Destination(column.SQLType, &c.slots[i])
		}
	}
	return c, err
}

// Read takes the current row.
func (c *Cells) Read(rows Rows) error { return rows.Scan(c.dest...) }

// Bytes returns a value that is not NULL as bytes, in the column's own buffer.
func (c *Cells) Bytes(i int) []byte {
	buffer := &c.slots[i].buffer
	if c.Values[i] != buffer {
		buffer.Bytes = append(buffer.Bytes[:0], value.ToText(Plain(c.Values[i]))...)
	}
	return buffer.Bytes
}

// Fill stores values that were read already in row, between the type's scan hooks.
func (p *Plan) Fill(ctx context.Context, row mem.Ptr, values []any) error {
	reader := readerOf(p)
	defer reader.Release()
	if err := reader.begin(ctx, row); err != nil {
		return err
	}
	for i, v := range values {
		if reader.targets[i].Scan(Plain(v)) != nil {
			return reader.err
		}
	}
	return p.AfterRow(ctx, row)
}
