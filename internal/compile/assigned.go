package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Assigned returns what a change that [Write] has compiled sets, in the statement's order.
// A value that the database computes is ir.Default.
func Assigned(env *Env, q *tree.Select, m *model.Model, change Change) (columns []*model.Column, values []any, err error) {
	r := begin(env)
	defer r.release()
	s := r.open(q, m)
	s.noJoins = true
	for _, a := range r.assignments(s.root(), change) {
		var v any = ir.Default{}
		if a.Value.Op == ir.Stored || a.Value.Op == ir.Restored {
			v = a.Value.Value
		}
		columns, values = append(columns, a.Column), append(values, v)
	}
	return columns, values, r.err
}
