package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// assignments returns the SET clause of a change, which is empty only for one that removes rows, or after an error.
func (r *resolver) assignments(t *table, change Change) []ir.Assignment {
	m := t.Model
	tableRules := r.rulesOf(m)
	softDelete := tableRules.SoftDelete
	if change.Delete && (change.Force || softDelete == nil) {
		return nil
	}
	set := make([]ir.Assignment, 0, len(change.Assignments)+len(change.Values)+2)
	switch {
	case change.Delete:
		mark, err := softDelete.Encode(tableRules.DeletedMark(change.Now))
		r.fail(err)
		set = append(set, r.store(softDelete, mark))
	case change.Restore && softDelete == nil:
		r.invalid("%s has no soft delete, so there is nothing to restore", m.Name)
	case change.Restore:
		set = append(set, r.store(softDelete, r.liveMark(tableRules)))
	case len(change.Assignments) == 0 && len(change.Values) == 0 && len(change.Rows) == 0 && !change.OnlyVersion:
		r.invalid("Update needs at least one assignment")
	}
	for _, v := range change.Values {
		set = append(set, r.assignToRow(t, v))
	}
	set = append(set, r.assignToEach(t, change.Rows)...)
	r.proposed = proposed{change.Proposal, t}
	for _, a := range change.Assignments {
		next := r.assignment(t, a)
		if r.err != nil {
			return nil
		}
		set = slices.DeleteFunc(set, assigns(next.Column)) // the last one for a column wins
		set = append(set, next)
	}
	r.proposed = proposed{}
	for _, tenant := range r.tenants(m) {
		if i := slices.IndexFunc(set, assigns(tenant.Column)); i >= 0 {
			r.fail(tenant.Check(storedValue(set[i])))
		}
	}
	if version := m.Version; version != nil && !slices.ContainsFunc(set, assigns(version)) {
		current := tree.WithValue(tree.Coalesce, &tree.Node{Op: tree.Name, Text: version.Name}, 0)
		set = append(set, ir.Assignment{Column: version, Value: r.exprOf(tree.WithValue(tree.Add, current, 1))})
	}
	return r.withStamp(set, m)
}

func assigns(column *model.Column) func(ir.Assignment) bool {
	return func(a ir.Assignment) bool { return a.Column == column }
}

// isComputed reports whether only the database knows an assignment's value.
func isComputed(a ir.Assignment) bool { return a.Value.Op != ir.Stored && a.Value.Op != ir.Restored }

// storedValue returns nil for an assignment whose value the database computes.
func storedValue(a ir.Assignment) any {
	if isComputed(a) {
		return nil
	}
	return a.Value.Value
}

func (r *resolver) assignment(t *table, a tree.Assignment) ir.Assignment {
	if a.Column == nil {
		r.invalid("an Assignment is its type's zero value; build it with Set")
		return ir.Assignment{}
	}
	target := r.operand(a.Column)
	if !target.isIn(t) || target.column.Generated {
		r.invalid("%s is not a column of %s that can be written", describe(target), t.Model.Name)
		return ir.Assignment{}
	}
	if a.Value.Op != tree.Value {
		return ir.Assignment{Column: target.column, Value: r.computedFor(target.column, a.Value)}
	}
	return r.assignValue(target.column, a.Value.Value)
}

// computedFor resolves an expression to store in a column.
func (r *resolver) computedFor(column *model.Column, n *tree.Node) *ir.Expr {
	if n.Op == tree.Case {
		return r.caseFor(column, n)
	}
	var e *ir.Expr
	r.within(setClause, func() { e = r.exprOf(n) })
	isArithmetic := e.Op == tree.Add || e.Op == tree.Sub || e.Op == tree.Mul || e.Op == tree.Div
	if !isArithmetic || !r.isDecimalInText(column) {
		return e
	}
	e = r.unary(ir.FromNumber, e)
	e.Like = column
	return e
}

// assignToRow is for the row writer, whose values may be those that were read from the row. Such a one keeps its spelling.
func (r *resolver) assignToRow(t *table, v model.ColumnValue) ir.Assignment {
	if v.Default && r.dialect.DefaultKeyword {
		return ir.Assignment{Column: v.Column, Value: r.node(ir.DefaultValue)}
	}
	a := r.assignValue(v.Column, v.Value)
	if r.dialect.HasSpellings(a.Value.Value) {
		a.Value.Op = ir.Restored
		a.Value.Left = r.expr(columnOperand(columnAt(t, v.Column)))
	}
	return a
}

func (r *resolver) assignValue(column *model.Column, v any) ir.Assignment {
	if column.Generated {
		r.invalid("%s is not a column of %s that can be written", column, column.Model.Name)
	}
	if column.UpdatesToNull(v) {
		return r.store(column, nil)
	}
	encoded, err := r.dialect.Storable(column, v)
	r.fail(err)
	return r.store(column, encoded)
}

func (r *resolver) store(column *model.Column, encoded any) ir.Assignment {
	e := r.withValue(ir.Stored, encoded)
	e.Like = column
	return ir.Assignment{Column: column, Value: e}
}
