package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Some databases run an EXISTS afresh for each outer row. That is linear while each related row belongs to one outer row.
// But on the path from tracks to their playlists to those playlists' tracks, a playlist is searched again for each of its
// tracks, and the work grows as a square. This file finds such tests, and related_rewrite.go turns them into nested IN,
// where each step is a set of keys that is built once.
//
// A set costs a search of its whole table, however few the outer rows are. So every other test stays an EXISTS.
//
// A planner that can build such sets by itself only needs the steps apart, and then chooses by its statistics.

// relatedTest is a resolved relation.Any or relation.All that can be turned into sets.
type relatedTest struct {
	expr  *ir.Expr
	scope *scope
	steps []*table // one for each relation of the path
	// hasCondition is true if the last of the scope's WHERE is a condition on the last step.
	hasCondition bool
	becomesSets  bool
}

// noteTest keeps a test for useSets, unless it depends on the outer row by more than its keys.
// A rule of a policy or a filter is not kept: it is part of every read of its table, and most of those read few rows.
func (r *resolver) noteTest(e *ir.Expr, s *scope, hasCondition bool) {
	rewrites := r.dialect.RepeatsExists || r.dialect.PlansNestedExists
	if !rewrites || len(r.active) > 0 || r.err != nil {
		return
	}
	test := relatedTest{expr: e, scope: s, hasCondition: hasCondition}
	for t := s.root(); t.scope == s; t = t.parent {
		if t.joinOnReadsParent(s) {
			return
		}
		test.steps = slices.Insert(test.steps, 0, t)
	}
	if hasCondition && r.mayReadOutside(s.body.Where[len(s.body.Where)-1], s) {
		return
	}
	r.tests = append(r.tests, test)
}

// joinOnReadsParent is for a step of a path, whose conditions start with those on its keys.
func (t *table) joinOnReadsParent(s *scope) bool {
	conditions := s.body.Where[:s.filtersAt]
	if t.join != nil {
		conditions = t.join.On
	}
	isParent := func(e *ir.Expr) bool { return e.Source == &t.parent.Source }
	return slices.ContainsFunc(conditions[len(t.link.From):], func(e *ir.Expr) bool { return e.Contains(isParent) })
}

// mayReadOutside reports whether a condition has a table from outside a scope, or raw SQL, which could name one.
func (r *resolver) mayReadOutside(condition *ir.Expr, s *scope) bool {
	return condition.Contains(func(e *ir.Expr) bool {
		isInside := func(t *table) bool { return e.Source == &t.Source && t.scope.isWithin(s) }
		return e.Op == ir.Fragment || e.Source != nil && !slices.ContainsFunc(r.tables, isInside)
	})
}

func (s *scope) isWithin(other *scope) bool {
	return s != nil && (s == other || s.outer().isWithin(other))
}

// useSets rewrites the tests that would search the same rows again and again. It follows the restrict pass, so that each
// table's filters go with it.
func (r *resolver) useSets() {
	if r.err != nil {
		return
	}
	// A test is noted after those inside it. Once one of those searches a whole table, EXISTS has nothing left to save.
	for i := range r.tests {
		test := &r.tests[i]
		test.becomesSets = test.becomesSets || slices.ContainsFunc(test.steps, (*table).isSearchedAgain)
		if outer := r.testOf(test.scope.outer()); outer != nil && test.becomesSets {
			outer.becomesSets = true
		}
	}
	// Rewriting moves conditions, so each test is dealt with while its outer one is still as it was resolved.
	for _, test := range r.tests {
		switch {
		case !test.becomesSets:
		case r.dialect.PlansNestedExists:
			r.nestSteps(test)
		default:
			r.rewriteAsSets(test, r.canLead(test))
		}
	}
	r.tests = nil
}

func (r *resolver) testOf(s *scope) *relatedTest {
	i := slices.IndexFunc(r.tests, func(test relatedTest) bool { return test.scope == s })
	if i < 0 {
		return nil
	}
	return &r.tests[i]
}

// canLead reports whether the database may go through a test's set and look up the outer rows by it. The outer query
// must run only once, and must need the test to be true, since IN is unknown for a NULL where EXISTS is false.
func (r *resolver) canLead(test relatedTest) bool {
	outer := test.scope.outer()
	runsOnce := outer.outer() == nil || r.testOf(outer) != nil
	return runsOnce && test.expr.Op == tree.Exists && hasUnnegated(*outer.where, test.expr)
}

func hasUnnegated(conditions []*ir.Expr, wanted *ir.Expr) bool {
	return slices.ContainsFunc(conditions, func(e *ir.Expr) bool {
		return e == wanted || (e.Op == tree.And || e.Op == tree.Or) && hasUnnegated(e.Args, wanted)
	})
}

// isSearchedAgain reports whether a step of a path lists the same parent's rows more than once.
func (t *table) isSearchedAgain() bool { return t.relation.ToMany() && t.parent.isReachedAgain() }

// isReachedAgain reports whether several of the rows on the way to a table may lead to one row of it.
func (t *table) isReachedAgain() bool {
	if t.parent == nil || t.link == nil {
		return false
	}
	isShared := t.junction != nil || !t.relation.ToMany() && !slices.Equal(t.link.From, t.parent.Model.Keys)
	return t.parent.isReachedAgain() || isShared && !t.parent.hasFewRows()
}

// hasFewRows reports whether a statement picks a table's rows by their keys, or an include by their parents'.
func (t *table) hasFewRows() bool {
	switch {
	case t.parent == nil && t.link != nil:
		return true
	case t.parent != nil && t.link != nil:
		return !t.relation.ToMany() && t.parent.hasFewRows()
	}
	isPicked := func(column *model.Column) bool { return picks(*t.scope.where, t, column) }
	isUnpicked := func(column *model.Column) bool { return !isPicked(column) }
	return len(t.Model.Keys) > 0 && !slices.ContainsFunc(t.Model.Keys, isUnpicked) ||
		slices.ContainsFunc(t.Model.Columns, func(column *model.Column) bool { return isUnique(column) && isPicked(column) })
}

// fewValues is the longest list of keys for which searching row by row is taken to be the cheaper way.
const fewValues = 16

// picks reports whether conditions allow a column only one value, or a few.
func picks(conditions []*ir.Expr, t *table, column *model.Column) bool {
	return slices.ContainsFunc(conditions, func(e *ir.Expr) bool {
		if e.Op == tree.And {
			return picks(e.Args, t, column)
		}
		hasFewValues := e.Op == tree.Eq && e.Right.Op == ir.Typed || e.Op == tree.In && len(e.Values) <= fewValues
		return hasFewValues && e.Left.Op == ir.Column && e.Left.Source == &t.Source && e.Left.Column == column
	})
}

// isUnique goes by bun's tag. A tag with a name makes a group of columns unique, and not each one.
func isUnique(column *model.Column) bool {
	if column.Field == nil {
		return false
	}
	group, isTagged := column.Field.Tag.Option("unique")
	return isTagged && group == ""
}
