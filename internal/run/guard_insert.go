package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/tree"
)

// insert is writer.insertAll under the guard. If it fails, the context's transaction can go on.
func (g *guard) insert(w *writer, rows []newRow) error {
	if g.rule != nil && g.rule.AllowsNothing {
		return denied(g.table, tree.Create)
	}
	values := w.valuesOf(rows)
	judgesStored := g.rule != nil && len(g.rule.Columns) > 0 && g.hasExactKey() && !slices.ContainsFunc(rows, w.mayLackKey)
	err := g.atomically(guardAttempts, func() (err error) {
		switch {
		case g.rule == nil:
		case !judgesStored:
			err = g.judgeValuesAlone(values)
		case g.rule.Opaque: // the new rows cannot be hidden from it
			err = g.judgeValues(values)
		}
		if err != nil {
			return err
		}
		if err := g.checkReferences(values, nil); err != nil {
			return err
		}
		if err := w.insertAll(rows, nil); err != nil || !judgesStored {
			return err
		}
		return g.judgeInserted(rows)
	})
	return g.deniedFirst(err, values)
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
