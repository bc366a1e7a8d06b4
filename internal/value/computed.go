package value

import (
	"encoding/json"
	"reflect"
	"time"
)

// TimeDecoderIn returns the decoder for times that are to be in a zone. The zero time stays as it is.
func TimeDecoderIn(zone *time.Location) Decoder {
	return func(src any) (any, error) {
		t, err := toTime(src)
		if err != nil || t.IsZero() {
			return time.Time{}, err
		}
		return t.In(zone), nil
	}
}

// DecodeAnyJSON is the Decoder that reads JSON as encoding/json reads it into an any.
func DecodeAnyJSON(src any) (any, error) {
	var decoded any
	err := json.Unmarshal([]byte(ToText(src)), &decoded)
	return decoded, err
}

// Decoding returns a setter for the same field that stores what decode yields, if the field is an interface or a time.
// For any other it returns s.
func (s *Setter) Decoding(decode Decoder) *Setter {
	decoding := *s
	decoding.basic = reflect.Invalid
	switch {
	case s.typ.Kind() == reflect.Interface:
		decoding.scan = DecodingSetter(s.typ, decode).scan
	case s.kind == Time:
		decoding.scan = func(dest reflect.Value, src any) (err error) {
			if src != nil {
				src, err = decode(src)
			}
			if err != nil {
				return err
			}
			return s.scan(dest, src)
		}
	default:
		return s
	}
	return &decoding
}
