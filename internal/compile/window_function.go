package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// clause names a part of a query that is evaluated before its window functions, and so cannot hold one.
type clause string

const (
	whereClause     clause = "a condition"
	groupClause     clause = "GroupBy or Having"
	setClause       clause = "an assignment"
	aggregateClause clause = "an aggregate"
	windowClause    clause = "a window"
)

// refuses reports whether a node is a window function that cannot stand in the current clause.
func (s *scope) refuses(n *tree.Node) bool { return n.Op == tree.Window && s.clause != "" }

// within runs resolve for a clause of the current scope.
func (r *resolver) within(c clause, resolve func()) {
	s := r.scope
	outer := s.clause
	s.clause = c
	resolve()
	s.clause = outer
}

// windowOperand finds the type of a window function.
func (r *resolver) windowOperand(n *tree.Node) operand {
	if n.Left == nil {
		return operand{node: n, kind: value.Int}
	}
	inner := r.aliasOrOperand(n.Left)
	return operand{node: n, kind: inner.kind, like: inner.like}
}

func (r *resolver) window(n *tree.Node) *ir.Expr {
	s, call := r.scope, n.Value.(tree.WindowCall)
	switch {
	case s.refuses(n):
		r.invalid("%s cannot hold a window function; select it with As, and put the query in fluent.FromQuery", s.clause)
	case s.query == noQuery, s.root().link != nil:
		r.invalid("a window function cannot be part of an include, a test of related rows or a filter")
	case s.query.Lock != 0:
		r.invalid("LockForUpdate cannot be combined with a window function")
	}
	e := r.node(tree.Window)
	e.Over = &ir.Window{Func: call.Func, N: call.N, Frame: call.Frame}
	r.within(windowClause, func() {
		for _, key := range n.Args[:call.Partitions] {
			e.Over.Partition = append(e.Over.Partition, r.argument(key))
		}
		e.Over.Order = r.order(r.windowOrder(s, n))
		e.Left = r.windowArgument(n, e.Over)
	})
	return e
}

// windowOrder breaks ties for a function that would otherwise pick among equal rows as the database likes.
func (r *resolver) windowOrder(s *scope, n *tree.Node) []sortKey {
	call := n.Value.(tree.WindowCall)
	var keys []sortKey
	for _, key := range n.Args[call.Partitions:] {
		sort := tree.Sorted(key)
		keys = withKey(keys, sortKey{operand: r.aliasOrOperand(sort.Left), desc: sort.Desc, nulls: sort.Nulls})
	}
	switch call.Func {
	case tree.Rank, tree.DenseRank:
		if len(keys) == 0 {
			r.invalid("a rank needs a window with OrderBy")
		}
		return keys
	case tree.Aggregated:
		if !call.Frame.IsSet && !isFirstOrLast(n.Left) {
			return keys
		}
	default:
	}
	keys, _ = r.breakRowTies(keys, s)
	return keys
}

func (r *resolver) windowArgument(n *tree.Node, over *ir.Window) *ir.Expr {
	switch {
	case n.Left == nil:
		return nil
	case over.Func != tree.Aggregated:
		return r.argument(n.Left)
	case n.Left.Left != nil && n.Left.Left.Op == tree.Distinct:
		r.invalid("an aggregate over a window cannot have Distinct")
		return r.failed()
	case isFirstOrLast(n.Left):
		if !over.Frame.IsSet {
			over.Frame = tree.Frame{IsSet: true, Before: tree.Unbounded, After: tree.Unbounded}
		}
		return r.unary(n.Left.Op, r.argument(n.Left.Left))
	}
	return r.function(n.Left, r.argument)
}

// windowHasAggregate is hasAggregate for a window function, whose own aggregate folds no rows.
func windowHasAggregate(n *tree.Node) bool {
	argument := n.Left
	if n.Value.(tree.WindowCall).Func == tree.Aggregated {
		argument = argument.Left
	}
	return hasAggregate(argument) || slices.ContainsFunc(n.Args, hasAggregate)
}
