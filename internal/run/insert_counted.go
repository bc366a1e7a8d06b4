package run

import (
	"errors"
	"math"
	"slices"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// MySQL returns nothing from an insert but the first key that it drew. InnoDB reserves the keys of all its rows at once, so
// the others can be counted from that. A trigger may still set keys of its own. So the rows are read back by the counted
// keys. If one is missing, or the first was not drawn, the insert is undone and done again row by row.

// fewestCounted is the number of rows from which that takes less time than inserting each by itself.
const fewestCounted = 16

var errMiscounted = errors.New("sesame: the new rows do not have the keys that were counted")

// insertCountingKeys inserts as many of the rows as it can in that way, and returns the rest.
func (w *writer) insertCountingKeys(rows []newRow, conflict []*model.Column) ([]newRow, error) {
	if conflict != nil {
		return rows, nil
	}
	if w.dialect.Returning {
		return w.insertCountingRowIDs(rows)
	}
	if w.dialect.KeyStepQuery == "" || !w.drawsEveryKey(rows) {
		return rows, nil
	}
	step, err := w.engine.KeyStep(w.env.Context, w.model)
	for step > 0 && err == nil && len(rows) > 0 {
		batch := w.fitting(rows, nil, true)
		before := w.snapshot(addressesOf(batch))
		err = w.atomically(1, func() error { return w.insertCounted(batch, step) })
		if errors.Is(err, errMiscounted) {
			before.restore()
			return rows, nil
		}
		rows = rows[len(batch):]
	}
	return rows, err
}

func (w *writer) drawsEveryKey(rows []newRow) bool {
	keys := w.model.Keys
	if len(rows) < fewestCounted || len(keys) != 1 || !keys[0].AutoIncrement {
		return false
	}
	at := slices.Index(w.model.Columns, keys[0])
	return !slices.ContainsFunc(rows, func(row newRow) bool { return row.presence[at] != defaulted || !slices.Contains(row.presence, given) })
}

func (w *writer) insertCounted(rows []newRow, step int64) error {
	in, unknown := w.insertion(rows, nil)
	st, err := w.compileInsert(in, len(rows))
	if err != nil {
		return err
	}
	result, err := w.engine.Exec(w.env.Context, w.writeRequest(st, w.model))
	if err != nil {
		return w.explainRows(in, st, err)
	}
	first, err := result.LastInsertId()
	if err != nil || first <= 0 || first > math.MaxInt64-step*int64(len(rows)) {
		return errMiscounted
	}
	keys := make([]any, len(rows))
	for i := range keys {
		keys[i] = first + int64(i)*step
	}
	key := named(w.model.Keys[0])
	isDrawn := &tree.Node{Op: tree.Raw, Text: w.dialect.DrewKey, Args: []*tree.Node{tree.ValueNode(first)}}
	// It takes no lock, since one on a range of keys would make two such inserts wait for each other.
	q := w.unfiltered(tree.Combine(tree.And, isDrawn, &tree.Node{Op: tree.In, Left: key, Value: keys}))
	q.Order = []*tree.Node{key}
	found, err := w.readColumns(q, rows, unknown)
	if err != nil {
		return err
	}
	if found != len(rows) {
		return errMiscounted
	}
	return w.checkStep(step)
}

// checkStep asks again, on the connection that made the insert. Galera changes the step whenever a node leaves or joins,
// and keys that were counted by the old one may be those of another node's rows.
func (w *writer) checkStep(counted int64) error {
	step, err := w.engine.KeyStep(w.env.Context, w.model)
	if err == nil && step != counted {
		return errMiscounted
	}
	return err
}

func addressesOf(rows []newRow) []mem.Ptr {
	addresses := make([]mem.Ptr, len(rows))
	for i, row := range rows {
		addresses[i] = row.at
	}
	return addresses
}
