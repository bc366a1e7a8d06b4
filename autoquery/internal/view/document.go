package view

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file is the names of values inside a JSON column, such as attributes.color.

// mostKeys is the chain's own limit on the steps of a path into a document.
const mostKeys = 30

// FindKey returns the value inside a JSON column that a name stands for.
func (s Scope) FindKey(name string) (FieldPath, bool) {
	end, rest := s.Walk(name)
	for at, r := range rest {
		if r != '.' {
			continue
		}
		if f := end.View.Field(rest[:at]); f != nil && f.HasValue() && f.Type.Kind == value.JSON {
			keys, last, ok := shownKeys(f.goType, strings.SplitN(rest[at+1:], ".", mostKeys+1))
			ok = ok && (last == nil || !holdsStruct(last))
			return FieldPath{Field: f, Via: end.Path, Keys: keys, skipped: s.skipped}, ok
		}
	}
	return FieldPath{}, false
}

// ResolveKey is Resolve for a value inside a JSON column. A key such as loggedIn may only seem to have an affix.
// So if the whole name could be a key too, that is returned as literal.
func (s Scope) ResolveKey(name string) (path FieldPath, meaning parse.Convention, literal *FieldPath, ok bool) {
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 {
		return path, meaning, nil, false
	}
	whole, isKey := s.FindKey(name)
	if key, meaning, hasAffix := s.Spec.Conventions.CutKey(name[dot+1:]); hasAffix {
		if path, ok := s.FindKey(name[:dot+1] + key); ok {
			if isKey {
				literal = &whole
			}
			return path, s.Spec.WithSymbols(meaning), literal, true
		}
	}
	if rest, meaning, hasPrefix := s.Spec.Conventions.CutPrefix(name); hasPrefix && !isKey {
		path, ok = s.FindKey(rest)
		return path, meaning, nil, ok
	}
	return whole, parse.Convention{Operator: parse.Eq}, nil, isKey
}

// shownKeys returns the keys as they are stored, if a field of type t would show their value. A document may hold more than
// a struct reads from it. A nil t shows all of it. Last is the type that the keys lead to, or nil for any.
func shownKeys(t reflect.Type, keys []string) (stored []string, last reflect.Type, ok bool) {
	if len(keys) > mostKeys || slices.ContainsFunc(keys, func(key string) bool { return key == "" || value.CheckText(key) != nil }) {
		return nil, nil, false
	}
	for i, key := range keys {
		if t == nil {
			break
		}
		t = value.Indirect(t)
		switch {
		case t == reflect.TypeFor[json.RawMessage]():
			t = nil
		case reflect.PointerTo(t).Implements(reflect.TypeFor[json.Marshaler]()):
			return nil, nil, false
		case t.Kind() == reflect.Interface, i == 0 && t.Kind() == reflect.String:
			t = nil
		case t.Kind() == reflect.Map, (t.Kind() == reflect.Slice || t.Kind() == reflect.Array) && isIndex(key):
			t = t.Elem()
		case t.Kind() == reflect.Struct:
			keys[i], t = jsonMember(t, key)
			if t == nil {
				return nil, nil, false
			}
		default:
			return nil, nil, false
		}
	}
	return keys, t, true
}

// holdsStruct reports whether a type shows only some of what may be stored in its place. It looks no deeper than a path can.
func holdsStruct(t reflect.Type) bool {
	for range mostKeys {
		t = value.Indirect(t)
		if t.Kind() != reflect.Map && t.Kind() != reflect.Slice && t.Kind() != reflect.Array {
			break
		}
		t = t.Elem()
	}
	return t.Kind() == reflect.Struct && value.KindOf(t) == value.JSON
}

// jsonMember returns the key and the type of a struct's member in JSON, whose name may be given in any case. The type may be nil.
func jsonMember(t reflect.Type, name string) (key string, member reflect.Type) {
	for _, f := range reflect.VisibleFields(t) {
		own, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		isFlattened := f.Anonymous && own == ""
		if own == "" {
			own = f.Name
		}
		isShown := f.IsExported() && !isFlattened && !isLeftOut(t, f.Index)
		if isShown && (own == name || member == nil && strings.EqualFold(own, name)) {
			key, member = own, f.Type
		}
	}
	return key, member
}

// isLeftOut reports whether a field is not at the top of its struct's JSON, by its own tag or that of a struct around it.
func isLeftOut(t reflect.Type, index []int) bool {
	for depth := 1; depth < len(index); depth++ {
		if name, _, _ := strings.Cut(t.FieldByIndex(index[:depth]).Tag.Get("json"), ","); name != "" {
			return true
		}
	}
	return t.FieldByIndex(index).Tag.Get("json") == "-"
}

func isIndex(key string) bool {
	n, err := strconv.ParseUint(key, 10, 31)
	return err == nil && strconv.FormatUint(n, 10) == key
}

// KeyAs returns the value that a path's keys lead to, where it is a V, and otherwise NULL.
// Digits are an index in an array, or else a key in an object.
func KeyAs[V any](p FieldPath, root *model.Model) fluent.Expr[any] {
	document := p.column(root)
	readings := readingsOf(p.Keys)
	found := fluent.JSON[V](document, readings[0]...)
	for _, steps := range readings[1:] {
		found = found.CoalesceCol(fluent.JSON[V](document, steps...))
	}
	return fluent.ColOf[any](found)
}

// mostMixedIndexes bounds the work on one name, since each step of digits doubles its readings.
const mostMixedIndexes = 3

// readingsOf returns the paths that some keys may mean. A document has at most one of them.
// Past mostMixedIndexes, digits are read as the digits before them were.
func readingsOf(keys []string) [][]any {
	type reading struct {
		steps   []any
		byIndex bool
	}
	readings, indexes := []reading{{}}, 0
	for _, key := range keys {
		if isIndex(key) {
			indexes++
		}
		if isIndex(key) && indexes <= mostMixedIndexes {
			var both []reading
			for _, r := range readings {
				both = append(both, reading{r.steps, true}, reading{slices.Clone(r.steps), false})
			}
			readings = both
		}
		for i, r := range readings {
			var step any = key
			if r.byIndex && isIndex(key) {
				step, _ = strconv.Atoi(key)
			}
			readings[i].steps = append(readings[i].steps, step)
		}
	}
	paths := make([][]any, len(readings))
	for i, r := range readings {
		paths[i] = r.steps
	}
	return paths
}
