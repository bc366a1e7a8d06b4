package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

func (r *resolver) column(t *table, column *model.Column) *ir.Expr {
	if t.derived != nil {
		if op := r.derivedColumn(t, column); op.output != nil {
			return r.outputExpr(op)
		}
	}
	e := r.node(ir.Column)
	e.Source = &t.Source
	e.Column, e.Like, e.Kind = column, column, column.Kind
	return e
}

// reach returns the column at a place, and joins the to-one relations on the way to it.
func (r *resolver) reach(p place) *ir.Expr {
	t := p.table
	for i, relation := range p.path {
		if relation.ToMany() {
			r.invalid("%s leads to many rows: use relation.Any, or join it", relation.Name)
			return r.failed()
		}
		if t.scope.noJoins {
			return r.reachBySubquery(t, p.path[i:], p.column)
		}
		t = r.pathJoin(t, relation)
	}
	return r.column(t, p.column)
}

// pathJoin returns the table at the end of a to-one relation, and joins it in its parent's scope unless it is there.
func (r *resolver) pathJoin(parent *table, relation *model.Relation) *table {
	s := parent.scope
	if t := joinedTo(parent, relation, s.tables); t != nil {
		return t
	}
	if t := joinedTo(parent, relation, s.paths); t != nil {
		return t
	}
	t := r.follow(parent, relation, tree.LeftJoin)
	t.scope = s
	s.paths = append(s.paths, t)
	return t
}

func (r *resolver) reachBySubquery(start *table, path []*model.Relation, column *model.Column) *ir.Expr {
	s := r.openRelated(start, path)
	r.selectOnly(s, r.column(s.root(), column))
	e := r.withQuery(tree.Subquery, r.close(s))
	e.Column = column
	return e
}

// openRelated starts a subquery over the rows at the end of a path. Names in it mean that table first, then the outer ones.
func (r *resolver) openRelated(start *table, path []*model.Relation) *scope {
	s := r.push(noQuery)
	end := r.follow(start, path[0], tree.InnerJoin)
	r.startFrom(s, end)
	s.body.Where = r.matchParent(s.body.Where, end)
	s.filtersGoHere()
	for _, relation := range path[1:] {
		end = r.follow(end, relation, tree.InnerJoin)
		s.body.Joins = append(s.body.Joins, r.join(end))
	}
	s.tables = append(s.tables, end)
	return s
}

// related resolves a test or a count of related rows.
func (r *resolver) related(n *tree.Node) *ir.Expr {
	start, path := r.relationPath(relatedMethods[n.Op], n.Left)
	if len(path) == 0 {
		return r.failed()
	}
	// After a join the earlier steps mean the joined row, as they do in a column's path.
	last := len(path) - 1
	prefix := place{table: start, path: path[:last]}.shortened()
	s := r.openRelated(prefix.table, path[last-len(prefix.path):])
	s.root().via = n.Left.Ref
	switch {
	case n.Op == tree.RelatedAll:
		// A row for which the condition is unknown does not satisfy it.
		s.and(r.unary(ir.IsNotTrue, r.condition(n.Right)))
	case n.Right != nil:
		s.and(r.condition(n.Right))
	}
	if n.Op == tree.RelatedCount {
		r.selectOnly(s, r.node(tree.Count))
		return r.withQuery(tree.Subquery, r.close(s))
	}
	r.selectOnly(s, r.verbatim("1"))
	test := r.withQuery(tree.Exists, r.close(s))
	if n.Op == tree.RelatedAll {
		test.Op = ir.NotExists
	}
	r.noteTest(test, s, n.Right != nil)
	return test
}

var relatedMethods = map[tree.Op]string{tree.RelatedAny: "relation.Any", tree.RelatedAll: "relation.All", tree.RelatedCount: "fluent.CountOf"}
