package client

import (
	"database/sql/driver"
	"encoding"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/names"
)

// Args are loose arguments of a query, or the fields of a write:
//
//	client.Args{"nameContains": "love", "genreIds": []int{1, 3}, "orderBy": "-price", "include": "total"}
//
// A slice is a list, for an argument that takes one; its items may hold commas and quotes. In a query, nil and ""
// test for NULL, and an empty list is no filter. In a write, nil is NULL.
type Args map[string]any

func queryOf(arguments []any) (url.Values, error) {
	query := url.Values{}
	if err := (place{query: query}).add(arguments); err != nil {
		return nil, fmt.Errorf("client: %w", err)
	}
	return query, nil
}

// addPlain adds the arguments of a struct, an Args or a url.Values.
func (at place) addPlain(source any) error {
	if values, ok := source.(url.Values); ok {
		for name, texts := range values {
			for _, text := range texts {
				at.set(name, text)
			}
		}
		return nil
	}
	return eachValue(reflect.ValueOf(source), func(f *field, name string, v reflect.Value) error {
		if f != nil && (v.IsZero() || f.relation) {
			return nil
		}
		text, err := argumentText(name, v)
		at.set(name, text)
		return err
	})
}

// eachValue visits the entries of a map, for which f is nil, or the fields of a struct. Nil has neither.
func eachValue(source reflect.Value, visit func(f *field, name string, v reflect.Value) error) error {
	source = unwrap(source)
	switch {
	case !source.IsValid():
	case source.Kind() == reflect.Map && source.Type().Key().Kind() == reflect.String:
		for name, v := range source.Seq2() {
			if err := visit(nil, name.String(), v); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	case source.Kind() == reflect.Struct && isFieldSet(source.Type()):
		for _, f := range fieldsOf(source.Type()) {
			v, absent := source.FieldByIndexErr(f.index)
			if absent != nil || f.argument == "" {
				continue
			}
			if err := visit(&f, f.argument, v); err != nil {
				return fmt.Errorf("%s: %w", f.argument, err)
			}
		}
	default:
		return fmt.Errorf("arguments and fields are a struct or a client.Args, not a %s", source.Type())
	}
	return nil
}

// isFieldSet tells a struct of arguments, even an empty one, from a struct that is one value, such as a time.Time.
func isFieldSet(t reflect.Type) bool { return len(fieldsOf(t)) > 0 || isPlainStruct(t) }

func argumentText(name string, v reflect.Value) (string, error) {
	v = unwrap(v)
	isList := v.Kind() == reflect.Slice || v.Kind() == reflect.Array
	if !isList || spellsItself(v.Type()) || isBytes(v.Type()) {
		return scalarText(v)
	}
	// The items of these have a syntax of their own, in which quotes mean something else.
	verbatim := names.Fold(name) == "include" || names.Fold(name) == "fields"
	takesCalls := names.Fold(name) == "groupby" || names.Fold(name) == "aggregate"
	items := make([]string, v.Len())
	for i := range items {
		if !unwrap(v.Index(i)).IsValid() {
			return "", fmt.Errorf("item %d of the list is nil", i)
		}
		text, err := scalarText(v.Index(i))
		if err != nil {
			return "", err
		}
		needsQuotes := strings.TrimSpace(text) == "" || strings.ContainsAny(text, `,"[]`)
		isCall := takesCalls && strings.Contains(text, "(")
		if needsQuotes && !verbatim && !isCall {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		items[i] = text
	}
	return strings.Join(items, ","), nil
}

// isBytes is false for a list of enums that are stored in a byte each.
func isBytes(t reflect.Type) bool {
	return (t.Kind() == reflect.Slice || t.Kind() == reflect.Array) && t.Elem().Kind() == reflect.Uint8 && !spellsItself(t.Elem())
}

// scalarText spells one value exactly, as the server reads it. NULL is "".
func scalarText(v reflect.Value) (string, error) {
	v = unwrap(v)
	if !v.IsValid() {
		return "", nil
	}
	switch own := pointerTo(v).(type) {
	case *time.Time:
		return own.UTC().Format(time.RFC3339Nano), nil // RFC 3339 cannot spell every zone's offset
	case encoding.TextMarshaler:
		text, err := own.MarshalText()
		return string(text), err
	case json.Marshaler:
		data, err := own.MarshalJSON()
		var text string
		if json.Unmarshal(data, &text) != nil {
			text = string(data)
		}
		return text, err
	case driver.Valuer:
		if v.Kind() == reflect.Struct { // such as sql.NullString
			stored, err := own.Value()
			if err != nil {
				return "", err
			}
			return scalarText(reflect.ValueOf(stored))
		}
	}
	switch {
	case v.Kind() == reflect.String:
		return v.String(), nil
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool()), nil
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10), nil
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10), nil
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'f', -1, v.Type().Bits()), nil
	case isBytes(v.Type()):
		return base64.StdEncoding.EncodeToString(reflect.ValueOf(pointerTo(v)).Elem().Bytes()), nil
	}
	return "", fmt.Errorf("a %s cannot be sent as an argument", v.Type())
}
