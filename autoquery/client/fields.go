package client

import (
	"cmp"
	"database/sql/driver"
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/names"
)

// field is a struct's field, under the names that the server knows it by.
type field struct {
	index    []int
	key      string // in a row: the json tag's name, else camelCase
	argument string // in a request: the autoquery tag's name, else key; "" if it is never sent
	folded   string // key, as the server compares names
	quoted   bool   // by the json tag's string option
	omitted  bool   // a zero is not sent, as its tags say
	relation bool
}

var knownFields sync.Map // reflect.Type → []field

// fieldsOf lists a struct's fields, with those of its embedded structs.
func fieldsOf(t reflect.Type) []field {
	if known, ok := knownFields.Load(t); ok {
		return known.([]field)
	}
	var all []field
	var closed [][]int // nothing inside these is a field of its own
	for _, f := range reflect.VisibleFields(t) {
		if slices.ContainsFunc(closed, func(outer []int) bool { return fields.Contains(outer, f.Index) }) {
			continue
		}
		jsonTag := f.Tag.Get("json")
		jsonName, _, _ := strings.Cut(jsonTag, ",")
		flattened := f.Anonymous && isPlainStruct(f.Type) && jsonName == ""
		reachable := f.IsExported() || f.Type.Kind() == reflect.Struct
		if flattened && reachable && f.Tag.Get("autoquery") != "-" {
			continue // its own fields come next
		}
		closed = append(closed, f.Index)
		if jsonTag != "-" && f.IsExported() && !flattened {
			all = append(all, describeField(f))
		}
	}
	knownFields.Store(t, all)
	return all
}

func describeField(f reflect.StructField) field {
	jsonTag, bunTag := strings.Split(f.Tag.Get("json"), ","), strings.Split(f.Tag.Get("bun"), ",")
	out := field{
		index: f.Index, key: cmp.Or(jsonTag[0], names.Camel(f.Name)), quoted: slices.Contains(jsonTag[1:], "string"),
		omitted:  slices.Contains(jsonTag[1:], "omitempty") || slices.Contains(jsonTag[1:], "omitzero") || slices.Contains(bunTag, "nullzero"),
		relation: slices.ContainsFunc(bunTag, func(s string) bool { return strings.HasPrefix(s, "rel:") || strings.HasPrefix(s, "m2m:") }),
	}
	out.folded = names.Fold(out.key)
	switch name := strings.TrimSpace(strings.Split(f.Tag.Get("autoquery"), ",")[0]); {
	case name == "-":
	case name == "", name == "or", name == "and", name == "nofilter", strings.Contains(name, ":"):
		out.argument = out.key
	default:
		out.argument = name
	}
	return out
}

var ownSpellings = []reflect.Type{
	reflect.TypeFor[json.Marshaler](), reflect.TypeFor[json.Unmarshaler](),
	reflect.TypeFor[encoding.TextMarshaler](), reflect.TypeFor[encoding.TextUnmarshaler](),
}

// spellsItself reports whether a type has its own JSON or text.
func spellsItself(t reflect.Type) bool {
	return slices.ContainsFunc(ownSpellings, reflect.PointerTo(t).Implements)
}

func isPlainStruct(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Kind() == reflect.Struct && !spellsItself(t) && !reflect.PointerTo(t).Implements(reflect.TypeFor[driver.Valuer]())
}

// unwrap follows pointers and interfaces. It returns the zero Value at a nil.
func unwrap(v reflect.Value) reflect.Value {
	for v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	return v
}

// pointerTo returns a pointer to a copy of v, which also has the methods with pointer receivers.
func pointerTo(v reflect.Value) any {
	p := reflect.New(v.Type())
	p.Elem().Set(v)
	return p.Interface()
}
