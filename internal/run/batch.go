package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
)

const (
	// mostKeptValues is the size up to which an insert of any number of rows stays prepared.
	mostKeptValues = 1000
	// mostBytesPerInsert keeps a statement inside the smallest usual max_allowed_packet of MySQL, which is 4 MB.
	mostBytesPerInsert = 2 << 20
	// argsForFilters is the room that an upsert leaves for the values of the global filters.
	argsForFilters = 64
)

// batchSize returns the most rows that one statement inserts.
func (w *writer) batchSize() int {
	width := max(1, len(w.model.Columns)+len(w.tenants))
	fit := (w.dialect.MostArgs-argsForFilters)/width - 1 // the check of the columns' types takes as many as a row
	return max(1, min(w.dialect.RowsPerInsert, fit))
}

// nextBatch returns the leading rows that one statement can insert.
func (w *writer) nextBatch(rows []newRow, conflict []*model.Column) []newRow {
	first := rows[0]
	if len(rows) == 1 {
		return rows
	}
	// Unless the rows come back in order, their generated values can be told apart only row by row.
	returnsRows := w.dialect.Returning && w.dialect.ReturnsInOrder
	if !returnsRows && w.needsWriteBack(first) || !slices.Contains(first.presence, given) {
		return rows[:1]
	}
	return w.fitting(rows, conflict, returnsRows && w.dialect.DefaultKeyword && conflict == nil)
}

// fitting returns the leading rows that fit in one statement.
func (w *writer) fitting(rows []newRow, conflict []*model.Column, mayMixDefaults bool) []newRow {
	first, isRepeated := rows[0], w.conflictSet(conflict)
	rows = rows[:min(len(rows), w.batchSize())]
	bytes := 0
	for i, row := range rows {
		bytes += row.size()
		isTooLarge := i > 0 && bytes > mostBytesPerInsert
		fitsColumns := mayMixDefaults || row.hasDefaultsOf(first)
		if isTooLarge || !fitsColumns || isRepeated(row) {
			return rows[:i]
		}
	}
	return rows
}

// hasDefaultsOf reports whether two rows leave the same columns to the database.
func (row newRow) hasDefaultsOf(other newRow) bool {
	return slices.EqualFunc(row.presence, other.presence, func(a, b presence) bool { return (a == defaulted) == (b == defaulted) })
}

// size counts text and bytes, as other values are too small to matter.
func (row newRow) size() (bytes int) {
	for _, v := range row.values {
		switch x := v.(type) {
		case string:
			bytes += len(x)
		case []byte:
			bytes += len(x)
		}
	}
	return bytes
}

// conflictSet returns a function that reports a row whose key it was shown before: one statement cannot touch a row twice.
func (w *writer) conflictSet(conflict []*model.Column) func(newRow) bool {
	if conflict == nil {
		return func(newRow) bool { return false }
	}
	seen := map[string]bool{}
	return func(row newRow) bool {
		if !w.hasAll(row, conflict) {
			return false
		}
		tuple := make([]any, len(conflict))
		for i, c := range conflict {
			tuple[i] = w.valueOf(row, c)
		}
		key := string(keyText(nil, tuple, true))
		repeated := seen[key]
		seen[key] = true
		return repeated
	}
}

// fewestByColumn is the number of rows from which arrays save more than it costs to ask about the columns' types.
const fewestByColumn = 128

// bindByColumn has a large insert bind an array for each column, if the database and all the values allow that.
func (w *writer) bindByColumn(in *ir.Insert, rows int) (err error) {
	if rows < fewestByColumn || w.dialect.ListableQuery == "" {
		return nil
	}
	for i, v := range in.Values {
		if !dialect.FitsArray(in.Columns[i%len(in.Columns)], v) {
			return nil
		}
	}
	if w.listable == nil {
		w.listable, err = w.engine.Listable(w.env.Context, w.model)
	}
	in.ByColumn = !slices.ContainsFunc(in.Columns, func(c *model.Column) bool { return !slices.Contains(w.listable, c.Name) })
	return err
}
