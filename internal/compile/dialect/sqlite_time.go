package dialect

import (
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

// sqliteInstant is a time's microseconds since 1970, whatever its spelling. SQLite's own functions stop at milliseconds,
// so the fraction is read from the text. The second try rewrites as "+08:00" the zones that SQLite does not know: "+08",
// "+0800", and the " +0800 CST" of Go's Time.String, which is what modernc.org/sqlite stores by default.
const sqliteInstant = "(COALESCE(unixepoch(§), unixepoch(substr(§, 1, 19) || substr(" + sqliteZone + ", 1, 3) || ':' || " +
	"substr(" + sqliteZone + " || '00', 4, 2))) * 1000000 + CAST(('0' || substr(§, 20, 7)) * 1000000 + 0.5 AS INTEGER))"

const sqliteZone = "ltrim(substr(§, 20), '.0123456789 ')"

// sqliteInstantAndText puts the instant, in 20 digits, before the text. MIN and MAX then pick by instant and keep the text.
const sqliteInstantAndText = "printf('%020d', " + sqliteInstant + " + 100000000000000000) || §"

func (s sqlite) compareInstant(p *printer, left *ir.Expr, op tree.Op, v any) {
	t, isTime := v.(time.Time)
	if !isTime {
		p.expr(left)
		p.text(symbols[op])
		p.param(v)
		return
	}
	p.text("(")
	s.dayBounds(p, left, op, t)
	p.template(sqliteInstant, left)
	p.text(symbols[op])
	p.param(t.UnixMicro())
	p.text(")")
}

// dayBounds starts a comparison with bounds on the text in whole days, which an index can use. No zone is a day away from UTC.
func (sqlite) dayBounds(p *printer, left *ir.Expr, op tree.Op, t time.Time) {
	t = t.UTC()
	if left.Column == nil || t.Year() <= 0 || t.Year() >= 9999 {
		return
	}
	if op == tree.Eq || op == tree.Gt || op == tree.Gte {
		p.template("§ >= ", left)
		p.param(t.AddDate(0, 0, -1).Format(time.DateOnly))
		p.text(" AND ")
	}
	if op == tree.Eq || op == tree.Lt || op == tree.Lte {
		p.template("§ < ", left)
		p.param(t.AddDate(0, 0, 2).Format(time.DateOnly))
		p.text(" AND ")
	}
}

// instants returns a list's values in the form in which they are compared with left.
func (s sqlite) instants(left *ir.Expr, values []any) []any {
	if !s.byInstant(left.Kind) {
		return values
	}
	values = slices.Clone(values)
	for i, v := range values {
		if t, ok := v.(time.Time); ok {
			values[i] = t.UnixMicro()
		}
	}
	return values
}
