package run

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// nowhere is what an empty slice of children points to, so that it is not nil.
var nowhere = mem.Of(new(mem.Ptr))

// attacher returns the function that gives a parent its children. They stay in the result's one backing array,
// and each slice's capacity ends with its own, so that appending to one never overwrites another's.
func attacher(inc *compile.Include, children *scan.Result) func(parent mem.Ptr, g group) {
	if inc.Holder == record.Type {
		return rowAttacher(inc, scan.Items[record.Row](children))
	}
	fieldAt, fieldType := fieldLocator(inc.Holder, inc.Field.Index), inc.Field.Type
	if !inc.Relation.ToMany() {
		return func(parent mem.Ptr, g group) {
			field := fieldAt(parent)
			switch {
			case g.length == 0:
				field.Value(fieldType).SetZero()
			case fieldType.Kind() == reflect.Pointer:
				*mem.As[mem.Ptr](field) = children.Row(g.start)
			default:
				field.Value(fieldType).Set(children.Row(g.start).Value(fieldType))
			}
		}
	}
	first, sliceType := children.Row, value.Indirect(fieldType)
	if sliceType.Elem().Kind() == reflect.Pointer {
		pointers := make([]mem.Ptr, children.Len())
		for i := range pointers {
			pointers[i] = children.Row(i)
		}
		first = func(i int) mem.Ptr { return mem.Of(&pointers[i]) }
	}
	return func(parent mem.Ptr, g group) {
		field := fieldAt(parent)
		if sliceType != fieldType {
			slice := mem.Target(reflect.New(sliceType))
			*mem.As[mem.Ptr](field) = slice
			field = slice
		}
		if g.length == 0 {
			mem.SetSlice(field, nowhere, 0)
		} else {
			mem.SetSlice(field, first(g.start), g.length)
		}
	}
}

func rowAttacher(inc *compile.Include, children []record.Row) func(parent mem.Ptr, g group) {
	return func(parent mem.Ptr, g group) {
		_, values := record.Cells(mem.As[record.Row](parent))
		end := g.start + g.length
		if inc.Relation.ToMany() {
			values[inc.Slot] = children[g.start:end:end]
		} else if g.length > 0 {
			values[inc.Slot] = children[g.start]
		}
	}
}

func fieldLocator(holder reflect.Type, index []int) func(row mem.Ptr) mem.Ptr {
	if offset, direct := fields.Offset(holder, index); direct {
		return func(row mem.Ptr) mem.Ptr { return row.Add(offset) }
	}
	return func(row mem.Ptr) mem.Ptr {
		return mem.Target(fields.At(row.Value(holder), index).Addr())
	}
}
