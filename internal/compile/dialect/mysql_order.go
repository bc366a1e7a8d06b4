package dialect

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file makes MySQL's order agree with its comparisons, as keyset pages need.

// sortKey sorts an ENUM or a SET as text, which is how it compares, if the model knows it for one.
func (s mysql) sortKey(p *printer, key ir.SortKey) {
	p.nullsFirstOrLast(key)
	switch column := key.Expr.Column; {
	case column != nil && isEnumOrSet(column.SQLType):
		p.template("CONCAT(§)", key.Expr)
	case key.Expr.Kind == value.Time && !s.mariaDB && hasDistinctCursorForms(p.outermost):
		// A strict server makes a zero date of 2024-00-00 in the table that it builds for DISTINCT.
		p.template(s.cursorForm(value.Time), key.Expr)
	default:
		s.comparable(p, key.Expr)
	}
	p.direction(key)
}

func hasDistinctCursorForms(query *ir.Select) bool {
	isCursorForm := func(item ir.Item) bool { return item.Expr.Op == ir.CursorForm }
	return query != nil && query.Distinct && slices.ContainsFunc(query.Items, isCursorForm)
}

func isEnumOrSet(sqlType string) bool {
	return strings.HasPrefix(sqlType, "enum") || strings.HasPrefix(sqlType, "set")
}

func (mysql) cursorForm(kind value.Kind) string {
	switch kind {
	case value.Time: // the driver returns a zero date and the year 1 alike
		return "CAST(§ AS CHAR)"
	case value.Text: // of any other ENUM, which compares with a number by its position
		return "CAST(§ AS UNSIGNED)"
	default:
		return ""
	}
}
