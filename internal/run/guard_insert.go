package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// insert is writer.insertAll under the guard. If it fails, the context's transaction can go on.
func (g *guard) insert(w *writer, rows []newRow) error {
	return g.insertBy(w, rows, func() ([]newRow, error) { return rows, w.insertAll(rows, nil) })
}

// insertBy guards a function that returns the rows which it has stored. One that it skips must pass the rule too,
// or the answer would tell a caller who may not create it whether its key is taken.
func (g *guard) insertBy(w *writer, rows []newRow, store func() ([]newRow, error)) error {
	if g.rule != nil && g.rule.AllowsNothing {
		return denied(g.table, tree.Create)
	}
	values := w.valuesOf(rows)
	judgesStored := g.rule != nil && len(g.rule.Columns) > 0 && g.hasExactKey() && !slices.ContainsFunc(rows, w.mayLackKey)
	err := g.atomically(guardAttempts, func() (err error) {
		isJudged := true // by their values
		switch {
		case g.rule == nil:
		case !judgesStored:
			err = g.judgeValuesAlone(values)
		case g.rule.Opaque: // the new rows cannot be hidden from it
			err = g.judgeValues(values)
		case w.skipsClashes && g.rule.ReadsOwnTable: // later, a skipped row would be judged against the others
			err = g.judgeKnownValues(values)
		default:
			isJudged = false
		}
		if err != nil {
			return err
		}
		if err := g.checkReferences(values, nil); err != nil {
			return err
		}
		stored, err := store()
		if err == nil && len(stored) < len(rows) {
			err = g.checkSkipped(w, rows, stored, isJudged)
		}
		if err != nil || !judgesStored {
			return err
		}
		return g.judgeInserted(stored)
	})
	return g.deniedFirst(err, values)
}

func (g *guard) judgeKnownValues(values rowValues) error {
	if len(values.rows) == 0 || g.unknownColumn(values) != nil {
		return nil
	}
	return g.judgeValues(values)
}

// checkSkipped follows an insert that has stored only some of its rows.
func (g *guard) checkSkipped(w *writer, rows, stored []newRow, isJudged bool) error {
	if !isJudged {
		isStored := addressSet(stored)
		skipped := slices.DeleteFunc(slices.Clone(rows), func(row newRow) bool { return isStored[row.at] })
		if err := g.judgeKnownValues(w.valuesOf(skipped)); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(g.references, func(ref model.Reference) bool { return ref.Parent().SameTable(g.table) }) {
		return nil
	}
	return g.checkReferences(w.valuesOf(stored), nil) // a parent that was skipped has a hidden row in its place
}

// valuesOf returns what an insert of the rows sends.
func (w *writer) valuesOf(rows []newRow) rowValues {
	in, _ := w.insertion(rows, nil)
	values := rowValues{columns: in.Columns, rows: make([][]any, len(rows))}
	width := len(in.Columns)
	for i := range rows {
		values.rows[i] = in.Values[i*width:][:width]
	}
	return values
}

// mayLackKey reports whether a new row may be stored with NULL in its primary key, or with a key that is not read back.
func (w *writer) mayLackKey(row newRow) bool {
	for i, c := range w.model.Columns {
		if c.Key && row.presence[i] != defaulted && row.values[i] == nil {
			return true
		}
	}
	return false
}

func (g *guard) judgeInserted(rows []newRow) error {
	var keys []any
	for _, row := range rows {
		for _, c := range g.table.Keys {
			key, err := g.engine.Dialect().Comparand(c, ValueIn(row.at, c))
			if err != nil {
				return err
			}
			if key == nil {
				return g.lostRow()
			}
			keys = append(keys, key)
		}
	}
	if g.rule.ReadsOwnTable {
		return g.judgeStored(keys, keys)
	}
	return g.judgeStored(keys, nil)
}
