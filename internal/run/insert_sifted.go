package run

import (
	"errors"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/tree"
)

// MySQL has no clause that passes over clashes and does nothing else. INSERT IGNORE hides other errors too, and
// ON DUPLICATE KEY UPDATE runs the triggers of the row that it meets. So the rows whose keys are taken are sifted out, and the
// others get a plain insert. If that clashes after all, by a collation or in a race, each row is tried by itself.

// insertNewByHand returns the rows that it has inserted. It needs a transaction that a failed statement does not fail.
func (w *writer) insertNewByHand(rows []newRow) ([]newRow, error) {
	if len(rows) == 1 {
		return w.insertEachNew(rows)
	}
	free, first, err := w.sift(rows)
	if err != nil || len(free) == 0 {
		return nil, err
	}
	prepared := w.snapshot(addressesOf(first))
	err = w.atomically(1, func() error { return w.insertAll(first, nil) })
	if !errors.Is(err, fault.ErrDuplicateKey) {
		return first, err
	}
	prepared.restore()
	return w.insertEachNew(free)
}

func (w *writer) insertEachNew(rows []newRow) (stored []newRow, err error) {
	for i, row := range rows {
		err := w.insertBatch(rows[i:i+1], nil)
		switch {
		case err == nil:
			stored = append(stored, row)
		case !w.isOwnClash(err):
			return nil, err
		}
	}
	return stored, nil
}

// isOwnClash tells a clash in the writer's table from any other error, such as a clash in a table that a trigger writes.
func (w *writer) isOwnClash(err error) bool {
	if !errors.Is(err, fault.ErrDuplicateKey) {
		return false
	}
	clash, isExplained := errors.AsType[*fault.ConstraintError](err)
	return !w.mayHaveTriggers() || isExplained && len(clash.Columns) > 0 && strings.EqualFold(clash.Table, w.model.Table)
}

// explainRows is explainInsert that does not read the catalog for each clash which nobody will see.
func (w *writer) explainRows(in *ir.Insert, st compile.Statement, err error) error {
	if w.skipsClashes && errors.Is(err, fault.ErrDuplicateKey) && !w.mayHaveTriggers() {
		return err
	}
	return w.explainInsert(in, st, err)
}

// mayHaveTriggers asks once. Without an answer it is true, which only makes for more care.
func (w *writer) mayHaveTriggers() bool {
	if w.hasTriggers == nil {
		triggers, err := w.engine.Constraints(w.env.Context, w.model, catalog.Trigger)
		w.hasTriggers = new(err != nil || len(triggers) > 0)
	}
	return *w.hasTriggers
}

// sift returns the rows whose keys no stored row is known to have, and those of them that repeat no key of an earlier one.
func (w *writer) sift(rows []newRow) (free, first []newRow, err error) {
	sent := w.valuesOf(rows)
	keys, err := w.uniqueKeysAmong(sent.columns)
	if err != nil {
		return nil, nil, err
	}
	isTaken := map[numberedKey]bool{}
	keysOfRow := make([][]numberedKey, len(rows))
	for number, columns := range keys {
		taken, err := w.takenKeys(columns, sent)
		if err != nil {
			return nil, nil, err
		}
		for _, text := range taken.texts(columns) {
			isTaken[numberedKey{number, text}] = true
		}
		texts := sent.texts(columns)
		for i, key := range sent.in(columns) {
			if isWhole(key) {
				keysOfRow[i] = append(keysOfRow[i], numberedKey{number, texts[i]})
			}
		}
	}
	isClaimed := map[numberedKey]bool{}
	for i, row := range rows {
		if slices.ContainsFunc(keysOfRow[i], func(key numberedKey) bool { return isTaken[key] }) {
			continue
		}
		free = append(free, row)
		if slices.ContainsFunc(keysOfRow[i], func(key numberedKey) bool { return isClaimed[key] }) {
			continue
		}
		first = append(first, row)
		for _, key := range keysOfRow[i] {
			isClaimed[key] = true
		}
	}
	return free, first, nil
}

// numberedKey is a row's values for one of a table's unique keys.
type numberedKey struct {
	number int
	text   string
}

// uniqueKeysAmong returns the table's keys in which equal values are certain to clash. A trigger may change any value.
func (w *writer) uniqueKeysAmong(columns []*model.Column) (keys [][]*model.Column, err error) {
	if w.mayHaveTriggers() {
		return nil, nil
	}
	indexes, err := w.engine.Constraints(w.env.Context, w.model, catalog.Index)
	for _, index := range indexes {
		var key []*model.Column
		for _, c := range columns {
			if isPlain(c) && slices.ContainsFunc(index.Columns, func(name string) bool { return strings.EqualFold(name, c.Name) }) {
				key = append(key, c)
			}
		}
		if !index.Computed && len(key) > 0 && len(key) == len(index.Columns) {
			keys = append(keys, key)
		}
	}
	return keys, err
}

// takenKeys returns those of the rows' keys that are stored. It looks without a lock, since one on a missing key would lock
// the gap. Then it locks what it has found, and so leaves out a row that was deleted after the transaction began.
func (w *writer) takenKeys(columns []*model.Column, rows rowValues) (rowValues, error) {
	for _, lock := range []tree.Lock{0, tree.Locked | tree.Shared} {
		var keys []any
		for _, key := range rows.in(columns) {
			if isWhole(key) {
				keys = append(keys, normalKeys(key, columns)...)
			}
		}
		var found [][]any
		for batch := range w.keyBatches(keys, len(columns)) {
			statement := func() (compile.Statement, error) { return compile.Taken(&w.env, w.model, columns, batch, lock) }
			cells, err := w.cells(statement, len(columns))
			if err != nil {
				return rowValues{}, err
			}
			found = append(found, cells...)
		}
		rows = w.valuesRead(columns, found)
	}
	return rows, nil
}
