package parse

import (
	"encoding"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/value"
)

// Type is what a column or a declared argument can hold.
type Type struct {
	Kind value.Kind
	// Go is the type of the struct field, less any pointer or sql.Null wrapper. A catalog's column has none.
	Go   reflect.Type
	Enum []string
	// Unusual is that of a catalog's column: it reads the values that the column may hold and its kind does not.
	Unusual func(text string) (any, bool)
}

// TypeOf returns the Type of a struct field that is stored as kind.
func TypeOf(t reflect.Type, kind value.Kind) Type {
	t = value.Indirect(t)
	if inner, ok := value.Nullable(t); ok {
		t = inner
	}
	return Type{Kind: kind, Go: t}
}

var (
	textUnmarshaler = reflect.TypeFor[encoding.TextUnmarshaler]()
	jsonUnmarshaler = reflect.TypeFor[json.Unmarshaler]()
	uuidSyntax      = regexp.MustCompile(`^(?i)([0-9a-f]{8})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{4})-?([0-9a-f]{12})$`)
)

// ByName reports whether the Go type reads its own text, as an enum does.
func (t Type) ByName() bool {
	return t.Kind != value.Time && t.implements(textUnmarshaler)
}

func (t Type) implements(iface reflect.Type) bool {
	return t.Go != nil && reflect.PointerTo(t.Go).Implements(iface)
}

// Parse reads one value exactly. It returns the Go type's own value if that reads text or JSON itself, and otherwise
// a bool, an int64, a uint64, a float32, a float64, a time.Time, a []byte or a string.
func (t Type) Parse(text string) (any, error) {
	v, err := t.parseUsual(text)
	if err != nil && t.Unusual != nil {
		if unusual, ok := t.Unusual(text); ok {
			return unusual, nil
		}
	}
	return v, err
}

func (t Type) parseUsual(text string) (any, error) {
	if t.ByName() {
		return t.parseByName(text)
	}
	if t.Kind != value.Time && t.Kind != value.JSON && t.implements(jsonUnmarshaler) {
		quoted, _ := json.Marshal(text) //nolint:errchkjson // a string always encodes
		if held := reflect.New(t.Go); json.Unmarshal(quoted, held.Interface()) == nil {
			return held.Elem().Interface(), nil
		}
	}
	switch t.Kind {
	case value.Bool:
		return Bool(text)
	case value.Int, value.Uint:
		return t.parseInteger(strings.TrimSpace(text))
	case value.Float:
		return t.parseFloat(strings.TrimSpace(text))
	case value.Decimal:
		return Number(text)
	case value.Time:
		return Time(text)
	case value.Bytes:
		return parseBytes(text)
	case value.JSON:
		if t.Go != nil || json.Valid([]byte(text)) {
			return text, nil
		}
		quoted, err := json.Marshal(text) // it can only be meant as a JSON string
		return string(quoted), err
	case value.UUID:
		m := uuidSyntax.FindStringSubmatch(strings.TrimSpace(text))
		if m == nil {
			return nil, fmt.Errorf("%.40q is not a UUID", text)
		}
		return strings.Join(m[1:], "-"), nil
	default:
		return t.parseText(text)
	}
}

func (t Type) parseByName(text string) (any, error) {
	held := reflect.New(t.Go)
	reader := held.Interface().(encoding.TextUnmarshaler)
	err := reader.UnmarshalText([]byte(text))
	if trimmed := strings.TrimSpace(text); err != nil && trimmed != text {
		err = reader.UnmarshalText([]byte(trimmed))
	}
	if err != nil {
		return nil, fmt.Errorf("%.40q is not a valid %s: %.200s", text, t.Go.Name(), err.Error())
	}
	return held.Elem().Interface(), nil
}

func (t Type) parseText(text string) (any, error) {
	if len(t.Enum) == 0 || slices.Contains(t.Enum, text) {
		return text, nil
	}
	if i := slices.IndexFunc(t.Enum, func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(text)) }); i >= 0 {
		return t.Enum[i], nil
	}
	return nil, fmt.Errorf("%.40q is not one of %.200s", text, strings.Join(t.Enum, ", "))
}

func (t Type) parseInteger(text string) (any, error) {
	var held reflect.Value
	if t.Go != nil {
		held = reflect.Zero(t.Go)
	}
	whole, fraction, _ := strings.Cut(text, ".")
	zeroFraction := fraction != "" && strings.Trim(fraction, "0") == ""
	if whole != "" && zeroFraction {
		text = whole // spreadsheets and data frames write 12 as 12.0
	}
	n, err := strconv.ParseInt(text, 10, 64)
	switch {
	case err != nil && !errors.Is(err, strconv.ErrRange):
		return nil, fmt.Errorf("%.40q is not an integer", text)
	case t.Kind == value.Uint:
		u, err := strconv.ParseUint(strings.TrimPrefix(text, "+"), 10, 64)
		overflows := held.CanUint() && held.OverflowUint(u)
		if err == nil && !overflows {
			return u, nil
		}
	default:
		overflows := held.CanInt() && held.OverflowInt(n)
		if err == nil && !overflows {
			return n, nil
		}
	}
	return nil, fmt.Errorf("%.40s is out of range", text)
}

func (t Type) parseFloat(text string) (any, error) {
	if _, err := Number(text); err != nil {
		return nil, err
	}
	bits := 64
	if t.Go != nil && t.Go.Kind() == reflect.Float32 {
		bits = 32
	}
	f, err := strconv.ParseFloat(text, bits)
	if err != nil {
		return nil, fmt.Errorf("%.40s is out of range", text)
	}
	if bits == 32 {
		return float32(f), nil
	}
	return f, nil
}

// maxExponentDigits keeps a short argument from standing for a number with millions of digits.
const maxExponentDigits = 3

// Number checks a decimal number and returns its digits.
func Number(text string) (string, error) {
	text = strings.TrimSpace(text)
	if !value.IsDecimal(text) || exponentDigits(text) > maxExponentDigits {
		return "", fmt.Errorf("%.40q is not a number", text)
	}
	return strings.TrimPrefix(text, "+"), nil
}

func exponentDigits(number string) int {
	e := strings.IndexAny(number, "eE")
	if e < 0 {
		return 0
	}
	return len(strings.TrimLeft(number[e+1:], "+-"))
}

// Bool reads true/false, 1/0, yes/no and on/off, in any case.
func Bool(text string) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, fmt.Errorf("%.40q is not a boolean: write true or false", text)
}

// standardBase64 also restores a plus sign that the query string made a space of.
var standardBase64 = strings.NewReplacer("-", "+", "_", "/", " ", "+")

func parseBytes(text string) ([]byte, error) {
	data, err := base64.RawStdEncoding.DecodeString(standardBase64.Replace(strings.TrimRight(text, "=")))
	if err != nil {
		return nil, fmt.Errorf("%.40q is not base64", text)
	}
	return data, nil
}
