package dialect

import "github.com/sesame-orm/sesame/internal/compile/ir"

// SQLite cannot be interrupted inside a call of GLOB, whose work is the text's length times that of the segment which it
// searches for. So no call is given much work. That takes plain SQL, since Sesame cannot add a function to every driver.

const (
	// longestPlainSearch is the longest segment that one call may search for in a text of any length.
	longestPlainSearch = 8
	// mostComparisons is how many characters one call may compare for a longer segment.
	mostComparisons = 1 << 20
)

func (sqlite) match(p *printer, left *ir.Expr, pattern ir.Pattern) {
	segments := segmentsOf(pattern)
	longest := longestSearch(segments)
	if longest == 0 {
		p.glob(left, glob.spell(pattern))
		return
	}
	p.text("(")
	if prefix := segments[0]; len(prefix.Runes) > 0 { // an index cannot serve what stands inside CASE
		p.glob(left, glob.spell(prefix)+"*")
		p.text(" AND ")
	}
	// This CASE changes no result. SQLite looks for an interrupt at the end of a branch, and not between conditions.
	p.text("CASE ")
	if longest <= longestPlainSearch {
		p.glob(left, glob.spell(pattern))
	} else {
		// The second test leaves to GLOB a BLOB, where SQLite is built to match none.
		p.template("CASE WHEN length(§) > ", left)
		p.param(int64(mostComparisons / longest))
		p.template(" AND § GLOB '*' THEN ", left)
		p.matchLongText(left, segments)
		p.text(" ELSE ")
		p.glob(left, glob.spell(pattern))
		p.text(" END")
	}
	p.text(" WHEN 1 THEN 1 WHEN 0 THEN 0 END)")
}

func (p *printer) glob(left *ir.Expr, pattern string) {
	p.template("§ GLOB ", left)
	p.param(pattern)
}
