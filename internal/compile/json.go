package compile

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// jsonOperand gives a value inside a document its type.
func (r *resolver) jsonOperand(n *tree.Node) operand {
	as := value.Indirect(n.Value.(tree.JSONPath).As)
	op := operand{node: n, kind: value.KindOf(as)}
	switch {
	case as == reflect.TypeFor[json.Number]():
		op.kind = value.Float
	case as.Kind() == reflect.Interface && as.NumMethod() == 0:
		op.kind = value.JSON
		op.like = &model.Column{Model: computedValues, GoName: "JSON", Kind: value.JSON, Type: as, Decode: value.DecodeAnyJSON}
	case op.kind == value.JSON:
		op.like = &model.Column{Model: computedValues, GoName: "JSON", Kind: value.JSON, Type: as, Decode: value.JSON.Decoder()}
	case op.kind == value.Other, op.kind == value.Bytes, op.kind == value.Decimal:
		r.invalid("fluent.JSON cannot read a %s; read a string, a number or a json.RawMessage, and convert that", as)
	}
	return op
}

// jsonValue resolves a value inside a document.
func (r *resolver) jsonValue(op operand) *ir.Expr {
	path := op.node.Value.(tree.JSONPath)
	document := r.aliasOrOperand(op.node.Left)
	if kind := document.kind; kind != value.JSON && kind != value.Text && kind != value.Other {
		r.invalid("fluent.JSON needs a column of JSON or text, and %s is of kind %s", describe(document), kind)
	}
	read := jsonReadOf(value.Indirect(path.As), op.kind)
	read.Path = path.Steps
	if read.Type == ir.JSONTime {
		read.StoredZone = r.storedZone()
	}
	e := r.unary(tree.JSONValue, r.expr(document))
	e.Value = read
	return e
}

// largestFloat leaves out the very largest floats, which MariaDB also gives for a number that is too large.
const largestFloat = 1e308

// jsonReadOf returns which values of a document a Go type can hold.
func jsonReadOf(t reflect.Type, kind value.Kind) ir.JSONRead {
	if inner, ok := value.Nullable(t); ok {
		t = inner
	}
	switch {
	case kind == value.Text:
		return ir.JSONRead{Type: ir.JSONString}
	case kind == value.Time:
		return ir.JSONRead{Type: ir.JSONTime}
	case kind == value.Bool:
		return ir.JSONRead{Type: ir.JSONBool}
	case kind.IsInteger():
		least, most := rangeOf(t)
		return ir.JSONRead{Type: ir.JSONInteger, Least: least, Most: most}
	case t.Kind() == reflect.Float32:
		return ir.JSONRead{Type: ir.JSONFloat, Largest: math.MaxFloat32}
	case kind == value.Float:
		return ir.JSONRead{Type: ir.JSONFloat, Largest: largestFloat}
	case t.Kind() == reflect.Interface, reflect.PointerTo(t).Implements(reflect.TypeFor[json.Unmarshaler]()):
		return ir.JSONRead{Type: ir.JSONAny}
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		return ir.JSONRead{Type: ir.JSONArray}
	}
	return ir.JSONRead{Type: ir.JSONObject}
}

// rangeOf returns the integers that both a type and every database can hold.
func rangeOf(t reflect.Type) (least, most int64) {
	switch zero := reflect.Zero(t); {
	case zero.CanInt():
		most = math.MaxInt64 >> (64 - t.Bits())
		return -most - 1, most
	case zero.CanUint():
		return 0, math.MaxInt64 >> max(63-t.Bits(), 0)
	}
	return math.MinInt64, math.MaxInt64
}

// isAnyJSON reports whether an operand is a value inside a document that may be of any type.
func (op operand) isAnyJSON() bool {
	return op.node != nil && op.node.Op == tree.JSONValue && op.like != nil && op.like.Type.Kind() == reflect.Interface
}

// narrowed returns a JSON value of any type as one of v's type, to compare with v. Other operands stay as they are.
func (r *resolver) narrowed(op operand, v any) operand {
	if !op.isAnyJSON() {
		return op
	}
	as := scalarTypeOf(v)
	switch {
	case as == nil:
		return op
	case r.scope.shares: // it may be a key of GROUP BY, which must then stay whole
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
	if !key.isAnyJSON() || r.scope.query.Distinct {
		return keys
	}
	whole := key.operand
	for _, like := range []any{0.0, ""} {
		key.operand = r.narrowed(whole, like)
		keys = withKey(keys, key)
	}
	return keys
}
