package scan

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Reader scans one row at a time into memory that the caller provides.
type Reader struct {
	Memory *budget.Budget // is charged for the text of each value; may be nil

	plan    *Plan
	targets []target
	dest    []any

	row    mem.Ptr
	values []any // of the current record.Row
	keys   []any // of the current row
	err    error
	arena  value.Arena
}

// target is the sql.Scanner of one column.
type target struct {
	reader *Reader
	cell   *Cell
}

var readers = sync.Pool{New: func() any { return new(Reader) }}

// NewReader returns a reader for the rows. Release it when they are read.
func NewReader(plan *Plan, rows Rows) (*Reader, error) {
	if plan.ForColumns == nil {
		return readerOf(plan), nil
	}
	columns, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	plan, err = plan.ForColumns(columns)
	if err != nil {
		return nil, err
	}
	return readerOf(plan), nil
}

func readerOf(plan *Plan) *Reader {
	r := readers.Get().(*Reader)
	n := len(plan.Cells)
	r.plan = plan
	r.targets = slices.Grow(r.targets, n)[:n]
	r.dest = slices.Grow(r.dest, n)[:n]
	for i := range n {
		r.targets[i] = target{r, &plan.Cells[i]}
		r.dest[i] = &r.targets[i]
	}
	return r
}

// Release ends the use of r.
func (r *Reader) Release() {
	*r = Reader{targets: r.targets[:0], dest: r.dest[:0]}
	readers.Put(r)
}

// Scan reads the current row into row. It runs BeforeScanRow, and leaves AfterScanRow to the caller.
func (r *Reader) Scan(ctx context.Context, rows Rows, row mem.Ptr) error {
	if err := r.begin(ctx, row); err != nil {
		return err
	}
	var err error
	if typed, ok := rows.(*TypedRows); ok {
		err = typed.readInto((*readerSink)(r), len(r.targets))
	} else {
		err = rows.Scan(r.dest...)
	}
	if r.err != nil {
		return r.err
	}
	return err
}

func (r *Reader) begin(ctx context.Context, row mem.Ptr) error {
	r.row = row
	if r.plan.Names != nil {
		r.values = make([]any, len(r.plan.Names))
		*mem.As[record.Row](row) = record.New(r.plan.Names, r.values)
	}
	return r.plan.BeforeRow(ctx, row)
}

func (t *target) Scan(src any) error {
	if t.reader.Memory != nil {
		return t.scanCharged(src)
	}
	return t.store(src)
}

func (t *target) store(src any) (err error) {
	r, cell := t.reader, t.cell
	if cell.key > 0 {
		r.keys[cell.key-1] = value.Own(src)
	}
	if cell.Setter != nil {
		err = r.set(cell.Setter, src)
	} else if cell.Decode != nil && src != nil {
		var decoded any
		decoded, err = cell.Decode(src)
		if decoded != nil { // a second cell for a slot may have nothing to add
			r.values[cell.Slot] = decoded
		}
	}
	if err != nil {
		r.err = fmt.Errorf("sesame: read column %s into %s: %w", cell.Name, r.plan.Type, err)
	}
	return err
}

// set is Setter.Set with the reader's arena.
func (r *Reader) set(setter *value.Setter, src any) error {
	switch x := src.(type) {
	case int64:
		if r.arena.SetInt(setter, r.row, x) {
			return nil
		}
	case []byte:
		if setter.HoldsText() {
			r.arena.SetText(setter, r.row, x)
			return nil
		}
	}
	return setter.Set(r.row, src)
}
