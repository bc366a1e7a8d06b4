package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
)

// On SQLite, RETURNING makes an insert half as slow again. But the rowid of each new row is one more than the last,
// so the keys of a statement can be counted back from its last one. Dialect.RowIDsFollowQuery says where that is certain.

// fewestByRowID is the number of rows from which that saves more than it costs to ask.
const fewestByRowID = 300

// insertCountingRowIDs inserts all the rows in that way, or at most the first few in the usual one. It returns the rest.
func (w *writer) insertCountingRowIDs(rows []newRow) ([]newRow, error) {
	if w.dialect.RowIDsFollowQuery == "" || len(rows) < fewestByRowID || !w.needsOnlyKeys(rows) {
		return rows, nil
	}
	// The first statement takes the write lock, so that the answer stays true.
	first := w.nextBatch(rows, nil)
	if err := w.insertBatch(first, nil); err != nil {
		return nil, err
	}
	rows = rows[len(first):]
	follow, err := w.engine.RowIDsFollow(w.env.Context, w.model.Keys[0])
	for follow && err == nil && len(rows) > 0 {
		batch := w.nextBatch(rows, nil)
		err = w.insertByRowID(batch)
		rows = rows[len(batch):]
	}
	return rows, err
}

// needsOnlyKeys reports whether each row gives every column but its key, which the database draws.
func (w *writer) needsOnlyKeys(rows []newRow) bool {
	if w.isRow() || !w.drawsEveryKey(rows) {
		return false
	}
	key := slices.Index(w.model.Columns, w.model.Keys[0])
	for _, row := range rows {
		for i, state := range row.presence {
			if state != given && i != key {
				return false
			}
		}
	}
	return true
}

func (w *writer) insertByRowID(rows []newRow) error {
	in, _ := w.insertion(rows, nil)
	st, err := w.compileInsert(in, len(rows))
	if err != nil {
		return err
	}
	result, err := w.engine.Exec(w.env.Context, w.writeRequest(st, w.model))
	if err != nil {
		return w.explainInsert(in, st, err)
	}
	last, err := result.LastInsertId()
	if err != nil {
		return err
	}
	key, first := w.model.Keys[0], last-int64(len(rows)-1)
	for i, row := range rows {
		if err := w.set(row.at, key, w.arena.Boxed(first+int64(i))); err != nil {
			return fault.Invalid("%s cannot take its key: %w", key, err)
		}
	}
	return nil
}
