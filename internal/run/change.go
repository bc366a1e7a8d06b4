package run

import (
	"fmt"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Change updates or deletes the query's rows, and returns how many.
func (r *Run) Change(change compile.Change) (int64, error) {
	r.use(forChange)
	r.env.Cached = false
	q := *r.query
	q.Deleted = rowsFor(change, q.Deleted)
	if change.Delete {
		change.Now = r.env.Now()
	}
	var m *model.Model
	st, err := compiling(r, func() (st compile.Statement, err error) {
		m, err = compile.ModelOf(&r.env, &q)
		if err != nil {
			return st, err
		}
		return compile.Write(&r.env, &q, m, change)
	})
	if err != nil {
		return 0, err
	}
	return r.guarded(st, &q, m, change)
}

// rowsFor returns which rows a change is for, given those that its query asks for: deleted ones to restore,
// live ones to mark as deleted, and any to remove.
func rowsFor(change compile.Change, asked tree.Deleted) tree.Deleted {
	switch {
	case change.Restore:
		return tree.OnlyDeleted
	case !change.Delete, asked == tree.OnlyDeleted:
		return asked
	case change.Force:
		return tree.WithDeleted
	}
	return tree.WithoutDeleted
}

// write is Change for a query on the writer's model.
func (w *writer) write(q *tree.Select, change compile.Change) (int64, error) {
	st, err := compiling(w.Run, func() (compile.Statement, error) { return compile.Write(&w.env, q, w.model, change) })
	if err != nil {
		return 0, err
	}
	return w.guarded(st, q, w.model, change)
}

// guarded runs the statement of a change, unless the policies need it done under a guard.
func (r *Run) guarded(st compile.Statement, q *tree.Select, m *model.Model, change compile.Change) (int64, error) {
	if change.Delete {
		return r.rowsAffected(st, q, m, change)
	}
	g, err := r.guardFor(m, tree.Update)
	if err != nil {
		return 0, err
	}
	if g == nil {
		return r.rowsAffected(st, q, m, change)
	}
	update, err := g.updateOf(q, change)
	switch {
	case err != nil:
		return 0, err
	case update == nil:
		return r.rowsAffected(st, q, m, change)
	}
	return update.run()
}

// send compiles and runs a change for its guard.
func (g *guard) send(q *tree.Select, change compile.Change) (int64, error) {
	st, err := compiling(g.Run, func() (compile.Statement, error) { return compile.Write(&g.env, q, g.table, change) })
	if err != nil {
		return 0, err
	}
	return g.rowsAffected(st, q, g.table, change)
}

func (r *Run) rowsAffected(st compile.Statement, q *tree.Select, m *model.Model, change compile.Change) (int64, error) {
	if err := r.engine.KeepConstraints(r.env.Context, m); err != nil {
		return 0, err
	}
	result, err := r.engine.Exec(r.env.Context, r.writeRequest(st, m))
	if err != nil {
		return 0, r.explainChange(q, m, change, st, err)
	}
	n, err := result.RowsAffected()
	if err != nil {
		return 0, fmt.Errorf("sesame: %w", err)
	}
	return n, nil
}
