package compile

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// restrictAll is the restrict pass: the only place that adds soft delete, global filters and policies to a statement.
// A filter's condition may bring in more tables, which join the end of the list and are restricted like any other.
func (r *resolver) restrictAll() {
	for i := 0; i < len(r.tables) && r.err == nil; i++ {
		if t := r.tables[i]; !t.Restricted {
			r.restrict(t)
		}
	}
}

func (r *resolver) restrict(t *table) {
	r.surroundings = t.scope.inside
	tableRules := r.rulesOf(t.Model)
	if t.Raw != nil && r.hidesRows(t, tableRules) {
		r.invalid("FromRaw cannot be used on %s, which has soft delete, a global filter or a policy", t.Model.Name)
	}
	conditions := r.conditionsFor(t, tableRules)
	if t.reached != nil {
		conditions = append(conditions, t.reached)
	}
	t.Restricted = true
	if r.dialect.LosesNestedSubqueries && t != r.tables[0] {
		r.keepFromJoining(conditions)
	}
	switch {
	case len(conditions) == 0:
	case t.isFilteredFirst():
		whole := t.Source
		t.Query = r.everythingFrom(&whole)
		t.Query.Where = conditions
	case t.join != nil:
		t.join.On = append(t.join.On, conditions...)
	default:
		*t.scope.where = slices.Insert(*t.scope.where, t.scope.filtersAt, conditions...)
	}
}

// keepFromJoining puts each condition that has an EXISTS or an IN in a form that the database does not turn into a join.
func (r *resolver) keepFromJoining(conditions []*ir.Expr) {
	for i, condition := range conditions {
		if condition.Contains(func(e *ir.Expr) bool { return e.Query != nil && e.Op != tree.Subquery }) {
			conditions[i] = r.binary(tree.Eq, r.unary(ir.OneIfTrue, condition), r.verbatim("1"))
		}
	}
}

// isFilteredFirst reports whether a table must be replaced by a query for its allowed rows. A cross join has no ON clause,
// and a right join keeps rows that a condition in ON or WHERE would wrongly keep or drop.
func (t *table) isFilteredFirst() bool {
	if t.kind == tree.RightJoin || t.kind == tree.CrossJoin {
		return true
	}
	s := t.scope
	besideRightJoin := slices.ContainsFunc(s.tables, func(other *table) bool { return other.kind == tree.RightJoin })
	return besideRightJoin && t.junction == nil && slices.Contains(s.tables, t)
}

var noRules = new(rules.Table)

func (r *resolver) rulesOf(m *model.Model) *rules.Table {
	tableRules, err := r.env.rules(m)
	if err != nil {
		r.fail(err)
		return noRules
	}
	return tableRules
}

func (r *resolver) hidesRows(t *table, tableRules *rules.Table) bool {
	return tableRules.SoftDelete != nil && t.deleted != tree.WithDeleted || slices.ContainsFunc(tableRules.Filters, r.applies)
}

// applies leaves out a filter that is lifted, and one that has led back to its own table.
func (r *resolver) applies(f rules.Applied) bool {
	isSame := func(active rules.Applied) bool { return active.Filter == f.Filter && active.Model.SameTable(f.Model) }
	return !slices.Contains(r.lifted, f.Name) && !slices.ContainsFunc(r.active, isSame)
}

// conditionsFor returns what a table's rows must meet.
func (r *resolver) conditionsFor(t *table, tableRules *rules.Table) []*ir.Expr {
	conditions := r.listSlab.list(1 + len(tableRules.Filters))
	switch {
	case t.justWritten:
	case tableRules.SoftDelete == nil && t.deleted == tree.OnlyDeleted:
		r.invalid("%s has no soft delete, so it has no deleted rows", t.Model.Name)
	case tableRules.SoftDelete != nil && t.deleted != tree.WithDeleted:
		conditions = append(conditions, r.softDelete(t, tableRules))
	}
	for _, f := range tableRules.Filters {
		switch {
		case !r.applies(f), (t.justWritten || t.isChosen) && !f.IsTenant():
		case f.IsPolicy():
			conditions = r.appendPolicy(conditions, t, f)
		default:
			if condition := r.evaluate(f.Filter).condition; condition != nil {
				conditions = append(conditions, r.filterCondition(t, f, condition))
			}
		}
	}
	if unseen := r.unseen; unseen.keys != nil && !t.justWritten && t.Model.SameTable(unseen.model) {
		conditions = append(conditions, r.unary(ir.IsNotTrue, r.hasKey(t, unseen.model.Keys, unseen.keys)))
	}
	return conditions
}

// filterCondition resolves a filter's condition in a scope that holds its table alone, as the filter's own model.
// Its subqueries get their usual aliases whatever the statement has taken, so that raw SQL in them means their tables.
func (r *resolver) filterCondition(t *table, f rules.Applied, condition *tree.Node) *ir.Expr {
	outside := r.surroundings
	r.scope = nil
	r.aliases = r.aliasSlab.new()
	*r.aliases = append(r.nameSlab.list(1), t.Alias)
	r.active = append(slices.Clip(r.active), f)
	s := r.push(noQuery)
	s.noJoins = true
	same := r.tableSlab.new()
	*same = table{Source: ir.Source{Model: f.Model, Alias: t.Alias}, scope: s}
	s.tables = append(s.tables, same)
	resolved := r.condition(condition)
	r.surroundings = outside
	return resolved
}

type evaluatedFilter struct {
	filter    *rules.Filter
	action    tree.Action // of a policy
	condition *tree.Node
	tenant    any
}

// evaluate calls a filter's function, once in a run.
func (r *resolver) evaluate(f *rules.Filter) evaluatedFilter {
	if i := slices.IndexFunc(r.env.evaluated, func(e evaluatedFilter) bool { return e.filter == f }); i >= 0 {
		return r.env.evaluated[i]
	}
	e := evaluatedFilter{filter: f}
	var err error
	if f.Tenant != nil {
		e.tenant, err = f.Tenant(r.env.Context)
		e.condition = tree.WithValue(tree.Eq, &tree.Node{Op: tree.Name, Text: f.Column}, e.tenant)
	} else {
		var cond tree.Cond
		cond, err = f.Cond(r.env.Context)
		e.condition = tree.NodeOf(cond)
	}
	if err != nil {
		r.fail(fmt.Errorf("sesame: filter %q: %w", f.Name, err))
		return e
	}
	r.env.evaluated = append(r.env.evaluated, e)
	return e
}

// softDelete returns the condition for the live rows, or for the deleted ones if the table shows only those.
func (r *resolver) softDelete(t *table, tableRules *rules.Table) *ir.Expr {
	column := r.column(t, tableRules.SoftDelete)
	mark := r.liveMark(tableRules)
	live := r.node(tree.Or)
	live.Args = r.listSlab.list(2)
	if mark != nil {
		live.Args = append(live.Args, r.binary(tree.Eq, column, r.typed(mark, column.Kind)))
	}
	if mark == nil || !tableRules.SoftDelete.NotNull {
		live.Args = append(live.Args, r.unary(tree.IsNull, column))
	}
	if t.deleted != tree.OnlyDeleted {
		return live
	}
	live.Bare = true
	return r.unary(tree.Not, live)
}

// liveMark returns what the soft-delete column holds in a row that is not deleted.
func (r *resolver) liveMark(tableRules *rules.Table) any {
	column := tableRules.SoftDelete
	switch {
	case tableRules.IsFlag:
		return false
	case column.Field.NullZero:
		return nil
	}
	mark, err := column.Encode(reflect.Zero(column.Type).Interface())
	r.fail(err)
	return mark
}
