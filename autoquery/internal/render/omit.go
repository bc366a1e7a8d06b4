package render

import (
	"reflect"
	"strings"
)

type zeroer interface{ IsZero() bool }

// omitter returns the test for the omitempty and omitzero options, or nil.
func omitter(t reflect.Type, empty, zero bool) func(reflect.Value) bool {
	if !empty && !zero {
		return nil
	}
	return func(v reflect.Value) bool {
		if zero && isZero(v) {
			return true
		}
		switch t.Kind() {
		case reflect.Array, reflect.Map, reflect.Slice, reflect.String:
			return empty && v.Len() == 0
		default:
			return empty && t.Kind() != reflect.Struct && v.IsZero()
		}
	}
}

func isZero(v reflect.Value) bool {
	if (v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface) && v.IsNil() {
		return true
	}
	if v.CanAddr() && v.Kind() != reflect.Pointer && v.Kind() != reflect.Interface {
		if z, ok := v.Addr().Interface().(zeroer); ok {
			return z.IsZero()
		}
	} else if z, ok := v.Interface().(zeroer); ok {
		return z.IsZero()
	}
	return v.IsZero()
}

// isDefault reports whether v is null, or is or points to a zero.
func isDefault(v reflect.Value) bool {
	if v.Kind() == reflect.Pointer && !v.IsNil() {
		v = v.Elem()
	}
	if v.Type() == numberType {
		return strings.Trim(v.String(), "-0.") == ""
	}
	return isZero(v)
}
