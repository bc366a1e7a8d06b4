package constraint

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// Verb is what a statement does to rows.
type Verb uint8

// The verbs.
const (
	Insert Verb = iota
	Update      // or an insert that may turn out to be one
	Delete
)

// Write is a statement that the database refused. The zero Write is raw SQL, of which nothing is known.
type Write struct {
	Model   *model.Model
	Verb    Verb
	Columns []*model.Column
	// Values has those of Columns for each row, encoded. One that the database supplies or computes is ir.Default.
	Values []any
	Args   []any // the statement's
	// ByColumn is true if those start with an array for each of Columns.
	ByColumn bool
}

func isKnown(v any) bool {
	_, isDefault := v.(ir.Default)
	return !isDefault
}

func (w *Write) sets(column string) bool { return columnNamed(w.Columns, column) != nil }

// rows returns each row's values for some columns. Those that the write leaves out are ir.Default.
func (w *Write) rows(columns []string) (rows [][]any) {
	if len(w.Columns) == 0 {
		return nil
	}
	for all := range slices.Chunk(w.Values, len(w.Columns)) {
		row := make([]any, len(columns))
		for i, name := range columns {
			row[i] = ir.Default{}
			if at := slices.Index(w.Columns, columnNamed(w.Columns, name)); at >= 0 {
				row[i] = all[at]
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// hasEntry reports whether a row may have the values that MariaDB printed for a key: with dashes between them,
// and cut short with dots if they are long. Only text and integers are printed as they were written.
func (w *Write) hasEntry(columns []string, entry string) bool {
	entry = strings.ToLower(strings.TrimSuffix(entry, "..."))
	return slices.ContainsFunc(w.rows(columns), func(row []any) bool {
		return slices.ContainsFunc(row, func(v any) bool {
			if v == nil || !isKnown(v) {
				return false
			}
			text := strings.ToLower(value.ToText(v))
			isCutShort := len(entry) > 32 && strings.HasPrefix(text, entry)
			return isCutShort || text == entry || len(row) > 1 && strings.Contains("-"+entry+"-", "-"+text+"-")
		})
	})
}

// columnOfParameter returns the column whose value is a statement's nth argument, from 1, or nil.
// Values are bound in their order, but not all of them are, so it counts those that look alike.
func (w *Write) columnOfParameter(n int) *model.Column {
	if n < 1 || n > len(w.Args) {
		return nil
	}
	if w.ByColumn && n <= len(w.Columns) {
		return w.Columns[n-1]
	}
	text := value.ToText(w.Args[n-1])
	isAlike := func(v any) bool { return value.ToText(v) == text }
	earlier := len(filter(w.Args[:n-1], isAlike))
	for i, v := range w.Values {
		if !isKnown(v) || !isAlike(v) {
			continue
		}
		if earlier == 0 {
			return w.Columns[i%len(w.Columns)]
		}
		earlier--
	}
	return nil
}
