package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

func (r *resolver) groupKeys(s *scope) []operand {
	keys := make([]operand, len(s.query.Group))
	for i, n := range s.query.Group {
		keys[i] = r.selectedOrOperand(n)
	}
	return keys
}

// group fills in the scope's GROUP BY and HAVING.
func (r *resolver) group(s *scope, items []item) {
	q := s.query
	if len(q.Group) > 0 || q.Having != nil {
		s.clause = groupClause
	}
	isInstant := func(it item) bool { return r.dialect.ComparesByInstant(it.kind) }
	switch {
	case len(q.Group) > 0:
		for _, op := range r.groupKeys(s) {
			r.groupBy(s, op)
		}
	case q.Distinct && slices.ContainsFunc(items, isInstant) && canGroupByItems(q):
		// DISTINCT alone would keep each spelling of an instant.
		for _, it := range items {
			r.groupBy(s, it.operand)
		}
	}
	if q.Having != nil {
		s.selectedFirst = true
		s.body.Having = append(s.body.Having, r.condition(q.Having))
		s.selectedFirst = false
	}
	s.clause = ""
}

// canGroupByItems reports whether GROUP BY can stand for DISTINCT, which comes after groups and window functions.
func canGroupByItems(q *tree.Select) bool {
	return len(q.Group) == 0 && !mayFold(q) && !mayHaveWindow(q)
}

func (r *resolver) groupBy(s *scope, op operand) {
	e := r.expr(op)
	if r.dialect.ComparesByInstant(op.kind) {
		e = r.unary(ir.Comparable, e)
	}
	s.body.Group = append(s.body.Group, e)
}

// reshapes reports whether the query's rows are not simply those of its FROM and WHERE.
func reshapes(q *tree.Select) bool {
	return q.Distinct || len(q.Group) > 0 || q.RawSelect != nil || mayFold(q)
}

// mayFold reports whether a query without GROUP BY may still fold its rows into one.
func mayFold(q *tree.Select) bool {
	if q.Having != nil || slices.ContainsFunc(q.Columns, hasAggregate) {
		return true
	}
	// Raw SQL may be an aggregate, unless a plain column stands beside it.
	return slices.ContainsFunc(q.Columns, isOpaque) && !slices.ContainsFunc(q.Columns, isColumn)
}

func isColumn(n *tree.Node) bool {
	for n.Op == tree.Alias {
		n = n.Left
	}
	return n.Op == tree.Field || n.Op == tree.Name
}

// isOpaque reports whether n holds SQL that Sesame does not understand.
func isOpaque(n *tree.Node) bool {
	if n == nil || n.Op == tree.Window {
		return false
	}
	return n.Op == tree.Raw || n.Op == tree.Call || isOpaque(n.Left) || isOpaque(n.Right) || slices.ContainsFunc(n.Args, isOpaque)
}

func hasAggregate(n *tree.Node) bool {
	if n == nil {
		return false
	}
	if n.Op == tree.Window {
		return windowHasAggregate(n)
	}
	return n.Op.IsAggregate() || hasAggregate(n.Left) || hasAggregate(n.Right) || slices.ContainsFunc(n.Args, hasAggregate)
}
