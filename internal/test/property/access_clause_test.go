package property

import (
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
)

// clause is a condition of a rule, a hook or a query: as text, for Sesame, and for the model.
type clause struct {
	spelt string
	build func(caller) fluent.Cond
	holds func(sight, record) truth
}

var everyRow = clause{"every row", func(caller) fluent.Cond { return fluent.Cond{} }, func(sight, record) truth { return yes }}

func (c clause) filter(s sight, rows []record) []record {
	return keep(rows, func(r record) bool { return c.holds(s, r) == yes })
}

func anyOf(a, b clause) clause {
	return clause{
		"(" + a.spelt + " OR " + b.spelt + ")",
		func(me caller) fluent.Cond { return fluent.Or(a.build(me), b.build(me)) },
		func(s sight, r record) truth { return max(a.holds(s, r), b.holds(s, r)) },
	}
}

func bothOf(a, b clause) clause {
	return clause{
		"(" + a.spelt + " AND " + b.spelt + ")",
		func(me caller) fluent.Cond { return fluent.And(a.build(me), b.build(me)) },
		func(s sight, r record) truth { return min(a.holds(s, r), b.holds(s, r)) },
	}
}

func opposite(c clause) clause {
	return clause{
		"NOT " + c.spelt,
		func(me caller) fluent.Cond { return fluent.Not(c.build(me)) },
		func(s sight, r record) truth { return c.holds(s, r).not() },
	}
}

// clauseMaker makes random clauses, and notes what they read.
type clauseMaker struct {
	dice
	read *inputs
	// own, if it is set, collects the columns that they read of the row that they judge.
	own *[]string
}

func (m clauseMaker) noteOwn(column string) {
	if m.own != nil {
		*m.own = append(*m.own, column)
	}
}

// inner returns the maker for the rows of a subquery.
func (m clauseMaker) inner() clauseMaker { return clauseMaker{dice: m.dice, read: m.read} }

// clause returns a condition on the rows that come through a door. A new form of condition is a new case here.
func (m clauseMaker) clause(e *entity, via door, depth int) clause {
	if depth == 0 {
		return m.test(m.trail(e, via, 0))
	}
	switch form := m.IntN(12); {
	case form == 0:
		return bothOf(m.clause(e, via, depth-1), m.clause(e, via, depth-1))
	case form <= 2:
		return anyOf(m.clause(e, via, depth-1), m.clause(e, via, depth-1))
	case form == 3:
		return opposite(m.clause(e, via, depth-1))
	case form <= 5:
		return m.inQuery(e, via, depth-1)
	case form <= 7 && via.only == nil:
		return m.onRelated(e, via, depth-1)
	case form == 8 && via.isModel():
		return m.exists(e, depth-1)
	}
	return m.test(m.trail(e, via, 2))
}

// trail returns a column that lies behind at most some to-one relations.
func (m clauseMaker) trail(e *entity, via door, most int) trail {
	t := trail{table: e}
	for via.only == nil && len(t.ties) < most && len(t.table.foreignKeys()) > 0 && m.oneIn(3) {
		next := pick(m.dice, t.table.foreignKeys()...)
		m.read.tie(t.table, next)
		t.ties = append(t.ties, next)
		t.table = next.end()
	}
	t.column = pick(m.dice, via.columns(t.table)...)
	m.read.column(t.table, t.column)
	if len(t.ties) > 0 {
		m.noteOwn(t.ties[0].from)
	} else {
		m.noteOwn(t.column)
	}
	return t
}

func (m clauseMaker) number(e *entity, via door, most int) trail {
	for {
		if t := m.trail(e, via, most); t.column != "label" {
			return t
		}
	}
}

func (m clauseMaker) test(t trail) clause {
	column := fluent.Named(t.String())
	if m.oneIn(6) {
		return clause{
			t.String() + " IS NULL",
			func(caller) fluent.Cond { return column.IsNull() },
			func(s sight, r record) truth { return truthOf(s.value(r, t) == nil) },
		}
	}
	constant := m.constant(t.table, t.column)
	spelt, operand := fmt.Sprint(constant), func(caller) any { return constant }
	if t.column != "label" && m.oneIn(2) {
		spelt, operand = "me", func(me caller) any { return me.person }
	}
	operator := pick(m.dice, "=", "<>", "<>", ">=", "<=")
	method := map[string]func(any) fluent.Cond{"=": column.Eq, "<>": column.Ne, ">=": column.Gte, "<=": column.Lte}[operator]
	return clause{
		fmt.Sprint(t, " ", operator, " ", spelt),
		func(me caller) fluent.Cond { return method(operand(me)) },
		func(s sight, r record) truth { return holds(s.value(r, t), operator, operand(s.caller)) },
	}
}
