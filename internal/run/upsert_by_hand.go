package run

import (
	"errors"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file upserts by an insert or an update for each row, where the database's own upsert will not do.

func (w *writer) upsertAllByHand(rows []mem.Ptr, all []newRow, conflict []*model.Column) error {
	prepared := w.snapshot(rows)
	return w.atomically(upsertAttempts, func() (err error) {
		defer prepared.restoreAfter(&err)
		if err := w.rehearseUpserts(all, conflict); err != nil {
			return err
		}
		for _, row := range all {
			if err := w.upsertByHand(row, conflict); err != nil {
				return err
			}
		}
		return nil
	})
}

// rehearseUpserts judges each row without the others, where the policy would let one of them grant the next.
func (w *writer) rehearseUpserts(all []newRow, conflict []*model.Column) error {
	if len(all) == 1 {
		return nil
	}
	seesOthers := false
	for _, action := range []tree.Action{tree.Read, tree.Create, tree.Update} {
		g, err := w.guardFor(w.model, action)
		if err != nil {
			return err
		}
		seesOthers = seesOthers || g != nil && g.rule != nil && (g.rule.ReadsOwnTable || g.rule.Opaque)
	}
	if !seesOthers {
		return nil
	}
	for _, row := range all {
		prepared := w.snapshot([]mem.Ptr{row.at})
		err := w.rehearse(func() error { return w.upsertByHand(row, conflict) })
		prepared.restore()
		if err != nil && !errors.Is(err, fault.ErrForeignKey) { // its parent may be among the others
			return err
		}
	}
	return nil
}

// insertOne is for a row of an upsert.
func (w *writer) insertOne(row newRow) error {
	g, err := w.guardFor(w.model, tree.Create)
	switch {
	case err != nil:
		return err
	case g != nil:
		return g.insert(w, []newRow{row})
	}
	return w.inSavepoint(func() error { return w.insertBatch([]newRow{row}, nil) })
}

// upsertByHand looks before it writes, without a lock: locking a missing key would lock the gap, and writers would deadlock.
func (w *writer) upsertByHand(row newRow, conflict []*model.Column) error {
	mayClash, err := w.isInIndex(row, conflict)
	if err != nil {
		return err
	}
	if !mayClash {
		return w.insertOne(row)
	}
	where, err := w.matchingStored(row.at, conflict)
	if err != nil {
		return err
	}
	where = tree.Combine(tree.And, where, w.query.ConflictWhere)
	found, err := w.exists(w.rowQuery(where))
	if err != nil {
		return err
	}
	var duplicate error
	if !found {
		duplicate = w.insertOne(row)
		if !errors.Is(duplicate, fault.ErrDuplicateKey) {
			return duplicate
		}
	}
	err = w.updateFound(row, conflict, where)
	if errors.Is(err, fault.ErrNotFound) {
		return w.explainConflict(where, duplicate)
	}
	return err
}

// updateFound updates the row that matches, and reads it back.
func (w *writer) updateFound(row newRow, conflict []*model.Column, where *tree.Node) error {
	change := w.upsertChange(row, conflict)
	by, inIndex := conflict, w.query.ConflictWhere
	if inIndex != nil && len(w.model.Keys) > 0 { // the update may take the row out of the index, where others have its key
		if err := w.reload(row, by, w.model.Keys, within(inIndex, w.rowQuery)); err != nil {
			return err
		}
		by, inIndex = w.model.Keys, nil
	}
	changed, err := w.changeFound(w.rowQuery(where), change)
	if err != nil {
		return err
	}
	// The update may have moved the row out of a filter. A count of 0 means either no row, or nothing new in it.
	query := w.unfiltered
	if changed == 0 {
		query = w.rowQuery
	}
	err = w.reload(row, by, w.model.Columns, within(inIndex, query))
	if err == nil && changed == 0 {
		return w.checkChange(w.rowQuery(where), change)
	}
	return err
}

// within adds a condition, which may be nil, to each query that a function builds.
func within(condition *tree.Node, query func(*tree.Node) *tree.Select) func(*tree.Node) *tree.Select {
	return func(where *tree.Node) *tree.Select { return query(tree.Combine(tree.And, where, condition)) }
}

func (w *writer) upsertChange(row newRow, conflict []*model.Column) compile.Change {
	var values []model.ColumnValue
	overwritten := w.overwritten(row, conflict)
	for _, c := range overwritten {
		v, _ := w.field(row.at, c)
		values = append(values, model.ColumnValue{Column: c, Value: v})
	}
	change := setting(values, conflict[0])
	if set := w.query.ConflictSet; len(set) > 0 {
		change = compile.Change{Values: values, Assignments: set, Proposal: &compile.Proposal{Values: row.proposal()}}
	}
	change.Restore = w.revived(overwritten) != nil
	return change
}

// explainConflict is for a row that could be neither inserted nor updated.
func (w *writer) explainConflict(where *tree.Node, duplicate error) error {
	if duplicate == nil {
		return fault.New(fault.ErrSerialization, "a row of %s was deleted during its upsert", w.model.Name)
	}
	q := w.unfiltered(where)
	q.Lock = tree.Locked | tree.Shared | tree.IgnoreUnsupported // also sees a row that is newer than the transaction
	if hidden, err := w.exists(q); err == nil && hidden {
		return w.hiddenConflict()
	}
	return duplicate // of another unique key
}
