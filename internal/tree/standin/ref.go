package standin

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/value"
)

// Ref is a place in a stand-in: a field, a relation, or the stand-in itself.
type Ref struct {
	Root  reflect.Type
	Alias string
	Path  []string // the relations that lead there
	Index []int    // of the field in the last struct; nil for a relation or the stand-in itself
	Field string
}

func (r Ref) through(relation string) Ref {
	r.Path = append(slices.Clip(r.Path), relation)
	return r
}

func (r Ref) String() string {
	parts := slices.Concat([]string{r.Root.Name()}, r.Path)
	if r.Alias != "" {
		parts[0] += "(" + r.Alias + ")"
	}
	if r.Field != "" {
		parts = append(parts, r.Field)
	}
	return strings.Join(parts, ".")
}

// Find returns the place that a pointer points to. It searches every stand-in, so callers remember the answer.
func Find(pointer reflect.Value) (*Ref, error) {
	mu.Lock()
	all := nodes
	mu.Unlock()
	wanted := address{pointer.Pointer(), pointer.Type().Elem()}
	for _, n := range all {
		ref, found := n.ref, wanted.is(n.value)
		if !found {
			ref, found = wanted.within(n.value, n.ref)
		}
		if found && n.tooDeep {
			return nil, fault.Invalid("a path from %s is too deep for field pointers; write it as a name, such as \"Album.Artist.Name\"", ref.Root.Name())
		}
		if found {
			return &ref, nil
		}
	}
	if err := notAPath(wanted.at); err != nil {
		return nil, err
	}
	const cure = "take it from fluent.Fields, as in t := fluent.Fields[Track](); &t.Name"
	if pointer.IsNil() {
		return nil, fault.Invalid("the %s is nil; %s", pointer.Type(), cure)
	}
	return nil, fault.Invalid("the %s points into a row, a copy or another variable; %s", pointer.Type(), cure)
}

type address struct {
	at  uintptr
	typ reflect.Type
}

// is also compares types, because a struct and its first field share an address.
func (a address) is(v reflect.Value) bool {
	return v.IsValid() && v.Type() == a.typ && v.Addr().Pointer() == a.at
}

// within searches the fields of the struct v, which lies at base.
func (a address) within(v reflect.Value, base Ref) (Ref, bool) {
	for i := range v.NumField() {
		f := v.Field(i)
		inner := reflect.Indirect(f)
		isStruct := inner.Kind() == reflect.Struct
		found := a.is(f) || a.is(inner)
		if !found && !isStruct {
			continue
		}
		field := v.Type().Field(i)
		if isRelation(field) {
			if a.is(f) {
				base.Index, base.Field = nil, ""
				return base.through(field.Name), true
			}
			continue
		}
		ref := base
		ref.Index = append(slices.Clip(base.Index), i)
		ref.Field = field.Name
		if found {
			return ref, true
		}
		if _, nullable := value.Nullable(inner.Type()); nullable && a.is(inner.Field(0)) {
			return ref, true
		}
		if isEmbedded(field) {
			if embedded, found := a.within(inner, ref); found {
				return embedded, true
			}
		}
	}
	return Ref{}, false
}
