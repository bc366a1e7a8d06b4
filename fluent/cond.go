package fluent

import (
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Cond is a condition. It is immutable, and keeps its grouping wherever it is used.
// The zero Cond is no condition, and is left out.
type Cond = tree.Cond

// And holds if all the conditions do, and if there are none.
func And(conds ...Cond) Cond { return tree.CondOf(tree.Conjunction(conds)) }

// Or holds if any of the conditions does. With none, it matches no row.
func Or(conds ...Cond) Cond { return tree.CondOf(tree.Disjunction(conds)) }

// Not negates a condition. As in SQL, a row for which it is unknown matches neither way.
func Not(cond Cond) Cond { return tree.CondOf(tree.Negate(tree.NodeOf(cond))) }

// SQL is a condition in raw SQL, which is always bracketed. Parameters are as for [Raw], and an argument may also be a
// field pointer, an expression, a condition or a query. ?TableAlias stands for the query's table. Never build the fragment from users' input.
func SQL(fragment string, args ...any) Cond { return tree.CondOf(rawNode(fragment, args)) }

func rawNode(fragment string, args []any) *tree.Node {
	return &tree.Node{Op: tree.Raw, Text: fragment, Args: arguments(args)}
}

func arguments(args []any) []*tree.Node {
	nodes := make([]*tree.Node, len(args))
	for i, arg := range args {
		nodes[i] = operandOf(arg)
		if nodes[i] == nil {
			nodes[i] = tree.ValueNode(arg)
		}
	}
	return nodes
}

// operandOf returns the node of a field pointer, an expression, a condition or a query that was given where a value
// can stand. For a value it returns nil.
func operandOf(given any) *tree.Node {
	if q, ok := given.(Subquery); ok {
		return subqueryNode(tree.Subquery, nil, q)
	}
	return tree.Operand(given)
}

// withOperand returns the node that applies op to left and to a value, or to whatever stands in its place.
func withOperand(op tree.Op, left *tree.Node, given any) *tree.Node {
	if right := operandOf(given); right != nil {
		return &tree.Node{Op: op, Left: left, Right: right}
	}
	return tree.WithValue(op, left, given)
}

// Subquery is a [Query] of any type, used inside another. It runs on the outer query's session, under its own table's
// filters. Its conditions may refer to the outer query's models; if both have the same model, the inner one is meant.
type Subquery interface{ selection() *tree.Select }

func subqueryNode(op tree.Op, left *tree.Node, q Subquery) *tree.Node {
	if isNil(q) {
		return tree.Fail(fault.Invalid("a subquery is nil"))
	}
	return &tree.Node{Op: op, Left: left, Query: q.selection()}
}

// Exists holds if the subquery has a row.
func Exists(q Subquery) Cond { return tree.CondOf(subqueryNode(tree.Exists, nil, q)) }
