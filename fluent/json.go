package fluent

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// JSON is a value inside a column of JSON or text, read as V. Each step of the path is a key, given as a string, or an
// index from 0, given as an integer. No character of a key is special, so keys may come from users.
//
// It is NULL where the path leads nowhere, to null, or to a value that is no V: the string "5" is no int, and nor is 5.5.
// A time is a string in RFC 3339, a struct or a map is an object, and a slice is an array. A json.RawMessage or an any
// takes every value, and an any is compared with a value as that value's type.
//
// Strings compare and sort by their code points. For Contains or for arithmetic, wrap it in [TextOf] or [NumOf].
func JSON[V any](column any, path ...any) Expr[V] {
	return Expr[V](jsonTerm(typeOf[V](), column, path))
}

const (
	// longestJSONPath is inside MariaDB's limit.
	longestJSONPath = 30
	// lastJSONIndex stands for any later one. No array is that long, and some databases refuse a larger number.
	lastJSONIndex = 1 << 30
)

func jsonTerm(as reflect.Type, column any, path []any) term {
	if len(path) > longestJSONPath {
		return termOf(tree.Fail(fault.New(fault.ErrInvalidValue, "fluent.JSON: the path has %d steps, and the limit is %d", len(path), longestJSONPath)))
	}
	steps := make([]any, len(path))
	for i, given := range path {
		var err error
		if steps[i], err = jsonStep(given); err != nil {
			return termOf(tree.Fail(fault.In("fluent.JSON", err)))
		}
	}
	return termOf(tree.JSONAt(tree.Argument("fluent.JSON", column), tree.JSONPath{Steps: steps, As: as}))
}

// jsonStep returns a key as a string, and an index as an int.
func jsonStep(given any) (any, error) {
	switch v := reflect.ValueOf(given); {
	case v.Kind() == reflect.String:
		if err := value.CheckText(v.String()); err != nil {
			return nil, fault.New(fault.ErrInvalidValue, "a key: %w", err)
		}
		return v.String(), nil
	case v.CanInt() && v.Int() < 0:
		return nil, fault.New(fault.ErrInvalidValue, "the index %d is negative", v.Int())
	case v.CanInt():
		return int(min(v.Int(), lastJSONIndex)), nil
	case v.CanUint():
		return int(min(v.Uint(), lastJSONIndex)), nil //nolint:gosec // min has bounded it
	}
	return nil, fault.Invalid("a step of the path is a %T; give a string for a key, or an integer for an index", given)
}
