package run

import (
	"errors"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// ON CONFLICT DO NOTHING returns the rows that it has inserted, in their order, but not their positions.
// So they are recognized by their values. If that leaves a doubt, the insert is undone and done again row by row.

var errIndistinct = errors.New("sesame: the inserted rows cannot be told from the others")

// canSkipClashes is false for a row of nothing but defaults, as SQLite takes no ON CONFLICT after DEFAULT VALUES.
func (w *writer) canSkipClashes(row newRow) bool {
	return w.dialect.ConditionalUpsert && (w.dialect.DefaultKeyword || slices.Contains(row.presence, given))
}

// insertSkipping sends the rows of one statement, and returns those that were inserted.
func (w *writer) insertSkipping(rows []newRow) ([]newRow, error) {
	in, unknown := w.insertion(rows, nil)
	in.SkipsClashes = true
	telling := w.tellingColumns(rows)
	in.Returning = slices.Concat(unknown, telling)
	if len(in.Returning) == 0 {
		in.Returning = w.model.Columns[:min(1, len(w.model.Columns))] // to count them by
	}
	st, err := w.compileInsert(in, len(rows))
	if err != nil {
		return nil, err
	}
	result := cellsOf(len(in.Returning))
	if err := w.engine.Query(w.env.Context, w.writeRequest(st, w.model), result); err != nil {
		return nil, w.explainInsert(in, st, err)
	}
	returned := make([][]any, result.Len())
	for i := range returned {
		returned[i] = result.Keys(i)[len(unknown):]
	}
	stored, err := w.recognize(rows, w.valuesRead(telling, returned))
	for i := 0; i < len(stored) && err == nil; i++ {
		err = w.setAll(stored[i], unknown, result.Keys(i))
	}
	return stored, err
}

// tellingColumns returns those by which rows may be told apart.
func (w *writer) tellingColumns(rows []newRow) (telling []*model.Column) {
	if len(rows) == 1 {
		return nil
	}
	for i, c := range w.model.Columns {
		isDefaulted := slices.ContainsFunc(rows, func(row newRow) bool { return row.presence[i] == defaulted })
		if !isDefaulted && isPlain(c) {
			telling = append(telling, c)
		}
	}
	return telling
}

// isPlain reports whether a column's values can be compared outside the database.
func isPlain(c *model.Column) bool {
	return c.Kind != value.JSON && c.Kind != value.Array && c.Kind != value.Other
}

// setAll gives a row what the driver returned for some columns. A Row is replaced whole.
func (w *writer) setAll(row newRow, columns []*model.Column, cells []any) error {
	if w.isRow() {
		row.at.Value(w.rowType).SetZero()
	}
	for i, c := range columns {
		if err := w.set(row.at, c, cells[i]); err != nil {
			return err
		}
	}
	return nil
}

// recognize returns the one of the rows that each returned row is.
func (w *writer) recognize(rows []newRow, returned rowValues) ([]newRow, error) {
	switch len(returned.rows) {
	case 0:
		return nil, nil
	case len(rows):
		return rows, nil
	}
	sent := w.valuesOf(rows)
	columns := slices.DeleteFunc(slices.Clone(returned.columns), func(c *model.Column) bool { return isAltered(c, sent, returned) })
	texts, wanted := sent.texts(columns), returned.texts(columns)
	var stored []newRow
	first, isMixed := map[string]int{}, map[string]bool{} // of the rows that look alike
	isStored, isSkipped := map[string]bool{}, map[string]bool{}
	for i, text := range texts {
		if _, isSeen := first[text]; !isSeen {
			first[text] = i
		} else if !reflect.DeepEqual(sent.rows[i], sent.rows[first[text]]) {
			isMixed[text] = true
		}
		if len(stored) < len(wanted) && text == wanted[len(stored)] {
			stored = append(stored, rows[i])
			isStored[text] = true
		} else {
			isSkipped[text] = true
		}
		if isMixed[text] && isStored[text] && isSkipped[text] {
			return nil, errIndistinct
		}
	}
	if len(stored) < len(wanted) {
		return nil, errIndistinct
	}
	return stored, nil
}

// isAltered reports whether a column has returned a value that no row had, as it does if it rounds or a trigger sets it.
func isAltered(c *model.Column, sent, returned rowValues) bool {
	column := []*model.Column{c}
	wasSent := map[string]bool{}
	for _, text := range sent.texts(column) {
		wasSent[text] = true
	}
	return slices.ContainsFunc(returned.texts(column), func(text string) bool { return !wasSent[text] })
}

// texts spells each row's values for some columns, so that equal ones are equal texts. A default is spelled as NULL is.
func (v rowValues) texts(columns []*model.Column) []string {
	texts := make([]string, len(v.rows))
	for n, row := range v.in(columns) {
		var text []byte
		for i, c := range columns {
			if cell := row[i : i+1]; isWhole(cell) {
				text = keyText(append(text, 1), []any{normalKey(cell[0], c.Kind)}, false)
			} else {
				text = append(text, 0)
			}
		}
		texts[n] = string(text)
	}
	return texts
}
