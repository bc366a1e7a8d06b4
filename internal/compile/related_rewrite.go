package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// rewriteAsSets turns a restricted test, in place, from the first of these forms into the second:
//
//	EXISTS (SELECT 1 FROM b JOIN c ON c.b_id = b.id WHERE b.a_id = a.id AND condition)
//	a.id IN (SELECT b.a_id FROM b WHERE b.id IN (SELECT c.b_id FROM c WHERE condition))
func (r *resolver) rewriteAsSets(test relatedTest, canLead bool) {
	inner := test.nested(func(t *table, step *ir.Select) *ir.Expr {
		step.Where = step.Where[len(t.link.From):]
		return r.parentIn(t, step)
	})
	switch {
	case canLead:
	case test.expr.Op == ir.NotExists:
		inner = r.unary(ir.IsNotTrue, inner)
	default:
		inner = r.unary(tree.Not, r.unary(ir.IsNotTrue, inner))
	}
	inner.Shared, inner.Kind = test.expr.Shared, test.expr.Kind
	*test.expr = *inner
}

// nestSteps gives each step of a restricted test an EXISTS of its own, so that the planner knows that one match is enough:
//
//	EXISTS (SELECT 1 FROM b WHERE b.a_id = a.id AND EXISTS (SELECT 1 FROM c WHERE c.b_id = b.id AND condition))
func (r *resolver) nestSteps(test relatedTest) {
	outermost := test.nested(func(_ *table, step *ir.Select) *ir.Expr {
		step.Items = test.scope.body.Items
		return r.withQuery(tree.Exists, step)
	})
	test.expr.Query = outermost.Query
}

// nested makes a query of each step, from the last to the first. Its conditions start with those on its parent's key.
// Wrap turns it into a condition, which goes into the step before it, or for the first step is returned.
func (test relatedTest) nested(wrap func(t *table, step *ir.Select) *ir.Expr) *ir.Expr {
	// The WHERE has the conditions of the first step, and then the one on the last.
	ofFirstStep := test.scope.body.Where
	var inner *ir.Expr
	if test.hasCondition {
		last := len(ofFirstStep) - 1
		ofFirstStep, inner = ofFirstStep[:last], ofFirstStep[last]
	}
	for _, t := range slices.Backward(test.steps) {
		conditions := ofFirstStep
		if t.join != nil {
			conditions = t.join.On
		}
		step := &ir.Select{From: &t.Source, Where: slices.Clone(conditions)}
		if t.junction != nil {
			step.Joins = append(step.Joins, t.junction.join)
		}
		if t == test.scope.root() {
			for _, path := range test.scope.paths {
				step.Joins = append(step.Joins, path.join)
			}
		}
		if inner != nil {
			step.Where = append(step.Where, inner)
		}
		inner = wrap(t, step)
	}
	return inner
}

// parentIn makes a query on a step of a path select its parents' keys, and returns the condition that the parent is among them.
func (r *resolver) parentIn(t *table, set *ir.Select) *ir.Expr {
	holder, columns := t.parentKey()
	key := r.node(ir.Tuple)
	for i, column := range columns {
		set.Items = append(set.Items, ir.Item{Expr: r.unary(ir.Comparable, r.column(holder, column))})
		key.Args = append(key.Args, r.withoutCollation(t.parent, t.link.From[i]))
	}
	in := r.withQuery(tree.InQuery, set)
	in.Left = key
	if len(key.Args) == 1 {
		in.Left = key.Args[0]
	}
	return in
}

// withoutCollation returns a parent's column for the left side of IN. A comparison takes its collation from the left,
// and a relation compares by the child's. A subquery has no collation, and keeps its column's affinity.
// It also keeps the column's index from being used, so an integer, to which no collation applies, is left bare.
func (r *resolver) withoutCollation(parent *table, column *model.Column) *ir.Expr {
	e := r.unary(ir.Comparable, r.column(parent, column))
	if column.Kind.IsInteger() {
		return e
	}
	return r.withQuery(tree.Subquery, &ir.Select{Items: []ir.Item{{Expr: e}}})
}
