package compile

import (
	"encoding/json"
	"math"
	"reflect"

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

// notDocument refuses to sum or rank a value that is read as JSON, which databases would each do in their own way, or fail.
func (r *resolver) notDocument(e *ir.Expr) *ir.Expr {
	if e.Kind == value.JSON && isComputedValue(e.Like) {
		r.invalid("this aggregate needs fluent.JSON to read a number, a string or a time, and it reads a %s", e.Like.Type)
	}
	return e
}
