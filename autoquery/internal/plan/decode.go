package plan

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/value"
)

var errNotJSON = errors.New("it is not valid JSON")

// decode returns a body's value as the input's Go type, or for a catalog's column as a value to bind. NULL is nil.
func decode(in *view.Input, f body.Field) (any, error) {
	// A form has no null, so an empty value stands for it wherever it could mean nothing else.
	isEmptyInForm := f.JSON == nil && f.Text == ""
	switch {
	case f.Err != nil:
		return nil, f.Err
	case f.IsNull(), isEmptyInForm && !takesAnyText(in.Type):
		return nil, nil
	case in.GoType != nil:
		return decodeGoValue(in, f)
	default:
		return decodeCell(in, f)
	}
}

func takesAnyText(t parse.Type) bool {
	return (t.Kind == value.Text || t.Kind == value.Other) && !t.ByName() && t.Enum == nil
}

// decodeCell is for a catalog's column.
func decodeCell(in *view.Input, f body.Field) (any, error) {
	switch kind := in.Type.Kind; {
	case kind == value.JSON:
		text := jsonOf(f)
		if !json.Valid(text) {
			return nil, errNotJSON
		}
		return string(text), nil
	case kind == value.Array:
		var items []any
		if err := unmarshal(jsonOf(f), &items); err != nil {
			return nil, err
		}
		return items, value.FromShownItems(items, in.Column.Element)
	case kind == value.Other && f.JSON != nil && !f.IsString():
		// SQLite lets a column of an unknown type hold a number.
		if n, err := (parse.Type{Kind: value.Int}).Parse(f.Text); err == nil {
			return n, nil
		}
		isUntyped := in.Column.SQLType == "" || in.Column.SQLType == "any"
		if n, err := (parse.Type{Kind: value.Float}).Parse(f.Text); err == nil && isUntyped {
			return n, nil
		}
	}
	return parseScalar(in.Type, f)
}

// decodeGoValue is for a struct's field.
func decodeGoValue(in *view.Input, f body.Field) (any, error) {
	held := reflect.New(in.GoType)
	if isForEncodingJSON(in, f) {
		err := unmarshal(jsonOf(f), held.Interface())
		return held.Elem().Interface(), err
	}
	v, err := parseScalar(in.Type, f)
	if err == nil {
		err = value.Assign(held.Elem(), v)
	}
	if err != nil && f.JSON != nil && readsJSON(in.GoType) {
		// It is a time type, which may have a spelling of its own.
		if unmarshal(f.JSON, held.Interface()) == nil {
			err = nil
		}
	}
	return held.Elem().Interface(), err
}

// isForEncodingJSON reports whether encoding/json reads the value, and not the parser of scalars.
func isForEncodingJSON(in *view.Input, f body.Field) bool {
	t := in.GoType
	switch {
	case value.KindOf(t) == value.JSON && !in.Type.ByName():
		return true
	case f.IsObject() && value.Indirect(t).Kind() == reflect.Struct:
		return true
	case f.JSON == nil:
		return false
	default:
		return t.Kind() == reflect.Interface || readsJSON(t) && in.Type.Kind != value.Time
	}
}

func readsJSON(t reflect.Type) bool {
	return reflect.PointerTo(value.Indirect(t)).Implements(reflect.TypeFor[json.Unmarshaler]())
}

func parseScalar(t parse.Type, f body.Field) (any, error) {
	isText := t.Kind == value.Text && t.Go != reflect.TypeFor[json.Number]()
	needsString := isText || t.Kind == value.Bytes || t.Kind == value.Time
	isOtherJSON := f.JSON != nil && !f.IsString()
	if f.IsArray() || f.IsObject() || needsString && isOtherJSON {
		return nil, fmt.Errorf("it takes a value of type %s, not %.40s", t.Kind, f.Text)
	}
	return t.Parse(f.Text)
}

// jsonOf returns the field's JSON. In a form, that is its text.
func jsonOf(f body.Field) []byte {
	if f.JSON != nil {
		return f.JSON
	}
	return []byte(f.Text)
}

// unmarshal is json.Unmarshal that keeps every digit of a number, and whose errors name no Go type.
func unmarshal(text []byte, into any) error {
	if !json.Valid(text) {
		return errNotJSON
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err := decoder.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("a JSON %.40s does not fit there", mismatch.Value)
	}
	return err
}
