package value

import "reflect"

// Spread returns the items of a list that was given as the only value, and any other values as they are.
func Spread(values []any) []any {
	if len(values) != 1 {
		return values
	}
	list := reflect.ValueOf(values[0])
	if !IsList(list) {
		return values
	}
	items := make([]any, list.Len())
	for i := range items {
		items[i] = list.Index(i).Interface()
	}
	return items
}

// Snapshot copies a slice, a map, or what a pointer to a plain value or a time points to, one level deep.
// A query that holds the copy does not change when the caller reuses the variable.
func Snapshot(given any) any {
	v := reflect.ValueOf(given)
	switch kind := v.Kind(); {
	case kind == reflect.Slice && v.Len() > 0:
		return reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v).Interface()
	case kind == reflect.Map && !v.IsNil():
		own := reflect.MakeMapWithSize(v.Type(), v.Len())
		for key, item := range v.Seq2() {
			own.SetMapIndex(key, item)
		}
		return own.Interface()
	case kind == reflect.Pointer && !v.IsNil() && isPlainOrTime(v.Elem()) && !IsPlaceholder(given):
		own := reflect.New(v.Type().Elem())
		own.Elem().Set(v.Elem())
		return own.Convert(v.Type()).Interface()
	}
	return given
}

func isPlainOrTime(v reflect.Value) bool { return v.Kind() != reflect.Struct || v.Type() == timeType }

// IsUnset reports whether v is nil, or is or points to a zero.
func IsUnset(v any) bool {
	held := reflect.Indirect(reflect.ValueOf(v))
	return !held.IsValid() || held.IsZero()
}
