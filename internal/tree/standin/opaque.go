package standin

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/value"
)

// A struct field with no relation tag and no embed tag is opaque: it is one column, or none, and no path leads into it.
// A program can still write such a path, so the pointers in there are filled too, and the error says which tag is missing.

// opaqueField is such a field of a model.
type opaqueField struct {
	owner reflect.Type
	name  string
}

// opaque is a struct that lies in an opaque field, or that a pointer in one leads to.
type opaque struct {
	opaqueField
	value reflect.Value
}

// behind is a type that is reached through an opaque field. One struct serves all the pointers to it.
type behind struct {
	opaqueField
	typ reflect.Type
}

var opaques []opaque // under mu

func hasFieldsToName(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	_, nullable := value.Nullable(t)
	return !nullable && slices.ContainsFunc(reflect.VisibleFields(t), reflect.StructField.IsExported)
}

func (b *builder) addOpaque(field opaqueField, v reflect.Value) {
	if hasFieldsToName(v.Type()) {
		b.opaques = append(b.opaques, opaque{field, v})
		b.fillOpaque(field, v)
	}
}

func (b *builder) fillOpaque(field opaqueField, v reflect.Value) {
	for _, f := range v.Fields() {
		switch {
		case f.Kind() == reflect.Struct:
			b.fillOpaque(field, f)
		case f.Kind() == reflect.Pointer && f.CanSet():
			key := behind{field, f.Type().Elem()}
			if _, ok := b.shared[key]; !ok {
				pointer := b.allocate(key.typ)
				b.shared[key] = pointer
				b.opaques = append(b.opaques, opaque{field, pointer.Elem()})
				if key.typ.Kind() == reflect.Struct {
					b.fillOpaque(field, pointer.Elem())
				}
			}
			f.Set(b.shared[key])
		}
	}
}

// notAPath returns the error for an address that lies behind an opaque field, or nil.
func notAPath(at uintptr) error {
	mu.Lock()
	all := opaques
	mu.Unlock()
	for _, o := range all {
		if start := o.value.Addr().Pointer(); at >= start && at < start+o.value.Type().Size() {
			return fault.Invalid(`the path goes through %s.%s, which is not a relation; tag it, as in bun:"rel:belongs-to,join:…", `+
				`or with bun:"embed:…" if its fields are columns of %[1]s`, o.owner.Name(), o.name)
		}
	}
	return nil
}
