package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// resultsOf returns the values that a CASE chooses from.
func resultsOf(n *tree.Node) []*tree.Node {
	var results []*tree.Node
	for i := 1; i < len(n.Args); i += 2 {
		results = append(results, n.Args[i])
	}
	if n.Right != nil {
		results = append(results, n.Right)
	}
	return results
}

// caseOperand gives a CASE the type of its first result that is no value, or else that of its values.
func (r *resolver) caseOperand(n *tree.Node) operand {
	op := operand{node: n, kind: n.Kind}
	isTyped := false
	for _, result := range resultsOf(n) {
		inner := r.aliasOrOperand(result)
		isValue := result.Op == tree.Value
		switch {
		case op.kind.IsNumber() && inner.kind.IsNumber() && !op.kind.IsInteger() && inner.kind.IsInteger():
		case op.kind.IsInteger() && inner.kind.IsNumber() && !inner.kind.IsInteger():
			op.kind, op.like = inner.kind, inner.like
		case !isValue && !isTyped, isValue && op.kind == value.Other && !isTyped:
			op.kind, op.like = inner.kind, inner.like
		}
		isTyped = isTyped || !isValue
	}
	return op
}

func (r *resolver) caseOf(op operand) *ir.Expr {
	return r.caseWith(op.node, func(result *tree.Node) *ir.Expr {
		if result.Op != tree.Value {
			return r.argument(result)
		}
		e := r.constant(op, result.Value)
		if r.isDecimalInText(op.like) {
			e.Kind = value.Text
		}
		return e
	})
}

// caseFor resolves a CASE whose result is stored in a column, so that its values are encoded as that column's are.
func (r *resolver) caseFor(column *model.Column, n *tree.Node) *ir.Expr {
	e := r.caseWith(n, func(result *tree.Node) *ir.Expr {
		if result.Op == tree.Value {
			return r.assignValue(column, result.Value).Value
		}
		return r.computedFor(column, result)
	})
	if r.dialect.ParametersDefaultToText { // a branch that is never taken gives the values the column's type
		e.Args = append(e.Args, r.never(), r.column(r.scope.root(), column))
	}
	return ofType(operand{kind: column.Kind, like: column}, e)
}

func (r *resolver) caseWith(n *tree.Node, result func(*tree.Node) *ir.Expr) *ir.Expr {
	e := r.node(tree.Case)
	for i := 0; i < len(n.Args); i += 2 {
		e.Args = append(e.Args, r.condition(n.Args[i]), result(n.Args[i+1]))
	}
	if n.Right != nil {
		e.Right = result(n.Right)
	}
	return e
}

// constant binds a value that has the operand's type in the database too.
func (r *resolver) constant(op operand, v any) *ir.Expr {
	return ofType(op, r.withValue(ir.Constant, r.encode(op, v)))
}

// concat takes only what every database spells alike.
func (r *resolver) concat(n *tree.Node) *ir.Expr {
	e := r.node(tree.Concat)
	for i, part := range n.Args {
		op := r.aliasOrOperand(part)
		switch {
		case op.kind != value.Text && op.kind != value.UUID && op.kind != value.Other && !op.kind.IsInteger():
			r.invalid("Concat takes text and integers, and part %d is of kind %s, which each database spells differently", i+1, op.kind)
		case part.Op == tree.Value:
			e.Args = append(e.Args, r.constant(op, part.Value))
		default:
			e.Args = append(e.Args, r.expr(op))
		}
	}
	return e
}
