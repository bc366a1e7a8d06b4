package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
)

// write stores the graph in rounds. Each takes the rows whose foreign keys are known, with a few statements for each model.
func (g *graph) write() error {
	for slices.ContainsFunc(g.rows, (*graphRow).isUnfinished) {
		if err := g.settle(); err != nil {
			return err
		}
		if err := g.writeRound(); err != nil {
			return err
		}
	}
	for _, row := range g.rows {
		if row.sameAs != nil && (!g.onlyLinks || row.isKeyAlone) {
			copyColumns(row.model, row.at, row.sameAs.at)
		}
	}
	for _, pairs := range groupedBy(g.pairs, func(p pair) *model.Link { return p.link }) {
		if err := g.linkPairs(pairs, 0); err != nil {
			return err
		}
	}
	return nil
}

func (row *graphRow) isUnfinished() bool {
	return row.sameAs == nil && (!row.isWritten || row.hasUnsentKeys || len(row.waits) > 0)
}

// settle fills in foreign keys and finds rows, each of which may allow more of the other.
func (g *graph) settle() error {
	if _, err := g.fillWhere(foreignKey.isDue); err != nil {
		return err
	}
	for {
		if err := g.findRows(); err != nil {
			return err
		}
		if hasFilled, err := g.fillWhere(foreignKey.isDue); err != nil || !hasFilled {
			return err
		}
	}
}

func (g *graph) writeRound() error {
	ready := g.byModel(func(row *graphRow) bool { return row.isUnfinished() && len(row.waits) == 0 })
	if len(ready) == 0 && slices.ContainsFunc(g.rows, (*graphRow).isUnfinished) {
		return g.breakCycle()
	}
	for _, rows := range ready {
		w, err := g.writerOf(rows[0].model)
		if err != nil {
			return err
		}
		if err := g.writeRows(w, rows); err != nil {
			return err
		}
	}
	return nil
}

// writeRows updates before it inserts, since a new row may take a unique value that a stored one gives up.
func (g *graph) writeRows(w *writer, rows []*graphRow) error {
	inState := func(state rowState) []*graphRow {
		return rowsWhere(rows, func(row *graphRow) bool { return row.state == state })
	}
	if err := g.insertUnlessStored(w, inState(rowLikelyNew)); err != nil {
		return err
	}
	if err := g.updateStored(w, inState(rowStored)); err != nil {
		return err
	}
	if fresh := inState(rowNew); len(fresh) > 0 {
		if err := w.insert(structsOf(fresh)); err != nil {
			return err
		}
	}
	for _, row := range rows {
		row.wasNew = row.wasNew || row.state != rowStored
		row.state = rowStored
		row.isWritten, row.hasUnsentKeys = true, false
		row.waits, row.postponed = row.postponed, nil
	}
	return nil
}

// insertUnlessStored takes a row that someone else has just inserted for the one that was meant.
func (g *graph) insertUnlessStored(w *writer, rows []*graphRow) error {
	if len(rows) == 0 {
		return nil
	}
	inserted, err := w.insertNew(structsOf(rows))
	if err != nil || inserted == int64(len(rows)) {
		return err
	}
	list, err := keysIn(structsOf(rows), w.model.Keys)
	if err != nil {
		return err
	}
	stored, err := w.findEach(w.liveRows(toRead), list)
	if err != nil {
		return err
	}
	for i, row := range rows {
		if isMissing(stored[i]) {
			return w.notFound()
		}
		if err := g.noteStored(w, row, stored[i]); err != nil {
			return err
		}
	}
	return nil
}

func (g *graph) updateStored(w *writer, rows []*graphRow) error {
	var updates []rowUpdate
	var relinked []*graphRow // those whose stored copy is updated in the struct's place
	for _, row := range rows {
		u, err := w.updateOfRow(row)
		switch {
		case err != nil:
			return err
		case u.anyVersion && len(u.values) == 0:
			continue
		case u.at != row.at:
			relinked = append(relinked, row)
		}
		updates = append(updates, u)
	}
	if err := w.updateAll(updates); err != nil {
		return err
	}
	for _, row := range relinked {
		if err := w.followUpdate(row.at); err != nil {
			return err
		}
	}
	return nil
}

// updateOfRow returns the update of a whole row, or else of the foreign keys that it does not have yet.
func (w *writer) updateOfRow(row *graphRow) (rowUpdate, error) {
	if !isMissing(row.stored) {
		return w.relinking(row.stored, row.filled)
	}
	u := rowUpdate{at: row.at, anyVersion: row.isWritten}
	if !row.isWritten {
		if err := w.prepare(row.at, updating); err != nil {
			return u, err
		}
		var err error
		u.values, err = w.updatedValues(row.at)
		if err != nil {
			return u, err
		}
	}
	for _, v := range row.filled { // naming a relation names its key, which may be tagged skipupdate
		if c := v.Column; c.Assignable() && !hasValueFor(u.values, c) {
			u.values = append(u.values, model.ColumnValue{Column: c, Value: ValueIn(row.at, c)})
		}
	}
	return u, nil
}

func (w *writer) relinking(stored mem.Ptr, filled []model.ColumnValue) (rowUpdate, error) {
	u := rowUpdate{at: stored, anyVersion: true}
	for _, v := range filled {
		held, err := keyOf(stored.Value(w.rowType), v.Column)
		if err != nil {
			return u, err
		}
		if v.Column.Key || isSameKey(v.Column, held, v.Value) {
			continue
		}
		if err := w.setEach(stored, []model.ColumnValue{v}); err != nil {
			return u, err
		}
		u.values = append(u.values, model.ColumnValue{Column: v.Column, Value: ValueIn(stored, v.Column)})
	}
	return u, nil
}
