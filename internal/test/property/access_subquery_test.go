package property

import (
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
)

// This file makes the clauses that look at other rows.

func (m clauseMaker) inQuery(e *entity, via door, depth int) clause {
	other := pick(m.dice, e, pick(m.dice, entities...), pick(m.dice, entities...))
	otherDoor := m.door(other)
	left, right := m.number(e, via, 0), m.inner().number(other, otherDoor, 0)
	from, where := tableOrigin(other, otherDoor), m.inner().clause(other, otherDoor, depth)
	if m.oneIn(4) {
		from = m.inner().nested(other, otherDoor, 1, false)
	}
	m.read.tables[other] = true
	return clause{
		fmt.Sprintf("%s IN (%s.Select(%s).Where(%s))", left, from.spelt, right, where.spelt),
		func(me caller) fluent.Cond {
			return fluent.Named(left.column).InQuery(from.build(me, nil).Select(right.column).Where(where.build(me)))
		},
		func(s sight, r record) truth {
			found := no
			for _, candidate := range where.filter(s, from.rows(s, live)) {
				found = max(found, holds(r[left.column], "=", candidate[right.column]))
			}
			return found
		},
	}
}

// exists is a subquery that refers to the outer row. It is on another table, as a pointer into one model means the inner row.
func (m clauseMaker) exists(e *entity, depth int) clause {
	other := pick(m.dice, keep(entities, func(other *entity) bool { return other != e })...)
	outer, inner := m.number(e, e.model.door, 0).column, m.inner().number(other, other.model.door, 0).column
	where := m.inner().clause(other, other.model.door, depth)
	m.read.tables[other] = true
	matches := fluent.ColOf[int64](other.field(inner)).EqCol(fluent.ColOf[int64](e.field(outer)))
	return clause{
		fmt.Sprintf("EXISTS (%s.Where(%s = %s.%s, %s))", other.model.door.name, inner, e.name, outer, where.spelt),
		func(me caller) fluent.Cond {
			return fluent.Exists(other.model.door.from(nil).Where(matches, where.build(me)))
		},
		func(s sight, r record) truth {
			isMatch := func(candidate record) bool { return holds(candidate[inner], "=", r[outer]) == yes }
			return truthOf(slices.ContainsFunc(where.filter(s, s.rows(other)), isMatch))
		},
	}
}

func (m clauseMaker) onRelated(e *entity, via door, depth int) clause {
	t := pick(m.dice, e.ties...)
	m.read.tie(e, t)
	m.noteOwn(t.from)
	where := m.inner().clause(t.end(), via, depth)
	form := func(name string, build func(any, ...fluent.Cond) fluent.Cond, holds func(matching, all int) bool) clause {
		return clause{
			fmt.Sprintf("%s(%s, %s)", name, t.name, where.spelt),
			func(me caller) fluent.Cond { return build(t.name, where.build(me)) },
			func(s sight, r record) truth {
				related := s.related(r, t)
				return truthOf(holds(len(where.filter(s, related)), len(related)))
			},
		}
	}
	switch m.IntN(5) {
	case 0:
		return form("None", relation.None, func(matching, _ int) bool { return matching == 0 })
	case 1:
		return form("All", relation.All, func(matching, all int) bool { return matching == all })
	case 2:
		atMostOne := func(name any, conds ...fluent.Cond) fluent.Cond { return fluent.CountOf(name, conds...).Lte(1) }
		return form("1 >= CountOf", atMostOne, func(matching, _ int) bool { return matching <= 1 })
	}
	return form("Any", relation.Any, func(matching, _ int) bool { return matching > 0 })
}

// inputs is what some clauses read.
type inputs struct {
	columns map[*entity][]string
	tables  map[*entity]bool // those in which they look at more than the row that they judge
}

func newInputs() *inputs { return &inputs{map[*entity][]string{}, map[*entity]bool{}} }

func (in *inputs) column(e *entity, name string) { in.columns[e] = append(in.columns[e], name) }

func (in *inputs) tie(e *entity, t tie) {
	target := entityNamed(t.target)
	in.column(e, t.from)
	in.column(target, t.to)
	in.tables[target] = true
	if t.onward != "" {
		in.tie(target, target.tie(t.onward))
	}
}
