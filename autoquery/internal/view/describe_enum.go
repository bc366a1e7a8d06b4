package view

import (
	"encoding"
	"reflect"
	"sync"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
)

var enumsByType sync.Map // reflect.Type → []string

// enumNames returns the names of an enum's values, or nil if t is no enum or they cannot be known.
// They only describe: what a request may send is still for the type's own UnmarshalText to say.
func enumNames(t parse.Type) []string {
	if t.Go == nil || t.Go.PkgPath() == "" {
		return t.Enum
	}
	kept, ok := enumsByType.Load(t.Go)
	if !ok {
		found, isListed := listedNames(t.Go)
		if !isListed && t.ByName() {
			found = countedNames(t.Go)
		}
		kept, _ = enumsByType.LoadOrStore(t.Go, found)
	}
	return kept.([]string)
}

// listedNames calls a type's method Values, if that returns a slice of the type or of strings.
func listedNames(t reflect.Type) (all []string, isListed bool) {
	method := reflect.New(t).MethodByName("Values")
	if !method.IsValid() || method.Type().NumIn() != 0 || method.Type().NumOut() != 1 {
		return nil, false
	}
	if list := method.Type().Out(0); list != reflect.SliceOf(t) && list != reflect.TypeFor[[]string]() {
		return nil, false
	}
	defer func() { _ = recover() }() // the method may not be meant for a zero value; then nothing is known
	if _, isText := reflect.New(t).Interface().(encoding.TextMarshaler); !isText && t.Kind() != reflect.String {
		return nil, false
	}
	var found []string
	for _, item := range method.Call(nil)[0].Seq2() {
		name, ok := nameOf(item)
		if !ok {
			return nil, true
		}
		found = append(found, name)
	}
	return found, true
}

func nameOf(v reflect.Value) (name string, ok bool) {
	held := reflect.New(v.Type())
	held.Elem().Set(v)
	if writer, isText := held.Interface().(encoding.TextMarshaler); isText {
		text, err := writer.MarshalText()
		return string(text), err == nil
	}
	return v.String(), v.Kind() == reflect.String
}

const (
	// mostCounted is the most values that an enum is taken to have. A type with more names is some kind of number.
	mostCounted = 100
	// lastTried is how far the search for a stray value goes, on both sides of zero.
	lastTried = 1024
)

// countedNames finds the names of an integer type whose constants count up from 0 or 1, as iota gives them.
// Any other value with a name shows that the type is not like that, and so may have more that no search would find.
func countedNames(t reflect.Type) (all []string) {
	v := reflect.New(t).Elem()
	next := int64(0)
	for n := int64(-lastTried); n <= lastTried; n++ {
		switch {
		case v.CanInt() && !v.OverflowInt(n):
			v.SetInt(n)
		case v.CanUint() && n >= 0 && !v.OverflowUint(uint64(n)):
			v.SetUint(uint64(n))
		default:
			continue
		}
		name, hasName := ownName(v)
		if !hasName {
			continue
		}
		startsAtOne := n == 1 && len(all) == 0
		if n != next && !startsAtOne || len(all) == mostCounted {
			return nil
		}
		all = append(all, name)
		next = n + 1
	}
	return all
}

// ownName returns a value's text, if that reads back as the same value.
func ownName(v reflect.Value) (name string, ok bool) {
	defer func() { _ = recover() }() // MarshalText often indexes a table of names
	name, isWritten := nameOf(v)
	read := reflect.New(v.Type())
	isRead := isWritten && read.Interface().(encoding.TextUnmarshaler).UnmarshalText([]byte(name)) == nil
	return name, isRead && read.Elem().Equal(v)
}
