package client

import (
	"encoding/json"
	"errors"
	"reflect"
	"time"

	"github.com/sesame-orm/sesame/internal/names"
)

// object is the body of one write.
type object map[string]json.RawMessage

// omitter reports whether a struct's field is left out of a write.
type omitter func(owner reflect.Type, name string, zero bool) bool

func objectOf(source reflect.Value, action Action, omit omitter, writable relationFinder) (object, error) {
	source = unwrap(source)
	if !source.IsValid() {
		return nil, errors.New("the fields are nil")
	}
	body := object{}
	err := eachValue(source, func(f *field, name string, v reflect.Value) (err error) {
		if rows := unwrap(v); isListOfStructs(rows) && writable(name) != nil {
			body[name], err = relatedList(rows, writable(name))
			return err
		}
		if f != nil {
			unset := v.IsZero() && !sendsZero(f, v, action)
			if f.relation || unset || omit(source.Type(), f.key, v.IsZero()) {
				return nil
			}
		}
		var content any
		v = unwrap(v)
		if v.IsValid() {
			content = pointerTo(v)
		}
		if at, ok := content.(*time.Time); ok {
			if _, offset := at.Zone(); offset%60 != 0 { // RFC 3339 would drop the seconds, and move the instant
				content = at.UTC()
			}
		}
		body[name], err = json.Marshal(content)
		return err
	})
	return body, err
}

// sendsZero reports whether a struct's zero is a value to store, and not a field that was never set.
func sendsZero(f *field, v reflect.Value, action Action) bool {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface, reflect.Slice, reflect.Map:
		return false
	default:
		return action != Patch && action != Delete && !f.omitted && v.Type() != reflect.TypeFor[time.Time]()
	}
}

// has reports whether the body holds a value, as scalarText spells it, under a name.
func (o object) has(name, text string) bool {
	for key, raw := range o {
		if names.Fold(key) == names.Fold(name) && spells(raw, text) {
			return true
		}
	}
	return false
}

// spells reports whether raw is text, either bare or as a JSON string.
func spells(raw json.RawMessage, text string) bool {
	if string(raw) == text {
		return true
	}
	var content string
	err := json.Unmarshal(raw, &content)
	return err == nil && content == text
}
