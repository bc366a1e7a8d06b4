package compile

import (
	"encoding/json"
	"reflect"
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Databases disagree on how JSON compares and sorts. So fluent.JSON[any] is read as the type that each use calls for.

// holdsAnyJSON reports whether an operand has the type of fluent.JSON[any].
func (op operand) holdsAnyJSON() bool {
	return isComputedValue(op.like) && op.like.Type.Kind() == reflect.Interface
}

// encodeJSON returns the value to bind beside such an operand.
func (r *resolver) encodeJSON(v any) any {
	if encoded, err := value.Encode(v); encoded == nil || err != nil {
		return r.encode(operand{}, v)
	}
	text, err := json.Marshal(v)
	if err != nil {
		r.fail(fault.New(fault.ErrInvalidValue, "a %T cannot be bound as JSON: %w", v, err))
	}
	return string(text)
}

// narrowed returns a JSON value of any type as one of v's type, to compare with v. Other operands stay as they are.
func (r *resolver) narrowed(op operand, v any) operand {
	if !op.holdsAnyJSON() {
		return op
	}
	as := scalarTypeOf(v)
	switch {
	case as == nil:
		return op
	case op.node == nil, op.output != nil && op.output.table != r.scope.root(): // its name might mean another table's column
		return op
	case r.scope.shares, op.node.Op != tree.JSONValue: // a key of GROUP BY must stay whole
		return r.operand(tree.JSONAt(op.node, tree.JSONPath{As: as}))
	}
	return r.operand(tree.JSONAt(op.node.Left, tree.JSONPath{Steps: op.node.Value.(tree.JSONPath).Steps, As: as}))
}

// scalarTypeOf returns the type that a JSON value is read as to compare with v, or nil if v is NULL or a document.
func scalarTypeOf(v any) reflect.Type {
	if _, isNumber := v.(json.Number); isNumber {
		return reflect.TypeFor[float64]()
	}
	encoded, _ := value.Encode(v) // an error is reported when it is bound
	switch x := encoded.(type) {
	case int64:
		if x > 1<<53 || x < -1<<53 { // a float would round it
			return reflect.TypeFor[int64]()
		}
		return reflect.TypeFor[float64]()
	case uint64, float64:
		return reflect.TypeFor[float64]()
	case bool, time.Time:
		return reflect.TypeOf(x)
	case string:
		if value.KindOf(reflect.TypeOf(v)) != value.JSON {
			return reflect.TypeOf(x)
		}
	}
	return nil
}

// inAnyJSON is in for a JSON value of any type. It has one test for each type in the list.
func (r *resolver) inAnyJSON(op operand, values []any) *ir.Expr {
	var lists [][]any
	var types []reflect.Type
	for _, v := range values {
		as := scalarTypeOf(v)
		i := slices.Index(types, as)
		if i < 0 {
			i = len(types)
			types, lists = append(types, as), append(lists, nil)
		}
		lists[i] = append(lists[i], v)
	}
	either := r.node(tree.Or)
	for _, list := range lists {
		either.Args = append(either.Args, r.in(r.narrowed(op, list[0]), list))
	}
	return withoutBrackets(either)
}

// withJSONScalars appends the keys that sort a JSON value of any type alike on every database: as a number, then as text.
func (r *resolver) withJSONScalars(keys []sortKey, key sortKey) []sortKey {
	if !key.holdsAnyJSON() || r.scope.query.Distinct {
		return keys
	}
	whole := key.operand
	for _, like := range []any{0.0, ""} {
		key.operand = r.narrowed(whole, like)
		keys = withKey(keys, key)
	}
	return keys
}
