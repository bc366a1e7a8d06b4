package fluent

import (
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// TimeUnit is a period for [StartOf], or a part for [PartOf]. It may be converted from users' text: an unknown one is a
// session.ErrInvalidValue.
type TimeUnit string

// The units. The comments say what [PartOf] gives.
const (
	Year    TimeUnit = "year"
	Quarter TimeUnit = "quarter" // 1 to 4
	Month   TimeUnit = "month"   // 1 to 12
	Week    TimeUnit = "week"    // 1 to 53, as time.Time.ISOWeek; a week starts on Monday
	Day     TimeUnit = "day"     // of the month
	Hour    TimeUnit = "hour"    // 0 to 23
	Minute  TimeUnit = "minute"  // 0 to 59
	Weekday TimeUnit = "weekday" // 0 for Sunday, as time.Weekday; it is no period
)

// StartOf is the first instant of the period that a time is in, on the clock of a zone, and is read in that zone.
// The zone's offsets come from package time, so the database need not know it. They are followed until the year 2100.
// An hour that the clock repeats counts as two.
//
// A DATE column has no zone, so the zone is ignored and the result is a date.
func StartOf(period TimeUnit, column any, zone *time.Location) Expr[time.Time] {
	if period == Weekday {
		return exprOf[time.Time](tree.Fail(fault.New(fault.ErrInvalidValue, "fluent.StartOf: a weekday is no period; use Day, or PartOf")))
	}
	return exprOf[time.Time](calendarNode("fluent.StartOf", tree.StartOf, period, column, zone))
}

// PartOf is one number of a time, as the clock of a zone shows it. Zones and dates are as for [StartOf].
func PartOf(part TimeUnit, column any, zone *time.Location) NumExpr[int64] {
	n := calendarNode("fluent.PartOf", tree.PartOf, part, column, zone)
	n.Kind = value.Int
	return numOf[int64](termOf(n))
}

func calendarNode(method string, op tree.Op, unit TimeUnit, column any, zone *time.Location) *tree.Node {
	switch unit {
	case Year, Quarter, Month, Week, Day, Hour, Minute, Weekday:
	default:
		return tree.Fail(fault.New(fault.ErrInvalidValue, "%s: %q is not a unit of time, such as %q", method, unit, Month))
	}
	if zone == nil {
		return tree.Fail(fault.Invalid("%s: the zone is nil; give time.UTC for none", method))
	}
	in := tree.InZone{Unit: tree.TimeUnit(unit), Zone: zone}
	return &tree.Node{Op: op, Left: tree.Argument(method, column), Text: string(unit) + " in " + zone.String(), Value: in}
}
