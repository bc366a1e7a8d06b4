package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/engine/constraint"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file tells the engine what a failed statement wrote, so that its error can name the columns at fault.

func (r *Run) explainInsert(in *ir.Insert, st compile.Statement, err error) error {
	if err == nil {
		return nil
	}
	w := &constraint.Write{Model: in.Model, Columns: in.Columns, Values: in.Values, Args: st.Args, ByColumn: in.ByColumn}
	if in.OnConflict != nil {
		w.Verb = constraint.Update
	}
	return r.engine.Explain(r.env.Context, w, err)
}

func (r *Run) explainChange(q *tree.Select, m *model.Model, change compile.Change, st compile.Statement, err error) error {
	w := &constraint.Write{Model: m, Verb: constraint.Delete, Args: st.Args}
	if !change.Delete {
		w.Verb = constraint.Update
		w.Columns, w.Values, _ = compile.Assigned(&r.env, q, m, change) // without them, fewer fields are named
	}
	return r.engine.Explain(r.env.Context, w, err)
}

func (r *Run) explainRaw(err error) error {
	if err == nil {
		return nil
	}
	return r.engine.Explain(r.env.Context, new(constraint.Write), err)
}

// ExplainCommit is for the error of a commit that followed edits of the chain's model, each with its values.
// A constraint that is deferred fails only then.
func (r *Run) ExplainCommit(edits [][]model.ColumnValue, err error) error {
	m, unknown := r.model()
	if unknown != nil {
		return err
	}
	w := &constraint.Write{Model: m, Verb: constraint.Update}
	for _, c := range m.Columns {
		if slices.ContainsFunc(edits, func(edit []model.ColumnValue) bool { return hasValueFor(edit, c) }) {
			w.Columns = append(w.Columns, c)
		}
	}
	if len(w.Columns) == 0 {
		w.Verb = constraint.Delete
	}
	for _, edit := range edits {
		row := make([]any, len(w.Columns))
		for _, v := range edit {
			if at := slices.Index(w.Columns, v.Column); at >= 0 {
				row[at], _ = v.Column.Encode(v.Value) // it has been written, so it can be encoded
			}
		}
		w.Values = append(w.Values, row...)
	}
	return r.engine.Explain(r.env.Context, w, err)
}
