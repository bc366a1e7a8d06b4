package run

import (
	"context"
	"errors"
	"reflect"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/tree"
)

// InsertNew is [Run.InsertNew] in a run of its own.
func (c Chain) InsertNew(ctx context.Context, rowType reflect.Type, rows []mem.Ptr) (int64, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return 0, err
	}
	defer r.End()
	return r.InsertNew(rowType, rows)
}

// InsertNew is Insert for the rows that clash with no unique key, and returns their number. It leaves the others as they came.
func (r *Run) InsertNew(rowType reflect.Type, rows []mem.Ptr) (inserted int64, err error) {
	r.use(use{"InsertNew", forInsert.ignored})
	err = r.writing(func() error {
		w, err := r.writer(rowType, rows)
		if err != nil || len(rows) == 0 {
			return err
		}
		w.skipsClashes = true
		inserted, err = w.insertNew(rows)
		return err
	})
	return inserted, err
}

func (w *writer) insertNew(rows []mem.Ptr) (_ int64, err error) {
	before := w.snapshot(rows)
	defer before.restoreAfter(&err)
	all, err := w.newRows(rows)
	if err != nil {
		return 0, err
	}
	stored, err := w.storeNew(all, w.dialect.RowsPerInsert)
	if errors.Is(err, errIndistinct) {
		stored, err = w.storeNew(all, 1)
	}
	if err != nil {
		return 0, err
	}
	if len(stored) < len(all) {
		before.restoreBut(addressSet(stored))
	}
	return int64(len(stored)), nil
}

// storeNew returns the rows that it has inserted, all or none. A statement takes no more than most rows.
func (w *writer) storeNew(rows []newRow, most int) (stored []newRow, err error) {
	g, err := w.guardFor(w.model, tree.Create)
	if err != nil {
		return nil, err
	}
	if g == nil && len(rows) == 1 && w.canSkipClashes(rows[0]) {
		return w.insertSkipping(rows)
	}
	store := func() ([]newRow, error) {
		var err error
		stored, err = w.insertAllNew(rows, most)
		return stored, err
	}
	prepared := w.snapshot(addressesOf(rows))
	err = w.atomically(upsertAttempts, func() (err error) {
		defer prepared.restoreAfter(&err)
		if g != nil {
			return g.insertBy(w, rows, store)
		}
		_, err = store()
		return err
	})
	return stored, err
}

func (w *writer) insertAllNew(rows []newRow, most int) (stored []newRow, err error) {
	if !w.dialect.ConditionalUpsert {
		return w.insertNewByHand(rows)
	}
	for len(rows) > 0 {
		batch := w.nextBatch(rows[:min(most, len(rows))], nil)
		insert := w.insertSkipping
		if !w.canSkipClashes(batch[0]) {
			insert = w.insertEachNew
		}
		inserted, err := insert(batch)
		if err != nil {
			return nil, err
		}
		stored = append(stored, inserted...)
		rows = rows[len(batch):]
	}
	return stored, nil
}

func addressSet(rows []newRow) map[mem.Ptr]bool {
	set := make(map[mem.Ptr]bool, len(rows))
	for _, row := range rows {
		set[row.at] = true
	}
	return set
}
