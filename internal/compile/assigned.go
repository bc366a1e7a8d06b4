package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Assigned returns what a change that [Write] has compiled sets, in the statement's order.
// A value that the database computes is ir.Default.
func Assigned(env *Env, q *tree.Select, m *model.Model, change Change) (columns []*model.Column, values []any, err error) {
	r := begin(env)
	defer r.release()
	s := r.open(r.onTable(q, m, change), m)
	s.noJoins = true
	for _, a := range r.assignments(s.root(), change) {
		var v any = ir.Default{}
		if !isComputed(a) {
			v = a.Value.Value
		}
		columns, values = append(columns, a.Column), append(values, v)
	}
	return columns, values, r.err
}

// ActionOf returns the action whose rule a change needs, which [Write] has compiled.
func ActionOf(env *Env, q *tree.Select, m *model.Model, change Change) (tree.Action, error) {
	r := begin(env)
	defer r.release()
	s := r.open(r.onTable(q, m, change), m)
	s.noJoins = true
	action := r.actionOf(s.root(), change, r.assignments(s.root(), change))
	return action, r.err
}

func (r *resolver) actionOf(t *table, change Change, set []ir.Assignment) tree.Action {
	if change.Delete {
		return tree.Delete
	}
	tableRules := r.rulesOf(t.Model)
	mayMark := func(a ir.Assignment) bool {
		if !a.Column.SameName(tableRules.SoftDelete) {
			return false
		}
		return isComputed(a) || !value.IsUnset(a.Value.Value) && !value.Same(a.Value.Value, r.liveMark(tableRules), a.Column.Kind)
	}
	if r.err == nil && tableRules.SoftDelete != nil && slices.ContainsFunc(set, mayMark) {
		return tree.Mark
	}
	return tree.Update
}
