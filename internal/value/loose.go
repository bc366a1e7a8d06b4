package value

import (
	"encoding/base64"
	"math"
	"slices"
	"strconv"
)

// Exact is a value to compare with a column as it is stored, whatever the column's kind.
type Exact struct{ Stored any }

var storedFlags = map[bool][]any{
	true:  {"1", "t", "T", "true", "TRUE", "True", []byte{1}},
	false: {"0", "f", "F", "false", "FALSE", "False", []byte{0}},
}

// AlsoShownAs returns the other values that a row shows as it does one, in a SQLite column of a kind, which can hold any.
// The value was parsed from text. It is the inverse of Kind.Decoder.
func AlsoShownAs(text string, parsed any, kind Kind) []any {
	switch kind {
	case Bool:
		flag, _ := parsed.(bool)
		return storedFlags[flag]
	case JSON:
		return slices.Concat(binaryShownAs(text), infinityShownAs(text), []any{text, []byte(text)})
	case Text, Other:
		return slices.Concat(binaryShownAs(text), infinityShownAs(text), []any{[]byte(text)})
	case Bytes:
		return append(numberShownAs(text), text)
	default:
		return nil
	}
}

// StraysShownAs returns the values that a row shows as text, which is no value of its column's kind.
func StraysShownAs(text string) []any {
	return slices.Concat(numberShownAs(text), binaryShownAs(text), []any{text, []byte(text)})
}

// binaryShownAs returns the blob that is shown as some base64.
func binaryShownAs(text string) []any {
	data, err := base64.StdEncoding.Strict().DecodeString(text)
	if err != nil || CheckText(string(data)) == nil {
		return nil
	}
	return []any{data}
}

func numberShownAs(text string) []any {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return []any{n}
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil && IsDecimal(text) {
		return []any{f}
	}
	return infinityShownAs(text)
}

func infinityShownAs(text string) []any {
	for _, infinity := range []float64{math.Inf(1), math.Inf(-1)} {
		if text == FloatText(infinity) {
			return []any{infinity}
		}
	}
	return nil
}
