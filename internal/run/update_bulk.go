package run

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file updates many rows in one statement, each to values of its own:
//
//	UPDATE track SET name = CASE WHEN id = 1 THEN 'a' WHEN id = 2 THEN 'b' ELSE name END WHERE id IN (1, 2)

// rowUpdate is a struct that has been prepared, and the values to store in its row.
type rowUpdate struct {
	at     mem.Ptr
	values []model.ColumnValue
	// anyVersion is true if the row may have changed since the struct was read.
	anyVersion bool
	encoded    newRow // the values, to compare and measure them
}

// updateAll is update for any number of structs with different keys. It needs a transaction.
func (w *writer) updateAll(updates []rowUpdate) error {
	if len(updates) == 1 && !updates[0].anyVersion {
		key, err := w.matching(updates[0].at, w.model.Keys)
		if err != nil {
			return err
		}
		return w.update(updates[0].at, key, updates[0].values)
	}
	for i := range updates {
		if err := w.encodeUpdate(&updates[i]); err != nil {
			return err
		}
	}
	for _, alike := range groupedBy(updates, rowUpdate.shape) {
		for len(alike) > 0 {
			batch := w.nextUpdates(alike)
			if err := w.updateBatch(batch); err != nil {
				return err
			}
			alike = alike[len(batch):]
		}
	}
	return nil
}

func (w *writer) encodeUpdate(u *rowUpdate) error {
	u.encoded.values = make([]any, len(u.values))
	for i, v := range u.values {
		var err error
		u.encoded.values[i], err = w.dialect.Storable(v.Column, v.Value)
		if err != nil {
			return err
		}
	}
	return nil
}

// shape is what the rows of one statement have in common: their columns, and which of those get DEFAULT, as CASE cannot give that.
func (u rowUpdate) shape() string {
	var shape []byte
	for _, v := range u.values {
		shape = fmt.Appendln(shape, v.Column.Quoted, v.Default)
	}
	return string(shape)
}

// groupedBy keeps the order within each group, and orders the groups by their first items.
func groupedBy[T any, K comparable](items []T, groupOf func(T) K) [][]T {
	var groups [][]T
	positions := map[K]int{}
	for _, item := range items {
		group := groupOf(item)
		at, isKnown := positions[group]
		if !isKnown {
			at = len(groups)
			positions[group] = at
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], item)
	}
	return groups
}

// mostArgsPerValue allows for a time that is compared in several spellings, and for a list that is padded.
const mostArgsPerValue = 3

// nextUpdates returns the leading rows that fit in one statement.
func (w *writer) nextUpdates(updates []rowUpdate) []rowUpdate {
	keys, columns := len(w.model.Keys), len(updates[0].values)
	argsPerRow := mostArgsPerValue * (keys + columns*(keys+1))
	most := min(w.dialect.RowsPerInsert, (w.dialect.MostArgs-argsForFilters)/argsPerRow, len(updates))
	bytes := updates[0].encoded.size()
	for i := 1; i < most; i++ {
		bytes += updates[i].encoded.size()
		if bytes > mostBytesPerInsert {
			return updates[:i]
		}
	}
	return updates[:max(1, most)]
}

func (w *writer) updateBatch(updates []rowUpdate) error {
	rows := make([]mem.Ptr, len(updates))
	for i, u := range updates {
		rows[i] = u.at
	}
	list, err := keysIn(rows, w.model.Keys)
	if err != nil {
		return err
	}
	if err := w.lockForUpdates(updates, list); err != nil {
		return err
	}
	change, err := w.changeOfEach(updates)
	if err != nil {
		return err
	}
	for _, q := range w.among(w.liveRows(0), list) {
		if _, err := w.write(q, change); err != nil {
			return err
		}
	}
	for _, row := range rows {
		if err := w.followUpdate(row); err != nil {
			return err
		}
	}
	return nil
}

// followUpdate is advance from whichever version a struct has. One that was stale stays so.
func (w *writer) followUpdate(row mem.Ptr) error {
	version, err := w.versionOf(row)
	if err != nil {
		return err
	}
	return w.advance(row, version)
}

// lockForUpdates fails as the update of one row would. A count of rows afterwards could not tell which is at fault, or why.
func (w *writer) lockForUpdates(updates []rowUpdate, list keyList) error {
	columns := slices.Clone(w.model.Keys)
	version := w.model.Version
	if version != nil {
		columns = append(columns, version)
	}
	q := w.liveRows(toWrite, columns...)
	q.Action = tree.Update
	stored, err := w.findEach(q, list)
	if err != nil {
		return err
	}
	for i, u := range updates {
		switch {
		case isMissing(stored[i]):
			return w.whyNotUpdatable(keyList{list.columns, list.keys[i : i+1]})
		case version != nil && !u.anyVersion && !version.Same(ValueIn(u.at, version), ValueIn(stored[i], version)):
			return w.stale(ValueIn(u.at, version))
		}
	}
	return nil
}

func (w *writer) whyNotUpdatable(key keyList) error {
	readable, err := w.readAmong(w.liveRows(toRead, key.columns...), key)
	if err != nil {
		return err
	}
	if hasPolicy, err := w.hasPolicy(w.model); err != nil || hasPolicy && len(readable) > 0 {
		return cmp.Or(err, denied(w.model, tree.Update))
	}
	return w.notFound()
}

// changeOfEach assigns a column plainly if all the rows agree in it.
func (w *writer) changeOfEach(updates []rowUpdate) (compile.Change, error) {
	first := updates[0]
	var common []model.ColumnValue
	var differing []int
	for i, v := range first.values {
		differs := func(u rowUpdate) bool { return !reflect.DeepEqual(u.encoded.values[i], first.encoded.values[i]) }
		if !v.Default && slices.ContainsFunc(updates, differs) {
			differing = append(differing, i)
		} else {
			common = append(common, v)
		}
	}
	if differing == nil {
		return setting(common, w.model.Keys[0]), nil
	}
	change := compile.Change{Values: common, Rows: make([]compile.RowValues, len(updates))}
	for n, u := range updates {
		row := &change.Rows[n]
		var err error
		row.Is, err = w.matching(u.at, w.model.Keys)
		if err != nil {
			return compile.Change{}, err
		}
		for _, i := range differing {
			row.Values = append(row.Values, u.values[i])
		}
	}
	return change, nil
}
