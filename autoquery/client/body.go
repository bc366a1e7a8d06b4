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

func objectOf(source reflect.Value, action Action, omit omitter) (object, error) {
	if source = unwrap(source); !source.IsValid() {
		return nil, errors.New("the fields are nil")
	}
	body := object{}
	err := eachValue(source, func(f *field, name string, v reflect.Value) (err error) {
		if f != nil && (f.relation || v.IsZero() && !sendsZero(f, v, action) || omit(source.Type(), f.key, v.IsZero())) {
			return nil
		}
		var content any
		if v = unwrap(v); v.IsValid() {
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
		var quoted string
		if names.Fold(key) == names.Fold(name) && (string(raw) == text || json.Unmarshal(raw, &quoted) == nil && quoted == text) {
			return true
		}
	}
	return false
}
