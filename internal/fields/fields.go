// Package fields reaches a struct's field by its index path, as in [reflect.StructField.Index].
// The path may lead through embedded structs and through pointers to them.
package fields

import (
	"reflect"
	"slices"
)

// At returns the field at index, ready to be set. It allocates each nil pointer on the way to the field.
// v is an addressable struct, or a pointer to a struct.
//
// To read a field without allocating, use [reflect.Value.FieldByIndexErr].
func At(v reflect.Value, index []int) reflect.Value {
	for _, i := range index {
		if v.Kind() == reflect.Pointer {
			if v.IsNil() {
				allocate(v)
			}
			v = v.Elem()
		}
		v = v.Field(i)
	}
	return v
}

// allocate points a nil pointer to a new zero value.
func allocate(pointer reflect.Value) {
	if !pointer.CanSet() {
		// An embedded pointer to an unexported type is read-only to reflect, although the exported fields behind it are not.
		// This is the same variable, with the same type, without that mark.
		pointer = reflect.NewAt(pointer.Type(), pointer.Addr().UnsafePointer()).Elem()
	}
	pointer.Set(reflect.New(pointer.Type().Elem()))
}

// Contains reports whether the field at inner is the field at outer, or lies inside it.
func Contains(outer, inner []int) bool {
	return len(outer) <= len(inner) && slices.Equal(outer, inner[:len(outer)])
}

// Offset returns how many bytes after the start of the struct t the field at index lies.
// A field behind a pointer has no fixed offset: direct is then false, and [At] finds the field.
func Offset(t reflect.Type, index []int) (offset uintptr, direct bool) {
	for _, i := range index {
		if t.Kind() != reflect.Struct {
			return 0, false
		}
		field := t.Field(i)
		offset += field.Offset
		t = field.Type
	}
	return offset, true
}
