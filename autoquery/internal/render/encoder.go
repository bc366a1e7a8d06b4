package render

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Encoder holds the settings and the state of one response. Check Err after writing.
type Encoder struct {
	DropZeros   bool           // leave out nulls and zeros
	QuoteInt64  bool           // write 64-bit integers as strings
	RawFormulas bool           // leave CSV cells that a spreadsheet would run as they are
	Budget      int            // how many more rows may be written, related ones included
	Memory      *budget.Budget // is charged for what is written; may be nil
	Err         error

	scratch, saved, unquoted []byte
	chunked                  bool    // between Begin and End
	chunks                   Content // that are full
}

// Row appends the struct or record.Row at row as a JSON object.
func (e *Encoder) Row(b []byte, s *Shape, row mem.Ptr) []byte {
	if !e.spend() {
		return b
	}
	if !e.DropZeros && s.isPlain() {
		return e.plainRow(b, s, row)
	}
	b = append(b, '{')
	var previous []string
	next := 0
	for _, m := range s.Members {
		at, cell, ok := m.find(row, &next)
		if !ok || e.omits(m, at, cell) {
			continue
		}
		b = e.room(b, smallValue)
		if len(previous) > 1 || len(m.keys) > 1 {
			b = appendNestedKey(b, previous, m.keys)
		} else {
			if previous != nil {
				b = append(b, ',')
			}
			b = append(b, m.keys[0]...)
		}
		previous = m.keys
		b = e.member(b, m, at, cell)
		if e.Err != nil {
			return b
		}
	}
	for range len(previous) - 1 {
		b = append(b, '}')
	}
	return append(b, '}')
}

// plainRow is Row for a plain shape, as most are.
func (e *Encoder) plainRow(b []byte, s *Shape, row mem.Ptr) []byte {
	b = append(b, '{')
	for i, m := range s.Members {
		b = e.room(b, smallValue)
		if i > 0 {
			b = append(b, ',')
		}
		b = append(b, m.plainKey...)
		b = m.write(e, b, row.Add(m.offset))
		if e.Err != nil {
			e.blame(m.Field)
			return b
		}
	}
	return append(b, '}')
}

// blame adds a field's name to Err.
func (e *Encoder) blame(f *Field) {
	e.Err = fmt.Errorf("writing %s: %w", strings.Join(f.Path, "."), e.Err)
}

// Value appends one field of a row as JSON.
func (e *Encoder) Value(b []byte, f *Field, row mem.Ptr) []byte {
	at, cell, ok := f.find(row, new(0))
	if !ok {
		return append(b, "null"...)
	}
	return e.member(b, Member{Field: f}, at, cell)
}

// spend takes one row from the budget, and reports whether writing may go on.
func (e *Encoder) spend() bool {
	e.Budget--
	if e.Budget < 0 && e.Err == nil {
		e.Err = ErrTooManyRows
	}
	return e.Err == nil
}

func (f *Field) find(row mem.Ptr, next *int) (at mem.Ptr, cell any, ok bool) {
	if f.typ == nil {
		cell, ok = f.lookup(row, next)
	} else {
		at, ok = f.locate(row)
	}
	return at, cell, ok
}

func (e *Encoder) omits(m Member, at mem.Ptr, cell any) bool {
	switch {
	case !e.DropZeros:
		return m.omit != nil && m.Rows == nil && m.omit(at.Value(m.typ))
	case m.typ == nil:
		return cell == nil || m.Rows == nil && isDefault(reflect.ValueOf(cell))
	case m.Rows != nil:
		return m.typ.Kind() == reflect.Pointer && at.Value(m.typ).IsNil()
	}
	v := at.Value(m.typ)
	return isDefault(v) || m.omit != nil && m.omit(v)
}

func appendNestedKey(b []byte, previous, keys []string) []byte {
	shared := commonDepth(previous, keys)
	for range len(previous) - 1 - shared {
		b = append(b, '}')
	}
	if previous != nil {
		b = append(b, ',')
	}
	return append(b, strings.Join(keys[shared:], "{")...)
}

func (e *Encoder) member(b []byte, m Member, at mem.Ptr, cell any) []byte {
	switch {
	case m.Rows != nil && m.typ != nil:
		return e.related(b, m.Rows, at.Value(m.typ))
	case m.Rows != nil:
		return e.relatedCell(b, m.Rows, cell)
	case m.typ != nil:
		b = m.write(e, b, at)
	default:
		b = e.Any(b, cell)
	}
	if e.Err != nil {
		e.blame(m.Field)
	}
	return b
}

func (e *Encoder) related(b []byte, s *Shape, v reflect.Value) []byte {
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return append(b, "null"...)
		}
		return e.related(b, s, v.Elem())
	case reflect.Slice:
		b = append(b, '[')
		for i := 0; i < v.Len() && e.Err == nil; i++ {
			if i > 0 {
				b = append(b, ',')
			}
			b = e.related(b, s, v.Index(i))
		}
		return append(b, ']')
	default:
		return e.Row(b, s, mem.Target(v.Addr()))
	}
}

func (e *Encoder) relatedCell(b []byte, s *Shape, cell any) []byte {
	switch rows := cell.(type) {
	case record.Row:
		return e.Row(b, s, mem.Of(&rows))
	case []record.Row:
		return e.related(b, s, reflect.ValueOf(cell))
	}
	return append(b, "null"...)
}
