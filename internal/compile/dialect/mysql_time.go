package dialect

import (
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// argument leaves a time to the driver, which writes it in the zone that it also reads in.
func (s mysql) argument(v any) any {
	t, isTime := v.(time.Time)
	switch {
	case !isTime:
		return v
	case t.IsZero():
		return "0001-01-01 00:00:00" // as bun writes it; the driver would send a zero date, which strict servers refuse
	case isTimeOfDay(t): // the driver refuses the year 0
		return t.Format(zonelessTimeLayout)
	case s.bunTimes:
		return s.bunTime(t)
	}
	return t.Truncate(time.Microsecond)
}

func (s mysql) bunTime(t time.Time) string {
	return strings.Trim(string(s.bun.AppendTime(nil, t)), "'")
}

// isTimeOfDay reports whether t is what a TIME column is read as.
func isTimeOfDay(t time.Time) bool { return t.Year() == 0 && t.YearDay() == 1 }

// isMidnightInText reports whether the driver may leave out a time's 00:00:00, which a text column would then lack.
func isMidnightInText(p *printer, column *model.Column, t time.Time) bool {
	const zoneStep = 15 * time.Minute
	return t.Year() > 1 && t.Equal(t.Truncate(zoneStep)) && p.hasType(column, textType)
}

// hasSpellings is true of what 0000-00-00 is read as, and of what a 2 in a TINYINT(1) is.
func (mysql) hasSpellings(v any) bool {
	isTrue, _ := v.(bool)
	return isTrue || isZeroTime(v)
}

func (s mysql) hasAlready(p *printer, column *ir.Expr, v any) {
	switch {
	case isZeroTime(v):
		s.compareValue(p, column, tree.Eq, v)
	case p.hasType(column.Column, flagType):
		p.template("§ <> 0", column)
	default:
		p.text(sqlFalse)
	}
}

func isZeroTime(v any) bool {
	t, isTime := v.(time.Time)
	return isTime && t.IsZero()
}

// hasZeroPart reports whether v is the text of a date whose month or day is 0. A strict server takes none as a date.
func hasZeroPart(v any, kind value.Kind) bool {
	text, isText := v.(string)
	return kind == value.Time && isText && value.HasZeroPart(text)
}

// isUnusualTime reports whether a value needs more of compareValue than a parameter.
func isUnusualTime(v any, kind value.Kind) bool {
	t, isTime := v.(time.Time)
	return isTime && isTimeOfDay(t) || isZeroTime(v) || hasZeroPart(v, kind)
}

// asAnyLaterTime is a time after the zero one, or NULL where § is.
const asAnyLaterTime = "IF(ISNULL(CAST(§ AS CHAR)), NULL, CAST('0001-01-02' AS DATETIME))"

// zeroTimeTests count a zero date as the zero time. Each ends before its parameter.
var zeroTimeTests = map[tree.Op]string{
	tree.Eq: "§ <= ", tree.Lte: "§ <= ", tree.Ne: "§ > ", tree.Gt: "§ > ",
	tree.Gte: asAnyLaterTime + " >= ", tree.Lt: asAnyLaterTime + " < ",
}

func (s mysql) compareValue(p *printer, left *ir.Expr, op tree.Op, v any) {
	switch t, isTime := v.(time.Time); {
	case hasZeroPart(v, left.Kind):
		p.template("CAST(§ AS CHAR)"+symbols[op], left)
		p.param(v)
	case op == tree.Eq && len(withFloat32s(p, left, []any{v})) > 1:
		s.in(p, left, []any{v})
	case isTime && t.IsZero():
		p.template(zeroTimeTests[op], left)
		p.cast(v, "DATETIME") // no TIMESTAMP is that early
	case isTime && isTimeOfDay(t) && p.hasType(left.Like, timeOfDayType):
		p.template("§"+symbols[op]+"CAST(", left)
		s.bind(p, t.Format("15:04:05.999999"))
		p.text(" AS TIME(6))")
	case isTime && isMidnightInText(p, left.Like, t):
		p.template("§"+symbols[op], left)
		p.cast(v, "DATETIME")
	default:
		s.standard.compareValue(p, left, op, v)
	}
}

func (s mysql) compareCursor(p *printer, e *ir.Expr) {
	if stored := s.rebindable(e.Right.Value, e.Left.Kind); hasZeroPart(stored, e.Left.Kind) {
		s.compareValue(p, e.Left, e.Op, stored)
	} else {
		s.standard.compareCursor(p, e)
	}
}
