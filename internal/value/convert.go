package value

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Coerce makes an encoded value fit a kind, so that every database sees the same comparison. It never loses a digit.
func Coerce(v any, kind Kind) (any, error) {
	ok := true
	switch x := v.(type) {
	case string:
		return coerceText(x, kind)
	case int64:
		if kind == Text {
			return strconv.FormatInt(x, 10), nil
		}
		if kind == Bool && (x == 0 || x == 1) {
			return x == 1, nil
		}
		ok = kind.IsNumber()
	case uint64, float64:
		ok = kind.IsNumber()
	case bool:
		ok = kind == Bool
	case time.Time:
		ok = kind == Time || kind == Text
	case []byte:
		ok = kind == Bytes || kind == Text || kind == UUID
	}
	if !ok && kind != Other && kind != JSON {
		return nil, fmt.Errorf("a %T does not fit a column of kind %s", v, kind)
	}
	return v, nil
}

func coerceText(s string, kind Kind) (any, error) {
	switch kind {
	case Bool:
		return toBool(s)
	case Int, Uint:
		if n, err := strconv.ParseUint(s, 10, 64); err == nil {
			return fromUint(n), nil
		}
		return toInt(s)
	case Float:
		return toFloat(s)
	case Decimal:
		if !IsDecimal(s) {
			return nil, cannotRead(s, "a decimal")
		}
	case Time:
		return toTime(s)
	case Bytes:
		return []byte(s), nil
	default:
	}
	return s, nil
}

func cannotRead(src any, wanted string) error {
	if s, ok := textOf(src); ok {
		return fmt.Errorf("%.40q is not %s", s, wanted)
	}
	return fmt.Errorf("%v is not %s", src, wanted)
}

func textOf(src any) (string, bool) {
	switch x := src.(type) {
	case string:
		return x, true
	case []byte:
		return string(x), true
	}
	return "", false
}

// wholePart drops a fraction of zeros, which sums and decimal columns come with.
func wholePart(s string) string {
	if whole, fraction, ok := strings.Cut(s, "."); ok && strings.Trim(fraction, "0") == "" {
		return whole
	}
	return s
}

func toInt(src any) (int64, error) {
	switch x := src.(type) {
	case int64:
		return x, nil
	case uint64:
		if x <= math.MaxInt64 {
			return int64(x), nil
		}
	case float64:
		if x == math.Trunc(x) && math.Abs(x) < 1<<63 {
			return int64(x), nil
		}
	case bool:
		if x {
			return 1, nil
		}
		return 0, nil
	case string, []byte:
		s, _ := textOf(src)
		if n, err := strconv.ParseInt(wholePart(s), 10, 64); err == nil {
			return n, nil
		}
	}
	return 0, cannotRead(src, "a 64-bit integer")
}

// OrderOf returns the number to sort by for a driver's value of an integer column.
// SQLite lets such a column hold other values. Those sort last.
func OrderOf(src any) int64 {
	if n, ok := src.(int64); ok {
		return n
	}
	if n, err := toInt(src); err == nil {
		return n
	}
	return math.MaxInt64
}

func toUint(src any) (uint64, error) {
	if n, ok := src.(uint64); ok {
		return n, nil
	}
	if s, ok := textOf(src); ok {
		if n, err := strconv.ParseUint(wholePart(s), 10, 64); err == nil {
			return n, nil
		}
	} else if f, ok := src.(float64); ok && f >= 1<<63 && f < 1<<64 {
		return uint64(f), nil
	} else if n, err := toInt(src); err == nil && n >= 0 {
		return uint64(n), nil
	}
	return 0, cannotRead(src, "an unsigned integer")
}

func toFloat(src any) (float64, error) {
	switch x := src.(type) {
	case float64:
		return x, nil
	case float32:
		return float64(x), nil
	case int64:
		return float64(x), nil
	case uint64:
		return float64(x), nil
	case string, []byte:
		s, _ := textOf(src)
		if f, err := strconv.ParseFloat(s, 64); err == nil {
			return f, nil
		}
	}
	return 0, cannotRead(src, "a number")
}

func toBool(src any) (bool, error) {
	switch x := src.(type) {
	case bool:
		return x, nil
	case int64:
		return x != 0, nil
	case string, []byte:
		s, _ := textOf(src)
		if s == "\x00" || s == "\x01" { // MySQL's BIT(1)
			return s == "\x01", nil
		}
		if b, err := strconv.ParseBool(s); err == nil {
			return b, nil
		}
	}
	return false, cannotRead(src, "a boolean")
}

// ToText returns a driver's value as text.
func ToText(src any) string {
	switch x := src.(type) {
	case string:
		return x
	case []byte:
		return string(x)
	case time.Time:
		return x.Format(time.RFC3339Nano)
	case float64:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return fmt.Sprint(src)
}

// FloatText spells a float as bun and PostgreSQL do.
func FloatText(f float64) string {
	var room [32]byte
	return string(appendFloat(room[:0], f))
}

func appendFloat(b []byte, f float64) []byte {
	switch {
	case math.IsInf(f, 1):
		return append(b, "Infinity"...)
	case math.IsInf(f, -1):
		return append(b, "-Infinity"...)
	}
	return strconv.AppendFloat(b, f, 'f', -1, 64)
}

func toBytes(src any) ([]byte, error) {
	switch x := src.(type) {
	case []byte:
		return append([]byte{}, x...), nil
	case string:
		return []byte(x), nil
	}
	return nil, cannotRead(src, "bytes")
}

// Own returns a driver's value in a form that outlives the row it came with.
func Own(src any) any {
	if b, ok := src.([]byte); ok {
		if b == nil {
			return []byte{} // an empty blob; NULL is an untyped nil
		}
		return bytes.Clone(b)
	}
	return src
}
