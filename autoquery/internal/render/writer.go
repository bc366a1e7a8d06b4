package render

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/mem"
)

// writer appends the value at p as encoding/json would.
type writer func(e *Encoder, b []byte, p mem.Ptr) []byte

var (
	timeType      = reflect.TypeFor[time.Time]()
	bytesType     = reflect.TypeFor[[]byte]()
	numberType    = reflect.TypeFor[json.Number]()
	jsonMarshaler = reflect.TypeFor[json.Marshaler]()
	textMarshaler = reflect.TypeFor[encoding.TextMarshaler]()
)

func marshalsItself(t reflect.Type) bool {
	return reflect.PointerTo(t).Implements(jsonMarshaler) || reflect.PointerTo(t).Implements(textMarshaler)
}

func writerOf(t reflect.Type, quoted bool) writer {
	if t.Kind() == reflect.Pointer && t.Elem().Kind() != reflect.Pointer {
		inner := writerOf(t.Elem(), quoted)
		return func(e *Encoder, b []byte, p mem.Ptr) []byte {
			if target := *mem.As[mem.Ptr](p); target != (mem.Ptr{}) {
				return inner(e, b, target)
			}
			return append(b, "null"...)
		}
	}
	if t == timeType {
		return func(_ *Encoder, b []byte, p mem.Ptr) []byte { return appendTime(b, *mem.As[time.Time](p)) }
	}
	if t == bytesType {
		return func(e *Encoder, b []byte, p mem.Ptr) []byte { return e.bytes(b, *mem.As[[]byte](p)) }
	}
	basic := basicWriters[t.Kind()]
	general := func(e *Encoder, b []byte, p mem.Ptr) []byte { return e.marshal(b, p.Value(t).Addr().Interface()) }
	if basic == nil || marshalsItself(t) {
		return general
	}
	if t == numberType {
		basic = general
	}
	if !quoted {
		return basic
	}
	return func(e *Encoder, b []byte, p mem.Ptr) []byte {
		chunked := e.chunked
		e.chunked = false // this text is no part of the content yet
		e.unquoted = basic(e, e.unquoted[:0], p)
		e.chunked = chunked
		text := e.unquoted
		if len(text) > 0 && text[0] == '"' && t.Kind() != reflect.String {
			return e.write(b, text)
		}
		return e.string(b, mem.String(text))
	}
}

var basicWriters = map[reflect.Kind]writer{
	reflect.Bool:    func(_ *Encoder, b []byte, p mem.Ptr) []byte { return strconv.AppendBool(b, *mem.As[bool](p)) },
	reflect.String:  func(e *Encoder, b []byte, p mem.Ptr) []byte { return e.string(b, *mem.As[string](p)) },
	reflect.Float64: func(_ *Encoder, b []byte, p mem.Ptr) []byte { return appendFloat(b, *mem.As[float64](p), 64) },
	reflect.Float32: func(_ *Encoder, b []byte, p mem.Ptr) []byte {
		return appendFloat(b, float64(*mem.As[float32](p)), 32)
	},
	reflect.Int8: small[int8], reflect.Int16: small[int16], reflect.Int32: small[int32],
	reflect.Uint8: small[uint8], reflect.Uint16: small[uint16], reflect.Uint32: small[uint32],
	reflect.Int:    func(e *Encoder, b []byte, p mem.Ptr) []byte { return e.signed(b, int64(*mem.As[int](p))) },
	reflect.Int64:  func(e *Encoder, b []byte, p mem.Ptr) []byte { return e.signed(b, *mem.As[int64](p)) },
	reflect.Uint:   func(e *Encoder, b []byte, p mem.Ptr) []byte { return e.unsigned(b, uint64(*mem.As[uint](p))) },
	reflect.Uint64: func(e *Encoder, b []byte, p mem.Ptr) []byte { return e.unsigned(b, *mem.As[uint64](p)) },
}

func small[N int8 | int16 | int32 | uint8 | uint16 | uint32](_ *Encoder, b []byte, p mem.Ptr) []byte {
	return strconv.AppendInt(b, int64(*mem.As[N](p)), 10)
}

func (e *Encoder) signed(b []byte, n int64) []byte {
	if e.QuoteInt64 {
		return append(strconv.AppendInt(append(b, '"'), n, 10), '"')
	}
	return strconv.AppendInt(b, n, 10)
}

func (e *Encoder) unsigned(b []byte, n uint64) []byte {
	if e.QuoteInt64 {
		return append(strconv.AppendUint(append(b, '"'), n, 10), '"')
	}
	return strconv.AppendUint(b, n, 10)
}

// Any appends a value of any type as JSON.
func (e *Encoder) Any(b []byte, v any) []byte {
	switch x := v.(type) {
	case nil:
		return append(b, "null"...)
	case string:
		return e.string(b, x)
	case []byte:
		return e.bytes(b, x)
	case int64:
		return e.signed(b, x)
	case uint64:
		return e.unsigned(b, x)
	case float64:
		return appendFloat(b, x, 64)
	case bool:
		return strconv.AppendBool(b, x)
	case time.Time:
		return appendTime(b, x)
	case []any:
		b = append(b, '[')
		for i, item := range x {
			b = e.room(b, smallValue)
			if e.Err != nil {
				return b
			}
			if i > 0 {
				b = append(b, ',')
			}
			b = e.Any(b, item)
		}
		return append(b, ']')
	}
	// Behind a pointer, a marshaler with a pointer receiver is found too.
	held := reflect.New(reflect.TypeOf(v))
	held.Elem().Set(reflect.ValueOf(v))
	return e.marshal(b, held.Interface())
}

func (e *Encoder) marshal(b []byte, v any) []byte {
	// Any other document was weighed with its escapes when it was read.
	if document, ok := v.(*json.RawMessage); ok {
		b = e.room(b, budget.Escaped(mem.String(*document)))
	}
	if e.Err != nil {
		return b
	}
	text, err := json.Marshal(v)
	e.Err = err
	return e.write(b, text)
}

// Type returns the JSON type that a field of Go type t is written as, or "" if that depends on its value.
func Type(t reflect.Type, quoted, quoteInt64 bool) string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	k := t.Kind()
	isBytes := k == reflect.Slice && t.Elem().Kind() == reflect.Uint8
	is64Bit := k == reflect.Int || k == reflect.Int64 || k == reflect.Uint || k == reflect.Uint64
	switch {
	case t == timeType:
		return "string"
	case reflect.PointerTo(t).Implements(jsonMarshaler), k == reflect.Interface:
		return ""
	case marshalsItself(t), quoted && basicWriters[k] != nil, isBytes, quoteInt64 && is64Bit:
		return "string"
	case t == numberType, k == reflect.Float32, k == reflect.Float64:
		return "number"
	case k == reflect.String:
		return "string"
	case k == reflect.Bool:
		return "boolean"
	case k == reflect.Slice, k == reflect.Array:
		return "array"
	case k == reflect.Map, k == reflect.Struct:
		return "object"
	}
	return "integer"
}
