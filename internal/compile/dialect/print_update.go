package dialect

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
)

func (p *printer) delete(d *ir.Delete) {
	p.text("DELETE ")
	if p.deletesAlias {
		p.alias(d.Table)
		p.text(" ")
	}
	p.text("FROM ")
	p.table(d.Table, d.Table.Model.Quoted)
	p.outermostWhere(d.Where)
	if len(d.Returning) > 0 {
		p.returning(d.Returning)
	}
}

func (p *printer) update(u *ir.Update) {
	set := u.Set
	if p.assignsInOrder {
		ordered, ok := readersFirst(u.Table, set)
		switch {
		case ok:
			set = ordered
		case p.simultaneousPrefix != "":
			p.text(p.simultaneousPrefix)
		default:
			p.invalid("MySQL cannot assign columns that read one another in one statement")
		}
	}
	p.text("UPDATE ")
	if p.updatesAlias {
		p.alias(u.Table)
	} else {
		p.table(u.Table, u.Table.Model.Quoted)
	}
	p.text(" SET ")
	for i, a := range set {
		p.separate(i, ", ")
		p.check.noteColumn(a.Column)
		p.text(a.Column.Quoted, " = ")
		p.expr(a.Value)
	}
	if p.updatesAlias {
		p.text(" FROM ")
		p.table(u.Table, u.Table.Model.Quoted)
	}
	p.outermostWhere(u.Where)
	if len(u.Returning) > 0 {
		p.returning(u.Returning)
	}
}

func (p *printer) restored(e *ir.Expr) {
	p.text("CASE WHEN ")
	p.syntax.hasAlready(p, e.Left, e.Value)
	p.template(" THEN § ELSE ", e.Left)
	p.syntax.stored(p, e.Like, e.Value)
	p.text(" END")
}

// readersFirst orders assignments so that a column is assigned only after every other expression that reads it.
// It reports false if they read one another in a circle, as in a swap.
func readersFirst(table *ir.Source, set []ir.Assignment) ([]ir.Assignment, bool) {
	isComputed := func(a ir.Assignment) bool { return a.Value.Op != ir.Stored }
	if len(set) < 2 || !slices.ContainsFunc(set, isComputed) {
		return set, true
	}
	waiting := slices.Clone(set)
	isUnread := func(a ir.Assignment) bool {
		return !slices.ContainsFunc(waiting, func(other ir.Assignment) bool {
			return other.Column != a.Column && Reads(other.Value, table, a.Column)
		})
	}
	ordered := make([]ir.Assignment, 0, len(set))
	for len(waiting) > 0 {
		i := slices.IndexFunc(waiting, isUnread)
		if i < 0 {
			return nil, false
		}
		ordered = append(ordered, waiting[i])
		waiting = slices.Delete(waiting, i, i+1)
	}
	return ordered, true
}

// Reads reports whether an expression may read a column of the table. Raw SQL may wherever it holds the column's name.
func Reads(e *ir.Expr, table *ir.Source, column *model.Column) bool {
	return e.Contains(func(inner *ir.Expr) bool {
		if inner.Op == ir.Verbatim {
			return mentions(inner.Text, column)
		}
		// Names are compared, because a filter may know the table by another struct.
		return inner.Op == ir.Column && inner.Source.Alias == table.Alias && inner.Column.SameName(column)
	})
}

func mentions(sql string, column *model.Column) bool {
	sql = strings.ToLower(sql)
	words := strings.FieldsFunc(sql, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Contains(sql, strings.ToLower(column.Quoted)) || slices.Contains(words, strings.ToLower(column.Name))
}
