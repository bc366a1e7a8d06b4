package autoquery

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/internal/value"
)

// decode returns a body's value as the input's Go type, or for a catalog's column as a value to bind. NULL is nil.
func (in *input) decode(f body.Field) (any, error) {
	kind := in.typ.Kind
	switch {
	case f.Err != nil:
		return nil, f.Err
	case f.IsNull(), f.JSON == nil && f.Text == "" && (kind != value.Text && kind != value.Other || in.typ.ByName() || in.typ.Enum != nil):
		return nil, nil // a form has no other way to say null
	case in.goType != nil:
		return in.decodeField(f)
	case kind == value.JSON:
		if text := jsonOf(f); json.Valid(text) {
			return string(text), nil
		}
		return nil, errors.New("it is not valid JSON")
	case kind == value.Array:
		var items []any
		err := unmarshal(jsonOf(f), &items)
		return items, err
	case kind == value.Other && f.JSON != nil && !f.IsString(): // SQLite lets such a column hold a number
		if n, err := (parse.Type{Kind: value.Int}).Parse(f.Text); err == nil {
			return n, nil
		}
		if n, err := (parse.Type{Kind: value.Float}).Parse(f.Text); err == nil && (in.column.SQLType == "" || in.column.SQLType == "any") {
			return n, nil
		}
	}
	return in.parse(f)
}

func jsonOf(f body.Field) []byte {
	if f.JSON != nil {
		return f.JSON
	}
	return []byte(f.Text)
}

func (in *input) parse(f body.Field) (any, error) {
	needsString := in.typ.Kind == value.Text && in.typ.Go != reflect.TypeFor[json.Number]() || in.typ.Kind == value.Bytes || in.typ.Kind == value.Time
	if f.IsArray() || f.IsObject() || needsString && f.JSON != nil && !f.IsString() {
		return nil, fmt.Errorf("it takes a value of type %s, not %.40s", in.typ.Kind, f.Text)
	}
	return in.typ.Parse(f.Text)
}

func (in *input) decodeField(f body.Field) (any, error) {
	held := reflect.New(in.goType)
	_, readsJSON := reflect.New(value.Indirect(in.goType)).Interface().(json.Unmarshaler)
	kind := in.typ.Kind
	structured := value.KindOf(in.goType) == value.JSON && !in.typ.ByName() || in.goType.Kind() == reflect.Interface && f.JSON != nil
	if structured || f.JSON != nil && readsJSON && kind != value.Time || f.IsObject() && value.Indirect(in.goType).Kind() == reflect.Struct {
		err := unmarshal(jsonOf(f), held.Interface())
		return held.Elem().Interface(), err
	}
	v, err := in.parse(f)
	if err == nil {
		err = value.Assign(held.Elem(), v)
	}
	if err != nil && f.JSON != nil && readsJSON && unmarshal(f.JSON, held.Interface()) == nil {
		err = nil // a time type with a spelling of its own
	}
	return held.Elem().Interface(), err
}

// unmarshal keeps numbers out of floats.
func unmarshal(text []byte, into any) error {
	if !json.Valid(text) {
		return errors.New("it is not valid JSON")
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err := decoder.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("a JSON %.40s does not fit there", mismatch.Value)
	}
	return err
}
