package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file is what OnConflictSet and OnConflictWhere add to an upsert.

// describeUpsert sets w.clauses, and refuses those after which the row could not be found again.
func (w *writer) describeUpsert(conflict []*model.Column) (err error) {
	q := w.query
	if len(q.ConflictSet) == 0 && q.ConflictWhere == nil {
		return nil
	}
	if q.ConflictWhere != nil && len(q.Conflict) == 0 {
		return fault.Invalid("OnConflictWhere needs OnConflict to name the columns of the index")
	}
	w.clauses, err = compiling(w.Run, func() (compile.Upsert, error) { return compile.DescribeUpsert(&w.env, q, w.model) })
	if err != nil {
		return err
	}
	for _, c := range w.clauses.Assigned {
		standsInForKey := len(w.model.Keys) == 0 && slices.Contains(w.clauses.IndexColumns, c)
		if c.Key || standsInForKey || slices.Contains(conflict, c) {
			return fault.Invalid("OnConflictSet cannot assign %s, by which the upsert finds its row", c)
		}
	}
	if len(q.ConflictSet) == 0 {
		return nil
	}
	return w.overwriteOnlySelected()
}

// overwriteOnlySelected also takes the mark of soft delete from the new row, so that a deleted one comes back.
func (w *writer) overwriteOnlySelected() error {
	w.selected = append([]*model.Column{}, w.selected...)
	mark, err := w.softDeleteColumn()
	if mark != nil && mark.Updatable() {
		w.selected = append(w.selected, mark)
	}
	return err
}

// checkProposed refuses rows for which only the database knows a value that the clauses read.
// Its own upsert could do with that, but the same call must work under a policy and on every database.
func (w *writer) checkProposed(rows []newRow) error {
	for _, c := range slices.Concat(w.clauses.Excluded, w.clauses.IndexColumns) {
		at := slices.Index(w.model.Columns, c)
		isUnknown := (c.FilledByDatabase() || c.Generated) && c.TagDefault() == ""
		if isUnknown && slices.ContainsFunc(rows, func(row newRow) bool { return row.presence[at] == defaulted }) {
			return fault.Invalid("the upsert reads %s of a new row, which leaves it to the database; give it a value", c)
		}
	}
	return nil
}

// proposal returns the row's values for all the model's columns.
func (row newRow) proposal() []any {
	values := slices.Clone(row.values)
	for i, state := range row.presence {
		if state != given {
			values[i] = ir.Default{}
		}
	}
	return values
}

// isInIndex reports whether a row could clash in the upsert's index, which it cannot if a partial one leaves it out.
func (w *writer) isInIndex(row newRow, conflict []*model.Column) (bool, error) {
	if hasKey := w.hasAll(row, conflict); !hasKey || w.query.ConflictWhere == nil {
		return hasKey, nil
	}
	columns := w.clauses.IndexColumns
	values := rowValues{columns: w.model.Columns, rows: [][]any{row.proposal()}}.in(columns)[0]
	verdict, err := w.cells(func() (compile.Statement, error) {
		return compile.InIndex(&w.env, w.model, w.query.ConflictWhere, columns, values)
	}, 1)
	return len(verdict) == 1 && value.ToText(verdict[0][0]) == "1", err
}

// changeFound changes the row that an upsert has found.
func (w *writer) changeFound(q *tree.Select, change compile.Change) (int64, error) {
	if !w.clauses.ReadsFirst {
		return w.write(q, change)
	}
	targets, err := compiling(w.Run, func() (compile.Targets, error) {
		return compile.TargetsOf(&w.env, q, w.model, change, w.clauses.Assigned)
	})
	if err != nil {
		return 0, err
	}
	locked, err := w.cells(func() (compile.Statement, error) { return targets.Statement, nil }, targets.Width)
	if err != nil || len(locked) == 0 {
		return 0, err
	}
	if len(locked) > 1 {
		return 0, fault.Invalid("several rows of %s have the key of an upsert; OnConflict must name a unique index", w.model.Name)
	}
	change.Assignments = nil
	for i, c := range w.clauses.Assigned {
		next := targets.Next[i]
		if cell, isRead := next.(compile.Cell); isRead {
			next = w.dialect.Rebindable(locked[0][cell], c.Kind)
		}
		change.Values = append(change.Values, model.ColumnValue{Column: c, Value: value.Exact{Stored: next}})
	}
	return w.write(q, change)
}
