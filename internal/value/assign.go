package value

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"reflect"
)

// Assign stores v in a struct field, and converts it to the field's type where that can hold it. Nil clears the field.
func Assign(field reflect.Value, v any) error {
	if v == nil {
		field.SetZero()
		return nil
	}
	given, t := reflect.ValueOf(v), field.Type()
	if given.Type().AssignableTo(t) {
		field.Set(given)
		return nil
	}
	if given.Kind() == reflect.Pointer {
		if given.IsNil() {
			return Assign(field, nil)
		}
		return Assign(field, given.Elem().Interface())
	}
	if t.Kind() == reflect.Pointer {
		field.Set(reflect.New(t.Elem()))
		return Assign(field.Elem(), v)
	}
	if _, wrapped := Nullable(t); wrapped {
		field.FieldByName("Valid").SetBool(true)
		return Assign(field.Field(0), v)
	}
	if assignBasic(field, given) {
		return nil
	}
	if scanner, ok := field.Addr().Interface().(sql.Scanner); ok {
		encoded, err := Encode(v)
		if err != nil {
			return err
		}
		return scanner.Scan(encoded)
	}
	if text, ok := v.(string); ok && json.Unmarshal([]byte(text), field.Addr().Interface()) == nil {
		return nil
	}
	return fmt.Errorf("%.40q does not fit a %s", fmt.Sprint(v), t)
}

// assignBasic stores a number, or a value that differs from the field only in its type's name. It reports whether the value fits.
func assignBasic(field, given reflect.Value) bool {
	t := field.Type()
	var fits bool
	switch {
	case given.CanInt() && field.CanInt():
		fits = !field.OverflowInt(given.Int())
	case given.CanUint() && field.CanUint():
		fits = !field.OverflowUint(given.Uint())
	case given.CanInt() && field.CanUint():
		n := given.Int()
		fits = n >= 0 && !field.OverflowUint(uint64(n))
	case given.CanFloat() && field.CanFloat():
		fits = true
	case given.Kind() == reflect.Slice && t.Kind() == reflect.Array:
		fits = given.Len() == t.Len()
	default:
		fits = given.Kind() == t.Kind()
	}
	if !fits || !given.CanConvert(t) {
		return false
	}
	field.Set(given.Convert(t))
	return true
}
