package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file lets the writer of a struct read and change any number of rows by their keys.

// The locks of such reads. Either reads a row as it is now, and not as the transaction first saw it.
const (
	toWrite = tree.Locked | tree.IgnoreUnsupported
	toRead  = toWrite | tree.Shared
)

// liveRows returns a query for columns of the rows that the caller can read. With none named it reads whole rows.
func (w *writer) liveRows(lock tree.Lock, columns ...*model.Column) tree.Select {
	q := *w.rowQuery(nil)
	q.Deleted, q.Lock = tree.WithoutDeleted, lock
	for _, c := range model.WithColumns(nil, columns) {
		q.Columns = append(q.Columns, named(c))
	}
	return q
}

// among narrows a query to the keys, in as many queries as that takes. A key with a NULL matches no row.
func (w *writer) among(q tree.Select, list keyList) []*tree.Select {
	var values []any
	for _, key := range list.keys {
		if !isWhole(key) {
			continue
		}
		for i, v := range key {
			values = append(values, w.rebound(v, list.columns[i]))
		}
	}
	columns := make([]*tree.Node, len(list.columns))
	for i, c := range list.columns {
		columns[i] = named(c)
	}
	var queries []*tree.Select
	for batch := range w.keyBatches(values, len(columns)) {
		narrowed := q
		narrowed.Where = tree.Combine(tree.And, q.Where, &tree.Node{Op: tree.InKeys, Args: columns, Value: batch})
		queries = append(queries, &narrowed)
	}
	return queries
}

// readAmong returns the query's rows that have one of the keys.
func (w *writer) readAmong(q tree.Select, list keyList) ([]mem.Ptr, error) {
	var rows []mem.Ptr
	for _, batch := range w.among(q, list) {
		more, err := w.readStructs(batch)
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
	return rows, nil
}

// readStructs returns a query's rows as new structs. The scan hook runs on whole rows only.
func (w *writer) readStructs(q *tree.Select) ([]mem.Ptr, error) {
	read, err := w.compileSelect(q, compile.Options{Into: w.model.Type})
	if err != nil {
		return nil, err
	}
	result := &scan.Result{Plan: read.Plan}
	if err := w.fetchUnlimited(&read.Statement, result); err != nil {
		return nil, err
	}
	rows := make([]mem.Ptr, result.Len())
	for i := range rows {
		rows[i] = result.Row(i)
	}
	if q.Columns != nil {
		return rows, nil
	}
	return rows, result.AfterRows(w.env.Context)
}

// findEach is readAmong with one result for each key, which is the zero Ptr if it has no row. The query must select the keys.
func (w *writer) findEach(q tree.Select, list keyList) ([]mem.Ptr, error) {
	rows, err := w.readAmong(q, list)
	if err != nil {
		return nil, err
	}
	stored, err := keysIn(rows, list.columns)
	if err != nil {
		return nil, err
	}
	// A row that came back although no key is spelled as its own has matched by its collation.
	asked, exact, folded := list.textSet(), map[string]mem.Ptr{}, map[string]mem.Ptr{}
	for i, row := range rows {
		if text := stored.text(i); asked[text] {
			exact[text] = row
		} else {
			folded[stored.foldedText(i)] = row
		}
	}
	found := make([]mem.Ptr, len(list.keys))
	for i := range found {
		row, isExact := exact[list.text(i)]
		if !isExact && len(folded) > 0 {
			row = folded[list.foldedText(i)]
		}
		found[i] = row
	}
	return found, nil
}

func isMissing(row mem.Ptr) bool { return row == mem.Ptr{} }

func withoutMissing(rows []mem.Ptr) []mem.Ptr {
	return slices.DeleteFunc(slices.Clone(rows), isMissing)
}

// changeAmong changes the query's rows that have one of the keys. It fails if the policy would leave out any that the caller can read.
func (w *writer) changeAmong(q tree.Select, list keyList, change compile.Change) error {
	if err := w.checkEachAllowed(q, list, change); err != nil {
		return err
	}
	for _, batch := range w.among(q, list) {
		if _, err := w.write(batch, change); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) checkEachAllowed(q tree.Select, list keyList, change compile.Change) error {
	if hasPolicy, err := w.hasPolicy(w.model); err != nil || !hasPolicy {
		return err
	}
	q.Columns = []*tree.Node{named(list.columns[0])}
	q.Lock = toWrite
	readable, err := w.readAmong(q, list)
	if err != nil {
		return err
	}
	q.Action = tree.Update
	if change.Delete {
		q.Action = tree.Delete
	}
	allowed, err := w.readAmong(q, list)
	if err == nil && len(allowed) < len(readable) {
		return denied(w.model, q.Action)
	}
	return err
}
