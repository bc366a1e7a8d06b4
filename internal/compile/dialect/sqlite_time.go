package dialect

import (
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

// sqliteInstant is a time's microseconds since 1970, however it is stored. Every number sorts before the empty text.
const sqliteInstant = "CASE WHEN § < '' THEN " + sqliteNumberInstant + " ELSE " + sqliteTextInstant + " END"

// sqliteNumberInstant reads a Julian day, or Unix time in any unit, as package value does.
const sqliteNumberInstant = "CAST(round(CASE WHEN § BETWEEN 1721425.5 AND 5373484.49 THEN round((§ - 2440587.5) * 86400000) * 1000 " +
	"WHEN § BETWEEN 19e6 AND 21e6 OR § BETWEEN 19e12 AND 21e12 THEN NULL " +
	"ELSE § * CASE WHEN abs(§ * 1.0) < 1e11 THEN 1e6 WHEN abs(§ * 1.0) < 1e14 THEN 1e3 WHEN abs(§ * 1.0) < 1e17 THEN 1.0 ELSE 0.001 END END) AS INTEGER)"

// sqliteTextInstant reads any spelling. SQLite's own functions stop at milliseconds, so the fraction is read from the text.
// The second try rewrites as "+08:00" the zones that SQLite does not know: "+08", "+0800", and the " +0800 CST" of
// Go's Time.String, which is what modernc.org/sqlite stores by default. The third is for a zero date from MySQL,
// which is read as the zero time.
const sqliteTextInstant = "COALESCE(unixepoch(§), unixepoch(substr(§, 1, 19) || substr(" + sqliteZone + ", 1, 3) || ':' || " +
	"substr(" + sqliteZone + " || '00', 4, 2)), iif(§ GLOB '0000-00-00*', -62135596800, NULL)) " +
	"* 1000000 + CAST(('0' || substr(§, 20, 7)) * 1000000 + 0.5 AS INTEGER)"

const sqliteZone = "ltrim(substr(§, 20), '.0123456789 ')"

// sqliteInstantAndText puts the instant, in 20 digits, before the text. MIN and MAX then pick by instant and keep the text.
// A number becomes text that spells its time.
const sqliteInstantAndText = "printf('%020d', " + sqliteInstant + " + 100000000000000000) || " +
	"CASE WHEN § < '' THEN strftime('%Y-%m-%d %H:%M:%f', " + sqliteNumberInstant + " / 1e6, 'unixepoch') ELSE § END"

// sqliteOneSpelling is a time in UTC, with six places. It counts from the year 0, because division rounds towards zero.
const sqliteOneSpelling = "COALESCE(datetime((" + sqliteInstant + " + 62167219200000000) / 1000000 - 62167219200, 'unixepoch') || " +
	"printf('.%06d+00:00', (" + sqliteInstant + " + 62167219200000000) % 1000000), §)"

func (s sqlite) hasSpellings(v any) bool {
	_, isTime := v.(time.Time)
	return isTime && !s.uniformTimes
}

func (sqlite) hasAlready(p *printer, column *ir.Expr, v any) {
	p.template(sqliteInstant+" = ", column)
	p.param(v.(time.Time).UnixMicro())
}

func (s sqlite) compareInstant(p *printer, left *ir.Expr, op tree.Op, v any) {
	t, isTime := v.(time.Time)
	if !isTime {
		p.expr(left)
		p.text(symbols[op])
		p.param(v)
		return
	}
	var from, to time.Time
	if op == tree.Eq || op == tree.Gt || op == tree.Gte {
		from = t
	}
	if op == tree.Eq || op == tree.Lt || op == tree.Lte {
		to = t
	}
	p.text("(")
	s.dayBounds(p, left, from, to)
	p.template(instantOf(left), left)
	p.text(symbols[op])
	p.param(t.UnixMicro())
	p.text(")")
}

// dayBounds starts a comparison with bounds on the text in whole days, which an index can use. No zone is a day away from UTC.
// Numbers are let through, and so is everything on a side whose time is zero.
// The planner is told that they are rare, or it would search by the upper bound alone.
func (sqlite) dayBounds(p *printer, left *ir.Expr, from, to time.Time) {
	isBound := func(t time.Time) bool { return left.Column != nil && t.UTC().Year() > 1 && t.UTC().Year() < 9999 }
	if isBound(from) {
		p.template("(§ >= ", left)
		p.param(from.UTC().AddDate(0, 0, -1).Format(time.DateOnly))
		p.template(" OR likelihood(§ < '', 0.000001)) AND ", left)
	}
	if isBound(to) {
		p.template("§ < ", left)
		p.param(to.UTC().AddDate(0, 0, 2).Format(time.DateOnly))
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
