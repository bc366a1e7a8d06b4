package dialect

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// usualTakes are the sizes that programs and clients mostly ask for. The list is fixed, so that a query has the same SQL
// in every process, and so that a client that tries every size makes only a few statements.
var usualTakes = []int{1, 2, 3, 5, 10, 15, 20, 25, 30, 40, 50, 100, 200, 250, 500, 1000}

// writesTake reports whether a page's Take is written into the SQL, and not bound.
func (p *printer) writesTake(page ir.Page) bool {
	if page.Constant {
		return true
	}
	// An offset is always bound, and has the statement planned again whatever the limit is.
	if !p.boundLimitPlansAgain || !page.HasTake || page.Skip > 0 {
		return false
	}
	// A page reads one more row than its size, to learn whether another follows.
	return slices.Contains(usualTakes, page.Take) || slices.Contains(usualTakes, page.Take-1)
}
