package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// from fills in the scope's FROM clause, and the query's own condition.
func (r *resolver) from(s *scope) {
	q, root := s.query, s.root()
	shares, noJoins := s.shares, s.noJoins
	s.shares = false // these come before the rows are grouped
	s.clause = whereClause
	if q.RawFrom != nil {
		root.Raw = r.fragment(q.RawFrom)
		r.hidesTables = true
	}
	r.startFrom(s, root)
	s.body.Lock = q.Lock
	s.noJoins = true // a join that a path adds comes last, where no ON clause can see it
	for _, t := range s.tables[1:] {
		s.body.Joins = append(s.body.Joins, r.join(t))
	}
	s.noJoins = noJoins
	if q.Where != nil {
		s.and(r.condition(q.Where))
	}
	switch {
	case q.Recursion == nil:
	case root.isFilteredFirst():
		root.reached = r.reached(s)
	default:
		s.and(r.reached(s))
	}
	s.filtersGoHere()
	s.shares, s.clause = shares, ""
}

// startFrom makes t the first table in FROM.
func (r *resolver) startFrom(s *scope, t *table) {
	s.body.From = &t.Source
	if t.junction != nil {
		s.body.Joins = append(s.body.Joins, r.junctionJoin(t))
	}
}

func (r *resolver) join(t *table) *ir.Join {
	t.join = &ir.Join{Kind: t.kind, Source: &t.Source}
	if t.junction != nil {
		t.join.Through = r.junctionJoin(t)
	}
	if t.link != nil {
		t.join.On = r.matchParent(r.listSlab.list(usualConditions), t)
	}
	if t.backLink != nil {
		t.join.On = r.matchColumns(nil, t, t.backLink.From, t.parent, t.backLink.To)
	}
	if t.on != nil {
		t.join.On = append(t.join.On, r.condition(t.on))
	}
	return t.join
}

// junctionJoin joins the junction to the table at the end of a many-to-many relation.
func (r *resolver) junctionJoin(t *table) *ir.Join {
	join := &ir.Join{Kind: tree.InnerJoin, Source: &t.junction.Source}
	if t.kind == tree.RightJoin {
		join.Kind = tree.LeftJoin // also keeps the rows that have no link
	}
	join.On = r.matchColumns(nil, t.junction, t.link.JunctionTo, t, t.link.To)
	t.junction.join = join
	return join
}

// matchParent appends the conditions that tie the end of a relation to its parent.
func (r *resolver) matchParent(conditions []*ir.Expr, t *table) []*ir.Expr {
	holder, columns := t.parentKey()
	conditions = r.matchColumns(conditions, holder, columns, t.parent, t.link.From)
	return r.linkConditions(conditions, t)
}

// parentKey returns the columns that hold the parent's key, and their table.
func (t *table) parentKey() (*table, []*model.Column) {
	if t.junction != nil {
		return t.junction, t.link.JunctionFrom
	}
	return t, t.link.To
}

func (r *resolver) matchColumns(conditions []*ir.Expr, left *table, leftColumns []*model.Column, right *table, rightColumns []*model.Column) []*ir.Expr {
	for i, column := range leftColumns {
		conditions = append(conditions, r.binary(tree.Eq, r.column(left, column), r.column(right, rightColumns[i])))
	}
	return conditions
}

// linkConditions appends what a relation asks of its rows besides their keys.
func (r *resolver) linkConditions(conditions []*ir.Expr, t *table) []*ir.Expr {
	if column := t.link.TypeColumn; column != nil {
		conditions = append(conditions, r.binary(tree.Eq, r.column(t, column), r.withValue(ir.Param, t.link.TypeName)))
	}
	for _, sql := range t.link.Conditions {
		conditions = append(conditions, r.joinOn(t, sql))
	}
	return conditions
}
