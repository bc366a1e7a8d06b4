package run

import (
	"errors"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// UpdateRow writes a row to the one of the query's rows that has its key and its version.
func (r *Run) UpdateRow(rowType reflect.Type, row mem.Ptr) error {
	r.use(forUpdateRow)
	return r.writing(func() error { return r.updateRow(rowType, row) })
}

func (r *Run) updateRow(rowType reflect.Type, row mem.Ptr) error {
	w, key, err := r.rowWriter(rowType, row, updating)
	if err != nil {
		return err
	}
	values, err := w.updatedValues(row)
	if err != nil {
		return err
	}
	return w.update(row, key, values)
}

// updatedValues returns what an update of a row stores.
func (w *writer) updatedValues(row mem.Ptr) ([]model.ColumnValue, error) {
	softDelete, err := w.softDeleteColumn()
	if err != nil {
		return nil, err
	}
	values := make([]model.ColumnValue, 0, len(w.model.Columns))
	for _, c := range w.model.Columns {
		if v, ok := w.updatedValue(row, c, softDelete); ok {
			resets := w.selected == nil && c.ResetsToDefault(v) && !slices.Contains(w.keepZero, c)
			values = append(values, model.ColumnValue{Column: c, Value: v, Default: resets})
		}
	}
	return values, nil
}

// DeleteRow deletes the one of the query's rows that has a row's key and its version.
func (r *Run) DeleteRow(rowType reflect.Type, row mem.Ptr) error {
	r.use(forDeleteRow)
	w, key, err := r.rowWriter(rowType, row, deleting)
	if err != nil {
		return err
	}
	return w.delete(row, key)
}

// rowWriter prepares one row, and returns its writer and the condition on its key.
func (r *Run) rowWriter(rowType reflect.Type, row mem.Ptr, op operation) (*writer, *tree.Node, error) {
	w, err := r.writer(rowType, []mem.Ptr{row})
	if err != nil {
		return nil, nil, err
	}
	if err := w.prepare(row, op); err != nil {
		return nil, nil, err
	}
	key, err := w.matching(row, w.model.Keys)
	return w, key, err
}

// softDeleteColumn returns nil if the table has no soft delete, or the model leaves its column out.
func (w *writer) softDeleteColumn() (*model.Column, error) {
	rules, err := w.engine.Rules(w.model)
	if err != nil || rules.SoftDelete == nil {
		return nil, err
	}
	return w.model.Column(rules.SoftDelete.Name), nil
}

// updatedValue returns what an update of a row stores in a column, or false if it leaves the column as it is.
func (w *writer) updatedValue(row mem.Ptr, c, softDelete *model.Column) (any, bool) {
	if !w.updates(c) {
		return nil, false
	}
	v, state := w.field(row, c)
	isNamed := w.selected != nil
	switch {
	case w.isRow() && state == defaulted: // the Row does not have the column
		return nil, false
	case isNamed:
		return v, true
	case c == softDelete, state == defaulted && c.KeptWhenEmpty():
		return nil, false
	}
	return v, true
}

// setting returns the change that stores values. Without any it still finds the row, by raising its version or else by
// setting a key to itself.
func setting(values []model.ColumnValue, key *model.Column) compile.Change {
	if len(values) == 0 && key.Model.Version != nil {
		return compile.Change{OnlyVersion: true}
	}
	if len(values) == 0 {
		return compile.Change{Assignments: []tree.Assignment{{Column: named(key), Value: named(key)}}}
	}
	return compile.Change{Values: values}
}

func (w *writer) update(row mem.Ptr, key *tree.Node, values []model.ColumnValue) error {
	version, err := w.changeRow(row, key, setting(values, w.model.Keys[0]))
	if w.dialect.DatesHaveZeroParts && errors.Is(err, fault.ErrInvalidValue) && !isRefusedValue(err) {
		if rest := w.withoutZeroDates(key, values); len(rest) < len(values) {
			version, err = w.changeRow(row, key, setting(rest, w.model.Keys[0]))
		}
	}
	if err != nil {
		return err
	}
	return w.advance(row, version)
}

// withoutZeroDates leaves out the zero times that the row has already. A strict server refuses to store its own zero date again.
func (w *writer) withoutZeroDates(key *tree.Node, values []model.ColumnValue) []model.ColumnValue {
	w.env.Context = engine.OnPrimary(w.env.Context)
	return slices.DeleteFunc(slices.Clone(values), func(v model.ColumnValue) bool {
		encoded, err := v.Column.Encode(v.Value)
		if err != nil || !w.dialect.HasSpellings(encoded) {
			return false
		}
		has, err := w.exists(w.rowQuery(andEqual(key, []*model.Column{v.Column}, []any{v.Value})))
		return has && err == nil // after an error, the update's own stands
	})
}

func (w *writer) delete(row mem.Ptr, key *tree.Node) error {
	rules, err := w.engine.Rules(w.model)
	if err != nil {
		return err
	}
	change := compile.Change{Delete: true, Now: w.env.Now()}
	version, err := w.changeRow(row, key, change)
	if err != nil || rules.SoftDelete == nil {
		return err
	}
	// The row is still there, so the caller's copy follows it.
	if c := w.model.Column(rules.SoftDelete.Name); c != nil {
		if err := w.set(row, c, rules.DeletedMark(change.Now)); err != nil {
			return err
		}
	}
	return w.advance(row, version)
}

// changeRow changes the one of the query's rows that has the key, if it still has the row's version.
// It returns that version, or nil if the row has none.
func (w *writer) changeRow(row mem.Ptr, key *tree.Node, change compile.Change) (*int64, error) {
	version, err := w.versionOf(row)
	if err != nil {
		return nil, err
	}
	byKey := *w.query
	byKey.Where = tree.Combine(tree.And, byKey.Where, key)
	byKey.Columns = nil
	byKey.Deleted = rowsFor(change, byKey.Deleted)
	current := byKey
	if version != nil {
		stored := tree.WithValue(tree.Coalesce, named(w.model.Version), 0)
		current.Where = tree.Combine(tree.And, byKey.Where, tree.WithValue(tree.Eq, stored, *version))
	}
	if n, err := w.write(&current, change); err != nil || n > 0 {
		return version, err
	}
	// The row is missing, or is refused, or has another version, or the database counts only rows in which something changed.
	w.env.Context = engine.OnPrimary(w.env.Context)
	found, err := w.exists(&byKey)
	if found {
		err = w.checkChange(&byKey, change)
	}
	switch {
	case err != nil:
		return nil, err
	case found && version != nil:
		return nil, w.stale(*version)
	case !found || change.Delete:
		return nil, w.notFound()
	}
	return version, nil // the row has those values already
}

func (w *writer) stale(version any) error {
	return fault.New(fault.ErrStaleVersion, "the row of %s has changed since version %d", w.model.Name, version)
}

// versionOf returns nil if the model has no version, or a Row does not give it.
func (w *writer) versionOf(row mem.Ptr) (*int64, error) {
	c := w.model.Version
	if c == nil {
		return nil, nil
	}
	v, state := w.field(row, c)
	if w.isRow() && state != given {
		return nil, nil
	}
	encoded, err := c.Encode(v)
	version, _ := encoded.(int64)
	return &version, err
}

func (w *writer) advanceVersion(row mem.Ptr, version *int64) error {
	if version == nil {
		return nil
	}
	return w.set(row, w.model.Version, *version+1)
}
