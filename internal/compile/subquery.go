package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

// subqueryUse is what the outer query takes from a subquery.
type subqueryUse uint8

const (
	anyRows subqueryUse = iota
	oneValue
	valueList
)

// subquery returns nil after an error.
func (r *resolver) subquery(q *tree.Select, use subqueryUse) *ir.Select {
	s := r.openQuery(q)
	if s == nil {
		return nil
	}
	r.env.SubquerySteps |= q.Steps()
	if q.Lock != 0 {
		r.invalid("a subquery cannot lock")
	}
	items := r.subqueryItems(s, use)
	if r.err != nil {
		r.close(s)
		return nil
	}
	derived := use == valueList && q.IsPaged() && !r.dialect.PageInsideIn
	if derived {
		r.namedList(s, items)
	} else {
		r.listEach(s, items)
	}
	if use == valueList && r.dialect.ComparesByInstant(s.body.Items[0].Expr.Kind) {
		s.body.Items[0].Expr = r.unary(ir.Comparable, s.body.Items[0].Expr)
	}
	query := r.closeAsSet(s, items, pageOf(q, 0))
	if derived {
		return r.everythingFrom(&ir.Source{Query: query, Alias: "paged"})
	}
	return query
}

// subqueryItems returns what a subquery selects. Where a value is needed and none is named, that is its primary key.
func (r *resolver) subqueryItems(s *scope, use subqueryUse) []item {
	if use == anyRows {
		return r.fewestItems(s)
	}
	root := s.root()
	items := orOnlyOutput(root, r.selected(s))
	if items == nil && len(root.Model.Keys) == 1 {
		return []item{{operand: columnOperand(columnAt(root, root.Model.Keys[0]))}}
	}
	if len(items) != 1 && s.query.RawSelect == nil {
		r.invalid("a subquery on %s must select exactly one column", root.Model.Name)
	}
	return items
}
