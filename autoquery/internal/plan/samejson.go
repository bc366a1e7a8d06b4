package plan

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
)

// isSentAs reports whether a field of a body has a value of a response, which unmarshal has read.
func isSentAs(shown any, f body.Field) bool {
	if f.JSON == nil { // a form has only text, and no null
		if text, isText := shown.(string); isText || shown == nil {
			return f.Text == text
		}
	}
	var sent any
	return unmarshal(jsonOf(f), &sent) == nil && sameJSON(shown, sent)
}

// sameJSON compares two values that unmarshal has read.
func sameJSON(a, b any) bool {
	switch x := a.(type) {
	case map[string]any:
		y, ok := b.(map[string]any)
		return ok && maps.EqualFunc(x, y, sameJSON)
	case []any:
		y, ok := b.([]any)
		return ok && slices.EqualFunc(x, y, sameJSON)
	case json.Number:
		y, ok := b.(json.Number)
		return ok && sameNumber(x, y)
	}
	return a == b
}

// sameNumber allows for a client that has parsed a number and written it anew: 1.50 as 1.5, or 0.0000001 as 1e-7.
func sameNumber(a, b json.Number) bool {
	if !strings.ContainsAny(string(a+b), "eE") {
		return withoutTrailingZeros(string(a)) == withoutTrailingZeros(string(b))
	}
	x, errX := a.Float64()
	y, errY := b.Float64()
	return errX == nil && errY == nil && x == y
}

func withoutTrailingZeros(number string) string {
	if !strings.Contains(number, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}
