package run

import (
	"context"
	"database/sql"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// This file gives inserted rows what the database generated: by RETURNING, by the last insert's id, or by reading them again.

func (w *writer) needsWriteBack(row newRow) bool {
	if w.discardsRows { // a guard still finds them by their keys
		return slices.ContainsFunc(w.model.Keys, func(c *model.Column) bool { return w.valueOf(row, c) == nil })
	}
	return w.isRow() || slices.Contains(row.presence, defaulted)
}

func (w *writer) usesReturning(rows []newRow, conflict []*model.Column) bool {
	switch {
	case !w.dialect.Returning:
		return false
	case len(rows) > 1:
		return w.dialect.ReturnsInOrder
	}
	return conflict != nil || !w.needsOnlyInsertID(rows)
}

// needsOnlyInsertID reports whether all that a lone row needs back is the key that LastInsertId gives.
func (w *writer) needsOnlyInsertID(rows []newRow) bool {
	if len(rows) > 1 || w.isRow() || !w.dialect.LastInsertID {
		return false
	}
	needsKey := false
	for i, state := range rows[0].presence {
		c := w.model.Columns[i]
		isGeneratedKey := c.AutoIncrement && c.Key && len(w.model.Keys) == 1
		switch {
		case state == defaulted && isGeneratedKey:
			needsKey = true
		case state == defaulted, state == unset && w.dialect.Returning:
			return false
		}
	}
	return needsKey
}

func (w *writer) needsReload(rows []newRow) bool {
	return w.needsWriteBack(rows[0]) && !w.needsOnlyInsertID(rows)
}

// insertAndAsk runs an insert that returns nothing, and then finds out the unknown columns. Rows that need any come alone.
func (w *writer) insertAndAsk(request *engine.Request, rows []newRow, unknown []*model.Column) error {
	result, err := w.engine.Exec(w.env.Context, request)
	if err != nil || !w.needsWriteBack(rows[0]) {
		return err
	}
	if stored, err := result.RowsAffected(); err == nil && stored == 0 {
		return nil // the database dropped the row, and the last insert's id is an earlier row's
	}
	if err := w.setInsertID(rows[0], result); err != nil {
		return err
	}
	if !w.needsReload(rows) || len(w.model.Keys) == 0 {
		return nil
	}
	return w.reload(rows[0], w.model.Keys, unknown, w.unfiltered)
}

func (w *writer) setInsertID(row newRow, result sql.Result) error {
	for i, c := range w.model.Columns {
		if !c.AutoIncrement || row.presence[i] != defaulted {
			continue
		}
		id, err := result.LastInsertId()
		if err == nil {
			err = w.set(row.at, c, insertID(c, id))
		}
		if err != nil {
			return fault.Invalid("the row was inserted, but %s cannot take its key: %w", c, err)
		}
	}
	return nil
}

// insertID undoes the driver's conversion of an unsigned key of 2⁶³ or more.
func insertID(c *model.Column, id int64) any {
	if id < 0 && c.Kind == value.Uint {
		return uint64(id) //nolint:gosec // the bits are kept
	}
	return id
}

// setDrawnKey gives a row the key that was drawn for it, after an insert that has returned nothing.
func (w *writer) setDrawnKey(row newRow) error {
	for i, c := range w.model.Columns {
		if !c.Key || !c.AutoIncrement || row.presence[i] != defaulted {
			continue
		}
		key, err := w.engine.LastKey(w.env.Context, c)
		if err == nil {
			err = w.set(row.at, c, key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// reload reads columns of a row that was just written, found by the values that it has in by.
func (w *writer) reload(row newRow, by, columns []*model.Column, query func(*tree.Node) *tree.Select) error {
	for _, c := range by {
		if v, state := w.field(row.at, c); state != given && isZero(v) {
			return fault.Invalid("this database cannot return the key that it generates for %s; set it in the row", c)
		}
	}
	where, err := w.matchingStored(row.at, by)
	if err != nil {
		return err
	}
	q := query(where)
	q.Lock = tree.Locked | tree.IgnoreUnsupported // reads the row as it is now, and not as the transaction first saw it
	found, err := w.readColumns(q, []newRow{row}, columns)
	if err == nil && found == 0 {
		return w.notFound()
	}
	return err
}

// readColumns is readBack for a query that finds the rows in their order.
func (w *writer) readColumns(q *tree.Select, rows []newRow, columns []*model.Column) (int, error) {
	for _, c := range columns {
		q.Columns = append(q.Columns, named(c))
	}
	read, err := w.compileSelect(q, compile.Options{Into: record.Type})
	if err != nil {
		return 0, err
	}
	return w.readBack(&engine.Request{Statement: read.Statement}, rows, columns, read.Plan.Cells[len(columns):]...)
}

// readBack scans the columns that a statement returns into rows, and returns how many rows it had.
// No scan hook runs, and a Row is replaced whole. More is for what the compiler has selected after the columns.
func (w *writer) readBack(request *engine.Request, rows []newRow, columns []*model.Column, more ...scan.Cell) (int, error) {
	plan := &scan.Plan{Type: w.rowType, Cells: make([]scan.Cell, len(columns))}
	for i, c := range columns {
		if w.isRow() {
			plan.Cells[i] = scan.Cell{Name: c.Name, Decode: c.Decode, Slot: i}
			plan.Names = append(plan.Names, c.Name)
		} else {
			plan.Cells[i] = scan.Cell{Name: c.Name, Setter: c.Setter}
		}
	}
	plan.Cells = append(plan.Cells, more...)
	back := &writeBack{plan: plan, rows: rows}
	err := w.engine.Query(w.env.Context, request, back)
	return back.count, err
}

// undoWriteBack is for an insert that has returned only some of its rows, because a trigger or a conflict clause dropped
// the others. Nothing tells which those were, so what was read back may belong to another row.
func (w *writer) undoWriteBack(rows []newRow, columns []*model.Column) error {
	w.engine.WarnOnce("sesame: the database dropped some rows of an insert into " + w.model.Name +
		", so the others did not get their generated values; insert one row at a time to get them")
	for _, row := range rows {
		for _, c := range columns {
			if err := w.set(row.at, c, w.valueOf(row, c)); err != nil {
				return err
			}
		}
	}
	return nil
}

type writeBack struct {
	plan  *scan.Plan
	rows  []newRow
	count int
}

func (b *writeBack) Consume(ctx context.Context, rows scan.Rows) (int, error) {
	reader, err := scan.NewReader(b.plan, rows)
	if err != nil {
		return 0, err
	}
	defer reader.Release()
	for err == nil && rows.Next() {
		if b.count < len(b.rows) {
			err = reader.Scan(ctx, rows, b.rows[b.count].at)
		}
		b.count++
	}
	return b.count, err
}
