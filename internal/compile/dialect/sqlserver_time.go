package dialect

import (
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// DATETIME counts in ticks of a 300th of a second. The driver reads 3⅓ ms as 3 ms and 6⅔ ms as 7 ms, but the server
// compares the exact tick with a parameter. So such a time also stands for its tick. It is not simply cast to DATETIME,
// because a field with no type in its tag may be on a column of any type.

const firstDateTimeYear = 1753

// mayBeDateTime reports whether an expression is not known to have another type than DATETIME.
func mayBeDateTime(e *ir.Expr) bool {
	if e.Like == nil || e.Like.Kind != value.Time {
		return true
	}
	return e.Like.SQLType == "datetime"
}

// isRoundedTick reports whether v is what the driver reads for a tick that is no whole millisecond.
func isRoundedTick(v any) bool {
	t, ok := v.(time.Time)
	if !ok || t.UTC().Year() < firstDateTimeYear {
		return false
	}
	pastHundredth := time.Duration(t.Nanosecond()) % (10 * time.Millisecond)
	return pastHundredth == 3*time.Millisecond || pastHundredth == 7*time.Millisecond
}

func (s sqlServer) compareValue(p *printer, left *ir.Expr, op tree.Op, v any) {
	if !isRoundedTick(v) || !mayBeDateTime(left) {
		s.standard.compareValue(p, left, op, v)
		return
	}
	p.text("(")
	s.standard.compareValue(p, left, op, v)
	if op == tree.Eq || op == tree.Gte || op == tree.Lte {
		p.template(" OR § = ", left)
	} else {
		p.template(" AND § <> ", left)
	}
	p.cast(v, "DATETIME")
	p.text(")")
}

// cursorForm reads a time as ISO 8601 text with the digits of its own type. Compared with the key, text is converted
// back to that type, so nothing is rounded on the way.
func (sqlServer) cursorForm(kind value.Kind) string {
	if kind == value.Time {
		return "CONVERT(NVARCHAR(40), §, 126)"
	}
	return ""
}
