package property

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// origin is a table, or other queries on it, that a chain reads: as text, for Sesame, and for the model.
type origin struct {
	spelt string
	build func(caller, *session.Session) anyChain
	// rows are in the order of their keys. The visibility is as for sourceRows, or else one of the two below.
	rows func(sight, visibility) []record
	// shows returns the visibility that all the queries inside then have, or else live.
	shows func(visibility) visibility
}

// Restore and ForceDelete choose only for the queries that have made no choice of their own.
const (
	forRestore = onlyDeleted + 1 + iota
	forRemoval
)

func (v visibility) onTable() visibility {
	switch v {
	case forRestore:
		return onlyDeleted
	case forRemoval:
		return withDeleted
	default:
		return v
	}
}

// passedInto returns the visibility inside a query that has this one around it.
func (v visibility) passedInto(own visibility, isPaged bool) visibility {
	switch {
	case v == forRemoval && isPaged:
		return own
	case v == forRemoval, v == forRestore:
		return cmp.Or(own, v)
	}
	return cmp.Or(v, own)
}

func tableOrigin(e *entity, via door) origin {
	build := func(_ caller, s *session.Session) anyChain { return via.from(s) }
	return origin{spelt: via.name, build: build, shows: visibility.onTable, rows: func(s sight, v visibility) []record {
		v = v.onTable()
		return e.inKeyOrder(keep(s.data[e], func(r record) bool {
			return (v == withDeleted || s.isDeleted(e, r) == (v == onlyDeleted)) && s.reaches(e, r)
		}))
	}}
}

func (e *entity) inKeyOrder(rows []record) []record {
	return slices.SortedStableFunc(slices.Values(rows), e.compareKeys)
}

// then returns the origin with a step that the model need not know of.
func (o origin) then(spelt string, step func(caller, anyChain) anyChain) origin {
	before := o.build
	o.spelt, o.build = spelt, func(me caller, s *session.Session) anyChain { return step(me, before(me, s)) }
	return o
}

// nested returns a FromQuery, a With, a Recursive or a set operation.
func (m clauseMaker) nested(e *entity, via door, depth int, mayShowDeleted bool) origin {
	inner := m.part(e, via, depth-1, mayShowDeleted)
	switch choice := m.IntN(5); {
	case e.name == "org" && via.only == nil && m.oneIn(2):
		return m.recursive(e, inner)
	case choice == 0:
		return inner.then("FromQuery("+inner.spelt+")", func(_ caller, q anyChain) anyChain { return fluent.FromQuery(q) })
	case choice == 1:
		name := pick(m.dice, entities...).name // it must hide that table from no rule
		return inner.then(fmt.Sprintf("With(%s, %s)", name, inner.spelt), func(_ caller, q anyChain) anyChain { return fluent.With(name, q) })
	}
	return m.combined(e, inner, m.part(e, via, depth-1, mayShowDeleted))
}

// part returns a query to put inside another.
func (m clauseMaker) part(e *entity, via door, depth int, mayShowDeleted bool) origin {
	o := tableOrigin(e, via)
	if depth > 0 && m.oneIn(3) {
		o = m.nested(e, via, depth, mayShowDeleted)
	}
	where, own, page, before := m.clause(e, via, depth), live, window{}, o
	o = o.then(o.spelt+".Where("+where.spelt+")", func(me caller, q anyChain) anyChain { return q.Where(where.build(me)) })
	if mayShowDeleted && m.oneIn(5) {
		own = withDeleted
		o = o.then(o.spelt+".WithDeleted()", func(_ caller, q anyChain) anyChain { return q.WithDeleted() })
	}
	if e.keys != nil && m.oneIn(3) {
		page.take = 1 + m.IntN(4)
		o = o.then(fmt.Sprintf("%s.Take(%d)", o.spelt, page.take), func(_ caller, q anyChain) anyChain { return q.Take(page.take) })
		m.read.all(e, e.keys)
	}
	o.shows = func(v visibility) visibility { return before.shows(v.passedInto(own, page.take > 0)) }
	o.rows = func(s sight, v visibility) []record {
		return page.cut(s, where.filter(s, before.rows(s, v.passedInto(own, page.take > 0))))
	}
	return o
}

func (m clauseMaker) recursive(e *entity, start origin) origin {
	t := e.tie(pick(m.dice, "parent", "children"))
	m.read.tie(e, t)
	step := func(_ caller, q anyChain) anyChain { return fluent.Recursive(q, t.name) }
	o := start.then(fmt.Sprintf("Recursive(%s, %s)", start.spelt, t.name), step)
	o.rows = func(s sight, v visibility) []record {
		visible, reached := tableOrigin(e, e.model.door).rows(s, start.shows(v)), start.rows(s, v)
		for i := 0; i < len(reached); i++ {
			next := keep(visible, func(r record) bool { return r[t.to] != nil && r[t.to] == reached[i][t.from] })
			reached = distinct(slices.Concat(reached, next), record.identity)
		}
		return e.inKeyOrder(reached)
	}
	return o
}

func (m clauseMaker) combined(e *entity, a, b origin) origin {
	op := m.setOperation()
	if e.keys == nil { // its rows are compared in all their columns
		m.read.all(e, e.columns)
	}
	build := func(me caller, s *session.Session) anyChain {
		return applySet(op, []anyChain{a.build(me, s), b.build(me, s)})
	}
	rows := func(s sight, v visibility) []record {
		return e.inKeyOrder(combinedRows(op, [][]record{a.rows(s, v), b.rows(s, v)}, record.identity))
	}
	shows := func(v visibility) visibility {
		if a.shows(v) != b.shows(v) {
			return live
		}
		return a.shows(v)
	}
	return origin{fmt.Sprintf("%s(%s, %s)", op, a.spelt, b.spelt), build, rows, shows}
}

func (r record) identity() string { return fmt.Sprint(r) }

func (in *inputs) all(e *entity, columns []string) { in.columns[e] = append(in.columns[e], columns...) }
