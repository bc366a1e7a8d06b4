package property

import (
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/fluent"
)

// subqueryTest returns a condition that reads a source or a projection.
func (g *generator) subqueryTest(s scope) condition {
	if g.oneIn(2) {
		return g.existence(s)
	}
	e := g.column(s, anyColumn)
	inner := g.projection([]output{{expression: e}})
	in := condition{e.sql.InQuery(inner.sql), func(a at) truth {
		found := no
		for _, r := range inner.rows {
			found = max(found, holds(e.of(a), "=", r.cells[0]))
		}
		return found
	}, fmt.Sprintf("%s.InQuery(%s)", e.spelt, inner.spelt)}
	notIn := negated(in)
	notIn.sql = e.sql.NotInQuery(inner.sql)
	return pick(g.dice, in, in, notIn)
}

// existence returns an Exists whose conditions may refer to the row outside.
func (g *generator) existence(s scope) condition {
	from := g.anyModel().source(g)
	inside := scope{from.table, s.table}
	e, rows := g.column(inside, anyColumn), from.rows(live)
	other := g.peer(inside, e)
	return condition{fluent.Exists(from.sql.Where(e.sql.EqCol(other.sql))), func(a at) truth {
		return truthOf(slices.ContainsFunc(rows, func(r *row) bool {
			pair := at{row: r, outer: a.row}
			return holds(e.of(pair), "=", other.of(pair)) == yes
		}))
	}, fmt.Sprintf("Exists(%s.Where(%s = %s))", from.spelt, e.spelt, other.spelt)}
}
