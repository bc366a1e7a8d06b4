package run

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Change updates or deletes the query's rows, and returns how many.
func (r *Run) Change(change compile.Change) (int64, error) {
	n, err := r.change(change)
	if err != nil && r.catalogMayBeOld(err) {
		return r.change(change)
	}
	return n, err
}

func (r *Run) change(change compile.Change) (int64, error) {
	m, err := compile.ModelOf(&r.env, r.query)
	if err != nil {
		return 0, err
	}
	q := *r.query
	aim(&q, &change)
	return r.write(&q, m, change)
}

// aim points a query at the rows that a change is for: deleted ones to restore, live ones to mark, any to remove.
func aim(q *tree.Select, change *compile.Change) {
	switch {
	case change.Restore:
		q.Deleted = tree.OnlyDeleted
	case !change.Delete, q.Deleted == tree.OnlyDeleted:
	case change.Force:
		q.Deleted = tree.WithDeleted
	default:
		q.Deleted = tree.WithoutDeleted
	}
	if change.Delete {
		change.Now = time.Now().Truncate(time.Microsecond)
	}
}

func (r *Run) write(q *tree.Select, m *model.Model, change compile.Change) (int64, error) {
	st, err := compile.Write(&r.env, q, m, change)
	if err != nil {
		return 0, err
	}
	r.request = engine.Request{Statement: st, Writes: true, Table: m.CacheName}
	result, err := r.engine.Exec(r.env.Context, &r.request)
	if err != nil {
		return 0, err
	}
	n, err := result.RowsAffected()
	if err != nil {
		return 0, fmt.Errorf("sesame: %w", err)
	}
	return n, nil
}

// updates reports whether writing a whole row sets a column.
func (w *writer) updates(c *model.Column) bool {
	if c.Key || c.Generated || c.AutoIncrement || c == w.model.Version {
		return false
	}
	if w.selected != nil {
		return slices.Contains(w.selected, c)
	}
	return c.Field == nil || !c.Field.SkipUpdate()
}

// ChangeRow updates or deletes one row, found by its key and its version among the query's rows.
func (r *Run) ChangeRow(rowType reflect.Type, row mem.Ptr, change compile.Change) error {
	w, err := r.writer(rowType, []mem.Ptr{row})
	if err != nil {
		return err
	}
	rules, err := w.engine.Rules(w.model)
	if err != nil {
		return err
	}
	var softDelete *model.Column
	if rules.SoftDelete != nil {
		softDelete = w.model.Column(rules.SoftDelete.Name)
	}
	err = w.prepare(row, func(db *bun.DB, row any) bun.Query {
		if change.Delete {
			return db.NewDelete().Model(row)
		}
		return db.NewUpdate().Model(row)
	})
	if err != nil {
		return err
	}
	key, err := w.matching(row, w.model.Keys)
	if err != nil {
		return err
	}
	q := *r.query
	q.Where, q.Columns = tree.Combine(tree.And, q.Where, key), nil
	if aim(&q, &change); !change.Delete {
		change.Assignments = w.assignments(row, softDelete)
	}
	version, err := w.changeRow(row, &q, change)
	removed := change.Delete && (change.Force || rules.SoftDelete == nil)
	if err != nil || removed {
		return err
	}
	if change.Delete && softDelete != nil {
		err = w.set(row, softDelete, compile.DeletedMark(rules, change.Now))
	}
	if version != nil && err == nil {
		err = w.set(row, w.model.Version, *version+1)
	}
	return err
}

func (w *writer) assignments(row mem.Ptr, softDelete *model.Column) []tree.Assignment {
	assignments := make([]tree.Assignment, 0, len(w.model.Columns))
	nodes := make([]tree.Node, 0, 2*len(w.model.Columns))
	for _, c := range w.model.Columns {
		if !w.updates(c) || c == softDelete && w.selected == nil {
			continue
		}
		// A zero that stands for "the database fills this in", such as a creation time, is not a new value.
		v, state := w.field(row, c)
		if state == defaulted && (w.isRow() || c.Field.NullZero && c.NotNull && w.selected == nil) {
			continue
		}
		nodes = append(nodes, tree.Node{Op: tree.Name, Text: c.Name}, tree.Node{Op: tree.Value, Value: v})
		assignments = append(assignments, tree.Assignment{Column: &nodes[len(nodes)-2], Value: &nodes[len(nodes)-1]})
	}
	if len(assignments) == 0 { // it still finds the row and counts as a version
		key := named(w.model.Keys[0])
		assignments = append(assignments, tree.Assignment{Column: key, Value: key})
	}
	return assignments
}

// changeRow returns the version that the row had, if it has one.
func (w *writer) changeRow(row mem.Ptr, q *tree.Select, change compile.Change) (version *int64, err error) {
	current := *q
	if c := w.model.Version; c != nil {
		if v, state := w.field(row, c); state == given || !w.isRow() {
			encoded, err := c.Encode(v)
			if err != nil {
				return nil, err
			}
			n, _ := encoded.(int64)
			version = &n
			current.Where = tree.Combine(tree.And, q.Where, tree.WithValue(tree.Eq, tree.WithValue(tree.Coalesce, named(c), 0), n))
		}
	}
	if n, err := w.write(&current, w.model, change); err != nil || n > 0 {
		return version, err
	}
	// MySQL may also count no row because nothing in it changed.
	w.env.Context = engine.OnPrimary(w.env.Context)
	switch found, err := w.exists(q); {
	case err != nil:
		return nil, err
	case found && version != nil:
		return nil, fault.New(fault.ErrStaleVersion, "the row of %s has changed since version %d", w.model.Name, *version)
	case !found || change.Delete:
		return nil, w.notFound()
	}
	return nil, nil
}

func (w *writer) notFound() error {
	return fault.New(fault.ErrNotFound, "%s has no row with that key", w.model.Name)
}
