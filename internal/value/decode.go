package value

import (
	"encoding/json"
	"reflect"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/mem"
)

// Decoder turns a driver's value, never NULL, into the Go value that a row without a struct holds.
type Decoder func(src any) (any, error)

// Decoder returns a decoder that yields the setter's type, or for a pointer type what it points to.
// The setter must come from BareSetterOf or ScalarSetter.
func (s *Setter) Decoder() Decoder {
	return func(src any) (any, error) {
		held := reflect.New(s.typ)
		if err := s.Set(mem.Target(held), src); err != nil {
			return nil, err
		}
		return reflect.Indirect(held.Elem()).Interface(), nil
	}
}

// DecodingSetter returns a setter for a variable of the interface type t. It stores what decode yields.
func DecodingSetter(t reflect.Type, decode Decoder) *Setter {
	return &Setter{typ: t, scan: func(dest reflect.Value, src any) error {
		if src == nil {
			return nil
		}
		decoded, err := decode(src)
		if err != nil {
			return err
		}
		dest.Set(reflect.ValueOf(decoded))
		return nil
	}}
}

// Decoder returns the decoder for a column that has no Go type. It yields a bool, an int64, a uint64, a float64,
// a json.Number (Decimal), a string, a time.Time, a []byte or a json.RawMessage.
// A value that does not match the kind, which SQLite allows, is kept as it is stored.
func (k Kind) Decoder() Decoder {
	return func(src any) (any, error) {
		if v, err := k.convert(src); err == nil {
			return v, nil
		}
		return AsStored(src), nil
	}
}

func (k Kind) convert(src any) (any, error) {
	switch k {
	case Bool:
		if n, ok := src.(int64); ok && n != 0 && n != 1 {
			return src, nil
		}
		return toBool(src)
	case Int:
		if _, ok := src.(int64); ok {
			return src, nil
		}
		return toInt(src)
	case Uint:
		return toUint(src)
	case Float:
		if f, ok := src.(float32); ok {
			return Encode(f)
		}
		return toFloat(src)
	case Decimal:
		if s := ToText(src); IsDecimal(s) && json.Valid([]byte(s)) {
			return json.Number(s), nil
		}
	case Time:
		return toTime(src)
	case Bytes:
		return Own(src), nil
	case JSON:
		if text := []byte(ToText(src)); json.Valid(text) && utf8.Valid(text) {
			return json.RawMessage(text), nil
		}
	default:
	}
	return AsStored(src), nil
}

// AsStored returns a driver's value without converting it to a column's kind. The result shares no memory with the driver.
// Bytes that are valid text become a string, which is how most drivers return text.
func AsStored(src any) any {
	switch x := src.(type) {
	case []byte:
		if s := string(x); CheckText(s) == nil {
			return s
		}
		return Own(src)
	case float32:
		return float64(x)
	case uint64:
		return fromUint(x)
	}
	return src
}

// GoType returns the type of the values that the kind's Decoder yields.
func (k Kind) GoType() reflect.Type {
	switch k {
	case Bool:
		return reflect.TypeFor[bool]()
	case Int:
		return reflect.TypeFor[int64]()
	case Uint:
		return reflect.TypeFor[uint64]()
	case Float:
		return reflect.TypeFor[float64]()
	case Decimal:
		return reflect.TypeFor[json.Number]()
	case Time:
		return timeType
	case Bytes:
		return reflect.TypeFor[[]byte]()
	case JSON:
		return reflect.TypeFor[json.RawMessage]()
	case Array:
		return reflect.TypeFor[[]any]()
	default:
		return reflect.TypeFor[string]()
	}
}
