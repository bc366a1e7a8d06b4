package client

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/names"
)

// decode reads valid JSON as the server writes it. That differs from encoding/json in its camelCase keys, and in
// the numbers that come as strings: NaN, the infinities, and 64-bit integers where the endpoint says so.
func decode(raw json.RawMessage, into any) error {
	return decodeValue(raw, reflect.ValueOf(into).Elem())
}

func decodeValue(raw json.RawMessage, v reflect.Value) error {
	switch t := v.Type(); {
	case len(raw) == 0:
		return nil
	case raw[0] == 'n', spellsItself(t):
	case t.Kind() == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		return decodeValue(raw, v.Elem())
	case t.Kind() == reflect.Struct && raw[0] == '{':
		return decodeStruct(raw, v)
	case t.Kind() == reflect.Slice && raw[0] == '[':
		return decodeSlice(raw, v)
	case t.Kind() == reflect.Interface, t.Kind() == reflect.Map, t.Kind() == reflect.Array:
		decoder := json.NewDecoder(bytes.NewReader(raw))
		decoder.UseNumber()
		return decoder.Decode(v.Addr().Interface())
	case raw[0] == '"' && v.CanFloat():
		if f, err := strconv.ParseFloat(string(raw[1:len(raw)-1]), t.Bits()); err == nil {
			v.SetFloat(f)
			return nil
		}
	case raw[0] == '"' && (v.CanInt() || v.CanUint() || t.Kind() == reflect.Bool):
		if bare := raw[1 : len(raw)-1]; json.Valid(bare) && string(bare) != "null" {
			raw = bare
		}
	}
	return json.Unmarshal(raw, v.Addr().Interface())
}

func decodeSlice(raw json.RawMessage, v reflect.Value) error {
	var items []json.RawMessage
	err := json.Unmarshal(raw, &items)
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i := 0; i < len(items) && err == nil; i++ {
		err = decodeValue(items[i], v.Index(i))
	}
	return err
}

func decodeStruct(raw json.RawMessage, v reflect.Value) error {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(raw, &members); err != nil {
		return err
	}
	known := fieldsOf(v.Type())
	for key, member := range members {
		i := slices.IndexFunc(known, func(f field) bool { return f.key == key })
		if i < 0 {
			folded := names.Fold(key)
			i = slices.IndexFunc(known, func(f field) bool { return members[f.key] == nil && f.folded == folded })
		}
		if i < 0 {
			continue
		}
		into := fields.At(v, known[i].index)
		if known[i].quoted && into.Kind() == reflect.String && member[0] == '"' {
			var inner string
			_ = json.Unmarshal(member, &inner) // it is a valid JSON string
			member = json.RawMessage(inner)
		}
		if err := decodeValue(member, into); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	return nil
}
