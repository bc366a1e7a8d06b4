package dialect

import (
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// calendarSyntax is what each database needs for StartOf and PartOf. They compute with whole seconds since 1970,
// first of Unix time and then of the zone's clock.
type calendarSyntax interface {
	// toSeconds is the template that drops a time's fraction and counts its seconds, and fromSeconds is the reverse.
	toSeconds(p *printer, e *ir.Expr) string
	fromSeconds(isDate bool) string
	// shifted prints seconds plus a shift that has steps.
	shifted(p *printer, seconds piece, s shift)
	// monthStart is the template for the first second of a Year, a Quarter or a Month.
	monthStart(unit tree.TimeUnit) string
	// datePart is the template for the Year, the Month or the Day of the month.
	datePart(unit tree.TimeUnit) string
	// dayOfYear is the template that counts from 1.
	dayOfYear() string
}

const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	week   = 7 * day
	// sinceMonday is the seconds to 1970 from a Monday long before any database's first time.
	// Adding it leaves no negative number, which division would round up.
	sinceMonday = int64(1_000_000*week + 3*day)
)

var periodSeconds = map[tree.TimeUnit]int64{tree.Week: week, tree.Day: day, tree.Hour: hour, tree.Minute: minute}

func (p *printer) shift(seconds piece, s shift) piece {
	if len(s.from) == 0 { // every shift starts at 0
		return seconds
	}
	return func() { p.syntax.shifted(p, seconds, s) }
}

// unixTime returns the seconds of a time that the database has.
func (p *printer) unixTime(e *ir.Expr, c ir.Calendar) piece {
	if p.shiftsInSubquery && len(toClock(c.Zone).from) > 0 && p.cannotStandInSubquery(e) {
		p.invalid("on this database, StartOf and PartOf take a window function, or an aggregate outside Select, only in UTC; " +
			"select it with As, and put the query in fluent.FromQuery")
	}
	stored := p.around(p.syntax.toSeconds(p, e), p.pieceOf(e))
	return p.shift(stored, toClock(c.StoredZone).reversed(1))
}

// cannotStandInSubquery reports whether an expression needs other rows of its own query, which a subquery would not see.
// One in the SELECT list does see that query's aggregates.
func (p *printer) cannotStandInSubquery(e *ir.Expr) bool {
	if e == nil {
		return false
	}
	inOperand := p.cannotStandInSubquery(e.Left) || p.cannotStandInSubquery(e.Right) || slices.ContainsFunc(e.Args, p.cannotStandInSubquery)
	return e.Op == tree.Window || e.Op.IsAggregate() && !p.isListing || inOperand
}

// periodsTo is the template that counts whole periods since sinceMonday.
func (p *printer) periodsTo(period int64) string {
	return "(§ + " + digits(sinceMonday) + ")" + p.syntax.division(value.Int) + digits(period)
}

// periodStart is the template for the first second of a period of fixed length.
func (p *printer) periodStart(period int64) string {
	return "(" + p.periodsTo(period) + " * " + digits(period) + " - " + digits(sinceMonday) + ")"
}

func (p *printer) startOf(e *ir.Expr) {
	c := e.Value.(ir.Calendar)
	zone, step := toClock(c.Zone), int64(day)
	period, isFixed := periodSeconds[c.Unit]
	if isFixed && period < day {
		zone, step = zone.withinPeriod(period), period
	}
	var start string
	if isFixed {
		start = p.periodStart(period)
	} else {
		start = p.syntax.monthStart(c.Unit)
	}
	onClock := p.around(start, p.shift(p.unixTime(e.Left, c), zone))
	unix := p.shift(onClock, zone.reversed(step))
	p.fill(p.syntax.fromSeconds(c.IsDate), p.shift(unix, toClock(c.StoredZone)))
}

func (p *printer) partOf(e *ir.Expr) {
	c := e.Value.(ir.Calendar)
	zone := toClock(c.Zone)
	if c.Unit == tree.Minute {
		zone = zone.withinPeriod(hour)
	}
	clock := p.shift(p.unixTime(e.Left, c), zone)
	divided := p.syntax.division(value.Int)
	switch c.Unit {
	case tree.Minute:
		p.fill("("+p.periodsTo(minute)+" % 60)", clock)
	case tree.Hour:
		p.fill("("+p.periodsTo(hour)+" % 24)", clock)
	case tree.Weekday:
		p.fill("(("+p.periodsTo(day)+" + 1) % 7)", clock)
	case tree.Week: // ISO 8601 counts a week in the year of its Thursday
		thursday := p.around(fmt.Sprintf("(%s + %d)", p.periodStart(week), 3*day), clock)
		p.fill("(("+p.syntax.dayOfYear()+" + 6)"+divided+"7)", thursday)
	case tree.Quarter:
		p.fill("(("+p.syntax.datePart(tree.Month)+" + 2)"+divided+"3)", clock)
	default:
		p.fill(p.syntax.datePart(c.Unit), clock)
	}
}

// longestKeptShift is the most steps that a statement which stays prepared may spell out.
const longestKeptShift = 32

// spellsShift notes that a shift's steps are in the SQL itself.
func (p *printer) spellsShift(s shift) {
	if len(s.from) > longestKeptShift {
		p.oneShot = true
	}
}

func joinDigits(numbers []int64) string {
	var text []byte
	for i, n := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(text, digits(n)...)
	}
	return string(text)
}
