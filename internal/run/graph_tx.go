package run

import (
	"database/sql"
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
)

// writerOf returns the model's writer, in a run that shares the graph's transaction and its time.
func (g *graph) writerOf(m *model.Model) (*writer, error) {
	if w := g.writers[m]; w != nil {
		return w, nil
	}
	r, err := From(g.engine, m.Type).Start(g.env.Context)
	if err != nil {
		return nil, err
	}
	r.env.Time = g.env.Now()
	w, err := r.writer(m.Type, nil)
	if err != nil {
		r.End()
		return nil, err
	}
	g.writers[m] = w
	return w, nil
}

// writingGraph collects a graph and writes it, all or nothing. Unless that commits, the structs are put back as they came.
func (r *Run) writingGraph(collect, write func(*graph) error) error {
	g := newGraph(r)
	if err := collect(g); err != nil {
		return err
	}
	isCommitted, isUsed := false, false
	defer func() { g.end(isCommitted) }() // also if a hook panics
	err := r.outlastingDeadlocks(func() error {
		if isUsed {
			g.end(false)
			g = newGraph(r)
			if err := collect(g); err != nil {
				return err
			}
		}
		isUsed = true
		return write(g)
	})
	isCommitted = err == nil
	return err
}

// outlastingDeadlocks is atomically for writers who may lock the same rows in different orders. Locks on gaps could make
// them meet again and again, so the later attempts have an isolation level that takes none.
func (r *Run) outlastingDeadlocks(statements func() error) error {
	if !r.engine.Dialect().ReadsSnapshot || r.engine.Tx(r.env.Context) != nil {
		return r.atomically(upsertAttempts, statements)
	}
	err := r.atomically(guardAttempts, statements)
	if errors.Is(err, fault.ErrSerialization) {
		return r.atomicallyAt(sql.LevelReadCommitted, upsertAttempts, statements)
	}
	return err
}

func (g *graph) end(isCommitted bool) {
	for _, w := range g.writers {
		w.End()
	}
	if isCommitted {
		return
	}
	for _, before := range slices.Backward(g.undo) {
		before.restore()
	}
}
