package scan

import (
	"context"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value"
)

// Cells is the current row as the driver returned it. It is valid until the next row.
type Cells struct {
	Columns []Column
	Values  []any
	dest    []any
}

// slot keeps one value. A driver may reuse its bytes as soon as the context is cancelled, so they are copied,
// into a buffer that serves every row.
type slot struct {
	value  *any
	buffer Borrowed
}

// Borrowed stands in Cells for a []byte. It is passed by pointer, which an interface holds without an allocation.
type Borrowed struct{ Bytes []byte }

func (s *slot) Scan(src any) error {
	if b, ok := src.([]byte); ok {
		s.buffer.Bytes = append(s.buffer.Bytes[:0], b...)
		src = &s.buffer
	}
	*s.value = src
	return nil
}

// Plain returns one of Cells.Values as a driver would have it.
func Plain(v any) any {
	if b, ok := v.(*Borrowed); ok {
		return b.Bytes
	}
	return v
}

// NewCells returns the cells for the rows.
func NewCells(rows Rows) (*Cells, error) {
	columns, err := rows.Columns()
	c := &Cells{Columns: columns, Values: make([]any, len(columns)), dest: make([]any, len(columns))}
	for i := range c.dest {
		c.dest[i] = &slot{value: &c.Values[i], buffer: Borrowed{[]byte{}}}
	}
	return c, err
}

// Read takes the current row.
func (c *Cells) Read(rows Rows) error { return rows.Scan(c.dest...) }

// Bytes returns a value that is not NULL as bytes, in the column's own buffer.
func (c *Cells) Bytes(i int) []byte {
	buffer := &c.dest[i].(*slot).buffer
	if c.Values[i] != buffer {
		buffer.Bytes = append(buffer.Bytes[:0], value.ToText(c.Values[i])...)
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
