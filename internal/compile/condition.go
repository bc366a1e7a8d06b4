package compile

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

func (r *resolver) condition(n *tree.Node) *ir.Expr {
	if !r.descend() {
		return r.failed()
	}
	defer r.ascend()
	switch n.Op {
	case tree.And, tree.Or:
		return r.connective(n)
	case tree.Not:
		return r.unary(n.Op, r.condition(n.Left))
	case tree.Eq, tree.Ne, tree.Gt, tree.Gte, tree.Lt, tree.Lte:
		return r.comparison(n)
	case tree.IsNull:
		return r.unary(n.Op, r.expr(r.subject(n.Left)))
	case tree.In:
		left := r.subject(n.Left)
		if left.holdsAnyJSON() {
			return r.inAnyJSON(left, n.Value.([]any))
		}
		return r.in(left, n.Value.([]any))
	case tree.InKeys:
		return r.inKeys(n)
	case tree.Match:
		return r.match(n)
	case tree.Search:
		return r.search(n)
	case tree.FullText:
		return r.fullText(n)
	case tree.HasAll, tree.HasAny:
		return r.bitTest(n)
	case tree.Contains, tree.ContainedBy, tree.Overlaps:
		return r.arrayTest(n)
	case tree.InQuery:
		e := r.unary(n.Op, r.expr(r.subject(n.Left)))
		e.Query = r.subquery(n.Query, valueList)
		return e
	case tree.KeyIn:
		return r.keyInQuery(n.Query)
	case tree.Exists:
		return r.withQuery(n.Op, r.subquery(n.Query, anyRows))
	case tree.RelatedAny, tree.RelatedAll:
		return r.related(n)
	default:
		return r.exprOf(n)
	}
}

func (r *resolver) connective(n *tree.Node) *ir.Expr {
	if len(n.Args) == 1 {
		return r.condition(n.Args[0])
	}
	e := r.node(n.Op)
	e.Args = r.listSlab.take(len(n.Args))
	for i, arg := range n.Args {
		e.Args[i] = r.condition(arg)
	}
	return e
}

// never returns the condition that no row meets.
func (r *resolver) never() *ir.Expr { return r.node(tree.Or) }

func (r *resolver) comparison(n *tree.Node) *ir.Expr {
	left := r.subject(n.Left)
	if n.Right.Op != tree.Value {
		return r.binary(n.Op, r.compared(left, n.Op), r.compared(r.subject(n.Right), n.Op))
	}
	left = r.narrowed(left, n.Right.Value)
	encoded := r.encode(left, n.Right.Value)
	switch {
	case encoded == nil && n.Op == tree.Eq:
		return r.unary(tree.IsNull, r.expr(left))
	case encoded == nil && n.Op == tree.Ne:
		return r.unary(ir.IsNotNull, r.expr(left))
	}
	return r.binary(n.Op, r.compared(left, n.Op), r.typed(encoded, left.kind))
}

// compared makes one side of a comparison part of the statement.
func (r *resolver) compared(side operand, op tree.Op) *ir.Expr {
	if op == tree.Eq || op == tree.Ne {
		return r.expr(side)
	}
	return r.asNumber(r.expr(side))
}

func (r *resolver) in(left operand, values []any) *ir.Expr {
	if !mayHoldList(left.kind) {
		values = value.Spread(values)
	}
	if len(values) == 0 {
		return r.never()
	}
	encoded := make([]any, 0, len(values))
	for _, v := range values {
		if e := r.encode(left, v); e != nil {
			encoded = append(encoded, e)
		}
	}
	in := r.unary(tree.In, r.expr(left))
	in.Values = encoded
	if len(encoded) == len(values) {
		return in
	}
	isNull := r.unary(tree.IsNull, in.Left)
	if len(encoded) == 0 {
		return isNull
	}
	return r.nary(tree.Or, isNull, in)
}

// mayHoldList reports whether a slice may be one value of this kind, and not a list of values.
func mayHoldList(kind value.Kind) bool {
	return kind == value.Other || kind == value.JSON || kind == value.Array
}

func (r *resolver) match(n *tree.Node) *ir.Expr {
	e := r.unary(n.Op, r.expr(r.narrowed(r.subject(n.Left), "")))
	pattern, err := parsePattern(n.Text, n.Fold)
	if err != nil {
		r.fail(fault.New(fault.ErrInvalidValue, "text to match: %w", err))
	}
	e.Value = pattern
	return e
}

func (r *resolver) bitTest(n *tree.Node) *ir.Expr {
	left := r.subject(n.Left)
	if !left.kind.IsInteger() && left.kind != value.Other {
		r.invalid("a bit test needs an integer, and this is of kind %s", left.kind)
	}
	return r.binary(n.Op, r.expr(left), r.beside(left, n.Right))
}

func (r *resolver) arrayTest(n *tree.Node) *ir.Expr {
	left := r.subject(n.Left)
	mayBeArray := left.kind == value.Array || left.kind == value.Other
	if !r.dialect.Arrays || !mayBeArray {
		r.invalid("array conditions need a PostgreSQL array column")
		return r.failed()
	}
	items, err := model.EncodeElements(reflect.ValueOf(n.Value), value.Other)
	if err != nil {
		r.fail(fault.New(fault.ErrInvalidValue, "array element: %w", err))
	}
	return r.binary(n.Op, r.expr(left), r.withValue(ir.Param, value.ArrayText(items)))
}
