// Package render chooses a response's format, writes rows as JSON, JSON Lines or CSV, and sends them.
//
// Each field's writer is compiled once, and the shape of a response is a list of those, so a request for other fields
// compiles nothing.
package render

import (
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// ErrTooManyRows is the Encoder's error once its budget of rows is spent.
var ErrTooManyRows = errors.New("too many rows")

// Field writes one field of a struct, or one cell of a record.Row. It is immutable.
type Field struct {
	// Path is the field's key, after those of the objects that it is nested in.
	Path []string

	keys   []string // each of Path as JSON, with a colon
	cell   string   // in a record.Row
	hops   []hop
	offset uintptr
	typ    reflect.Type // nil for a cell
	write  writer
	omit   func(reflect.Value) bool
	// plainKey is the only one of keys, for a field that lies in the row's own memory and is never left out. Others have "".
	plainKey string
}

// hop follows an embedded pointer.
type hop struct {
	offset uintptr
	typ    reflect.Type
}

// StructField compiles the field of owner at index, and honours the options of its json tag.
func StructField(owner reflect.Type, index []int, path []string) *Field {
	f := newField(path)
	var field reflect.StructField
	for _, i := range index {
		if owner.Kind() == reflect.Pointer {
			f.hops = append(f.hops, hop{f.offset, owner})
			f.offset = 0
			owner = owner.Elem()
		}
		field = owner.Field(i)
		f.offset += field.Offset
		owner = field.Type
	}
	options := strings.Split(field.Tag.Get("json"), ",")[1:]
	f.typ = field.Type
	f.write = writerOf(field.Type, slices.Contains(options, "string"))
	f.omit = omitter(field.Type, slices.Contains(options, "omitempty"), slices.Contains(options, "omitzero"))
	if len(f.hops) == 0 && f.omit == nil && len(f.keys) == 1 {
		f.plainKey = f.keys[0]
	}
	return f
}

// Cell returns the field for a column or relation of a record.Row.
func Cell(name string, path []string) *Field {
	f := newField(path)
	f.cell = name
	return f
}

func newField(path []string) *Field {
	f := &Field{Path: path}
	for _, key := range path {
		f.keys = append(f.keys, string(AppendString(nil, key))+":")
	}
	return f
}

// locate returns the field's address in a struct, unless an embedded pointer on the way is nil.
func (f *Field) locate(row mem.Ptr) (mem.Ptr, bool) {
	for _, h := range f.hops {
		pointer := row.Add(h.offset).Value(h.typ)
		if pointer.IsNil() {
			return row, false
		}
		row = mem.Target(pointer)
	}
	return row.Add(f.offset), true
}

// lookup returns the field's value in a record.Row. Cells are mostly asked for in order, so it tries *next first.
func (f *Field) lookup(row mem.Ptr, next *int) (any, bool) {
	columns, values := record.Cells(mem.As[record.Row](row))
	i := *next
	if i >= len(columns) || columns[i] != f.cell {
		i = slices.Index(columns, f.cell)
	}
	if i < 0 {
		return nil, false
	}
	*next = i + 1
	return values[i], true
}

// Member is a field of a shape. For a loaded relation, Rows is the shape of its rows.
type Member struct {
	*Field
	Rows *Shape
}

// Shape is what a response shows of each row.
type Shape struct{ Members []Member }

// isPlain reports whether each member has a plainKey, and none is a relation.
func (s *Shape) isPlain() bool {
	for _, m := range s.Members {
		if m.plainKey == "" || m.Rows != nil {
			return false
		}
	}
	return true
}

// Add puts a field at the end, or beside the others of the object that it is nested in. It ignores a second Add.
func (s *Shape) Add(f *Field, rows *Shape) {
	at, shared := len(s.Members), 0
	for i, m := range s.Members {
		if m.Field == f {
			return
		}
		n := commonDepth(m.Path, f.Path)
		if n > 0 && n >= shared {
			at, shared = i+1, n
		}
	}
	s.Members = slices.Insert(s.Members, at, Member{f, rows})
}

// commonDepth counts the nested objects that two fields are both in.
func commonDepth(a, b []string) (n int) {
	for n < len(a)-1 && n < len(b)-1 && a[n] == b[n] {
		n++
	}
	return n
}
