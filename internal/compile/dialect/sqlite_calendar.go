package dialect

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

// instantOf is sqliteInstant for one expression. The start of a period has one spelling, and is too long to repeat.
func instantOf(e *ir.Expr) string {
	if e.Op == tree.StartOf {
		return "unixepoch(§) * 1000000"
	}
	return sqliteInstant
}

func (sqlite) toSeconds(_ *printer, e *ir.Expr) string {
	return "((" + instantOf(e) + " + " + digits(sinceMonday*1e6) + ") / 1000000 - " + digits(sinceMonday) + ")"
}

// fromSeconds has bun's spelling, so that it also compares as text.
func (sqlite) fromSeconds(bool) string { return "(datetime(§, 'unixepoch') || '+00:00')" }

// shifted gives the seconds a name, so that they are computed once.
func (sqlite) shifted(p *printer, seconds piece, s shift) {
	p.spellsShift(s)
	p.text("(SELECT _s + ")
	p.searchShift(s)
	p.fill(" FROM (SELECT § AS _s))", seconds)
}

// searchShift prints what a shift adds to _s, as a search by halves.
func (p *printer) searchShift(s shift) {
	const mostInARow = 8
	p.text("CASE")
	if len(s.from) <= mostInARow {
		for i, from := range s.from {
			p.text(" WHEN _s < ", digits(from), " THEN ", digits(s.by[i]))
		}
		p.text(" ELSE ", digits(s.by[len(s.from)]), " END")
		return
	}
	middle := len(s.from) / 2
	p.text(" WHEN _s < ", digits(s.from[middle]), " THEN ")
	p.searchShift(shift{s.from[:middle], s.by[:middle+1]})
	p.text(" ELSE ")
	p.searchShift(shift{s.from[middle+1:], s.by[middle+1:]})
	p.text(" END")
}

func (s sqlite) monthStart(unit tree.TimeUnit) string {
	if unit == tree.Quarter {
		return "unixepoch(§, 'unixepoch', 'start of month', ((1 - " + s.datePart(tree.Month) + ") % 3) || ' months')"
	}
	return "unixepoch(§, 'unixepoch', 'start of " + string(unit) + "')"
}

var sqliteDateParts = map[tree.TimeUnit]string{tree.Year: "%Y", tree.Month: "%m", tree.Day: "%d"}

func (sqlite) datePart(unit tree.TimeUnit) string {
	return "CAST(strftime('" + sqliteDateParts[unit] + "', §, 'unixepoch') AS INTEGER)"
}

func (sqlite) dayOfYear() string { return "CAST(strftime('%j', §, 'unixepoch') AS INTEGER)" }
