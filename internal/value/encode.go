package value

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/fault"
)

// Encoder turns Go values into what bun would store for one field. The zero Encoder goes by each value's own type.
//
// An encoded value is nil, a bool, an int64, a uint64 above the int64 range, a float64, a string, a []byte or a time.Time.
type Encoder struct {
	field *schema.Field // set when a tag changes how the field's type is stored
}

// EncoderOf returns the encoder of a bun field.
func EncoderOf(f *schema.Field) Encoder {
	if isPlain(f) {
		return Encoder{}
	}
	byValuer := implements(f.IndirectType, valuerType) && !implements(f.IndirectType, appenderType)
	byTag := KindOfField(f) == JSON || f.Tag.HasOption("msgpack")
	if byValuer && !byTag {
		return Encoder{}
	}
	return Encoder{field: f}
}

// Encode returns the value to bind for v.
func (e Encoder) Encode(v any) (any, error) {
	if e.field == nil || v == nil || IsPlaceholder(v) {
		return Encode(v)
	}
	given := reflect.ValueOf(v)
	if given.Kind() == reflect.Pointer {
		if given.IsNil() {
			return nil, nil
		}
		given = given.Elem()
	}
	if !given.Type().AssignableTo(e.field.IndirectType) {
		return Encode(v)
	}
	held := reflect.New(e.field.IndirectType)
	held.Elem().Set(given)
	if valuer, ok := held.Interface().(driver.Valuer); ok && KindOfField(e.field) == JSON {
		return encodeJSONValuer(valuer)
	}
	if !e.field.IsPtr {
		held = held.Elem()
	}
	return viaBun(e.field.Append, held, e.field.Table.Dialect(), e.field.Tag.HasOption("msgpack"))
}

// encodeJSONValuer binds text, because bytes would reach a JSON column as a binary string.
func encodeJSONValuer(valuer driver.Valuer) (any, error) {
	stored, err := encodeValuer(valuer)
	if b, ok := stored.([]byte); ok {
		return Encode(string(b))
	}
	return stored, err
}

// Encode returns the value to bind for v, by its type alone.
func Encode(v any) (any, error) {
	switch v.(type) {
	case nil, int64, float64, bool, time.Time:
		return v, nil
	}
	if IsPlaceholder(v) {
		return nil, errPlaceholder
	}
	switch x := v.(type) {
	case int:
		return int64(x), nil
	case string:
		return v, checkGoString(x)
	case []byte:
		if x == nil {
			return nil, nil
		}
		return v, nil
	case *string:
		if x != nil {
			return *x, checkGoString(*x)
		}
	}
	return encodeReflected(reflect.ValueOf(v))
}

func encodeReflected(v reflect.Value) (any, error) {
	if v.Kind() == reflect.Pointer {
		if v.IsNil() {
			return nil, nil
		}
		return Encode(v.Elem().Interface())
	}
	t := v.Type()
	if ScalarSetter(t).basic != reflect.Invalid { // the same as isPlainType(t), but cached
		return encodePlain(v)
	}
	held := reflect.New(t)
	held.Elem().Set(v)
	if valuer, ok := held.Interface().(driver.Valuer); ok && !implements(t, appenderType) {
		return encodeValuer(valuer)
	}
	base := schema.NewNopQueryGen().Dialect()
	return viaBun(schema.Appender(base, t), held.Elem(), base, false)
}

func encodePlain(v reflect.Value) (any, error) {
	switch {
	case v.CanInt():
		return v.Int(), nil
	case v.CanUint():
		return fromUint(v.Uint()), nil
	case v.Kind() == reflect.Float32:
		// 0.1 is stored as 0.1, as bun does, and not as 0.10000000149.
		return strconv.ParseFloat(strconv.FormatFloat(v.Float(), 'g', -1, 32), 64)
	case v.Kind() == reflect.Float64:
		return v.Float(), nil
	case v.Kind() == reflect.Bool:
		return v.Bool(), nil
	case v.Kind() == reflect.String:
		return Encode(v.String())
	case v.Kind() == reflect.Slice:
		return Encode(v.Bytes())
	}
	b := make([]byte, v.Len())
	for i := range b {
		b[i] = byte(v.Index(i).Uint()) //nolint:gosec // the elements are bytes
	}
	return b, nil
}

func fromUint(n uint64) any {
	if n > math.MaxInt64 {
		return n
	}
	return int64(n)
}

func encodeValuer(valuer driver.Valuer) (any, error) {
	stored, err := callValuer(valuer)
	if err != nil {
		return nil, err
	}
	if _, again := stored.(driver.Valuer); again {
		return nil, fmt.Errorf("%T.Value returned another driver.Valuer, %T", valuer, stored)
	}
	return Encode(stored)
}

func callValuer(valuer driver.Valuer) (stored driver.Value, err error) {
	defer fault.Recover(&err)
	return valuer.Value()
}

// CheckText refuses text that some database or driver would reject, or would change silently.
// Its errors are fit to show to an HTTP client.
func CheckText(s string) error {
	if strings.IndexByte(s, 0) >= 0 {
		return errors.New("the text holds a NUL byte")
	}
	if !utf8.ValidString(s) {
		return errors.New("the text is not valid UTF-8")
	}
	return nil
}

// checkGoString is CheckText for a string in a Go program, whose author can choose another type.
func checkGoString(s string) error {
	if err := CheckText(s); err != nil {
		return fmt.Errorf("%w; store such data as []byte", err)
	}
	return nil
}
