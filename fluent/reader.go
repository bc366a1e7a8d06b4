package fluent

import (
	"context"
	"fmt"
	"reflect"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/session"
)

// Reader reads the current row of [Read] by position, from 0. NULL reads as the zero value. So does a column that is
// missing or cannot be converted, and Read then ends with that error. It is valid only during the call that it is given to.
type Reader struct {
	cells *scan.Cells
	err   error
	// Converting into these, and not into locals, keeps a row free of allocations.
	integer int64
	float   float64
	boolean bool
	instant time.Time
}

// Read runs a raw statement, with parameters as for [Raw], and calls each for every row until it returns an error.
// It allocates nothing per row beyond what the driver does, except for the copy that [Reader.String] may make.
func Read(ctx context.Context, s *session.Session, each func(*Reader) error, query string, args ...any) error {
	q := rawChain(s, query, args)
	r, err := q.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	if each == nil {
		return fault.Invalid("Read needs a function")
	}
	reader := new(Reader)
	return r.RawCells(q.Raw(), func(cells *scan.Cells) (bool, error) {
		reader.cells = cells
		if err := each(reader); err != nil {
			return false, err
		}
		return true, reader.err
	})
}

// Len returns the number of columns.
func (r *Reader) Len() int {
	if r.cells == nil {
		return 0
	}
	return len(r.cells.Values)
}

// Name returns the name of column i.
func (r *Reader) Name(i int) string {
	if !r.has(i) {
		return ""
	}
	return r.cells.Columns[i].Name
}

func (r *Reader) has(i int) bool {
	ok := i >= 0 && i < r.Len()
	if !ok && r.err == nil {
		r.err = fault.Invalid("there is no column %d in a row of %d", i, r.Len())
	}
	return ok
}

// IsNull reports whether column i is NULL.
func (r *Reader) IsNull(i int) bool { return !r.has(i) || r.cells.Values[i] == nil }

func convert[V any](r *Reader, i int, dest *V) V {
	var zero V
	*dest = zero
	if r.IsNull(i) {
		return zero
	}
	src := r.cells.Values[i]
	if v, ok := src.(V); ok {
		return v
	}
	if v, ok := src.(*V); ok {
		return *v
	}
	setter := value.ScalarSetter(reflect.TypeFor[V]())
	if b, ok := src.(*scan.Borrowed); ok && setter.SetFromText(mem.Of(dest), mem.String(b.Bytes)) {
		return *dest
	}
	if err := setter.Set(mem.Of(dest), scan.Plain(src)); err != nil && r.err == nil {
		r.err = fmt.Errorf("sesame: read column %s: %w", r.Name(i), err)
	}
	return *dest
}

// Int returns column i as an integer.
func (r *Reader) Int(i int) int64 { return convert(r, i, &r.integer) }

// Float returns column i as a float.
func (r *Reader) Float(i int) float64 { return convert(r, i, &r.float) }

// Bool returns column i as a boolean.
func (r *Reader) Bool(i int) bool { return convert(r, i, &r.boolean) }

// Time returns column i as a time.
func (r *Reader) Time(i int) time.Time { return convert(r, i, &r.instant) }

// String returns column i as text.
func (r *Reader) String(i int) string {
	if r.IsNull(i) {
		return ""
	}
	if b, ok := r.cells.Values[i].(*scan.Borrowed); ok {
		return string(b.Bytes)
	}
	return value.ToText(scan.Plain(r.cells.Values[i]))
}

// Bytes returns column i as bytes, which are valid until the next row.
func (r *Reader) Bytes(i int) []byte {
	if r.IsNull(i) {
		return nil
	}
	return r.cells.Bytes(i)
}
