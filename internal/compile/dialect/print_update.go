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
	p.written(d.Table)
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
		p.written(u.Table)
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
	if p.setSeesEarlierRows && slices.ContainsFunc(set, mayReadRows) {
		p.text(" FROM (SELECT 1) AS computed_first")
	}
	p.outermostWhere(u.Where)
	if len(u.Returning) > 0 {
		p.returning(u.Returning)
	}
}

// mayReadRows reports whether an assignment has a subquery, which raw SQL may hide.
func mayReadRows(a ir.Assignment) bool {
	return a.Value.Contains(func(e *ir.Expr) bool {
		return e.Query != nil || e.Op == ir.Verbatim && strings.Contains(strings.ToLower(e.Text), "select")
	})
}

// written prints the table that a write changes. MySQL makes a copy only when a row first needs it, and by then may have
// changed others. It holds all changes back until the end for a table that is not the first of a join.
func (p *printer) written(s *ir.Source) {
	if s.HasCopies {
		p.text("(SELECT 1 UNION SELECT 1) AS computed_first STRAIGHT_JOIN ") // a plain SELECT 1 would be optimized away
		p.oneShot = true                                                     // from its second run on, MariaDB may no longer find a copy's columns in a subquery
	}
	p.table(s, s.Model.Quoted)
}

// copyOf prints a table as a derived table, which its LIMIT keeps from being merged back into the statement.
func (p *printer) copyOf(s *ir.Source) {
	p.text("(SELECT * FROM ")
	p.table(s, s.Model.QuotedSelect)
	p.text(" LIMIT 18446744073709551615) AS ")
	p.alias(s)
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
