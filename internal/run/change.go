package run

import (
	"fmt"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Change updates or deletes the query's rows, and returns how many.
func (r *Run) Change(change compile.Change) (changed int64, err error) {
	r.use(forChange)
	err = r.writing(func() error {
		q, m, err := r.startChange(&change)
		if err != nil {
			return err
		}
		changed, err = r.guarded(q, m, change)
		return err
	})
	return changed, err
}

// startChange completes a change of the run's query. It returns a copy of that query for the change's rows, and its model.
func (r *Run) startChange(change *compile.Change) (*tree.Select, *model.Model, error) {
	r.env.Cached = false
	q := *r.query
	change.Asked = q.Deleted
	q.Deleted = rowsFor(*change, q.Deleted)
	if change.Delete {
		change.Now = r.env.Now()
	}
	m, err := r.model()
	return &q, m, err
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
	return w.guarded(q, w.model, change)
}

// guarded runs the statement of a change, unless the policies need it done under a guard.
func (r *Run) guarded(q *tree.Select, m *model.Model, change compile.Change) (int64, error) {
	update, err := r.guardedUpdateOf(q, m, change)
	switch {
	case err != nil:
		return 0, err
	case update == nil:
		return r.send(q, m, change)
	}
	return update.run()
}

func (r *Run) compileWrite(q *tree.Select, m *model.Model, change compile.Change) (compile.Statement, error) {
	return compiling(r, func() (compile.Statement, error) { return compile.Write(&r.env, q, m, change) })
}

// send compiles and runs a change, and returns how many rows it took.
func (r *Run) send(q *tree.Select, m *model.Model, change compile.Change) (int64, error) {
	st, err := r.compileWrite(q, m, change)
	if err != nil {
		return 0, err
	}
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
