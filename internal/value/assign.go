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

func assignBasic(field, given reflect.Value) bool {
	t := field.Type()
	switch {
	case given.CanInt() && field.CanInt() && field.OverflowInt(given.Int()),
		given.CanUint() && field.CanUint() && field.OverflowUint(given.Uint()):
		return false
	case given.CanInt() && field.CanUint():
		return given.Int() >= 0 && assignBasic(field, given.Convert(reflect.TypeFor[uint64]()))
	case given.Kind() == reflect.Slice && t.Kind() == reflect.Array && given.Len() != t.Len():
		return false
	case given.CanInt() && field.CanInt(), given.CanUint() && field.CanUint(), given.CanFloat() && field.CanFloat(),
		given.Kind() == t.Kind(), given.Kind() == reflect.Slice && t.Kind() == reflect.Array:
		if given.CanConvert(t) {
			field.Set(given.Convert(t))
			return true
		}
	}
	return false
}
