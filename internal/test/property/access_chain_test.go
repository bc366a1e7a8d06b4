package property

import (
	"fmt"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/relation"
)

// draft is a chain in the making, and the model of what it selects.
type draft struct {
	clauseMaker
	stage *stage
	table *entity
	via   door
	spelt string
	steps []func(caller, anyChain) anyChain

	origin     origin
	where      clause
	visibility visibility
	window     window
}

func (st *stage) draft(d dice) *draft {
	e := pick(d, entities...)
	via := d.door(e)
	return &draft{clauseMaker: clauseMaker{dice: d, read: newInputs()}, stage: st, table: e, via: via, spelt: via.name, origin: tableOrigin(e, via), where: everyRow}
}

func (c *draft) add(spelt string, step func(caller, anyChain) anyChain) {
	c.spelt += "." + spelt
	c.steps = append(c.steps, step)
}

func (c *draft) build(me caller) anyChain {
	q := c.origin.build(me, c.stage.session)
	for _, step := range c.steps {
		q = step(me, q)
	}
	return q
}

// addOrigin makes the chain read other queries in place of its table.
func (c *draft) addOrigin() {
	c.origin = c.nested(c.table, c.via, 2, c.stage.guards.softDeletes[c.table])
	c.spelt = c.origin.spelt + strings.TrimPrefix(c.spelt, c.via.name)
}

func (c *draft) addWhere() {
	if c.oneIn(3) {
		c.add("AllRows()", func(_ caller, q anyChain) anyChain { return q.AllRows() })
		return
	}
	first := c.clause(c.table, c.via, 2)
	c.where = first
	c.add("Where("+first.spelt+")", func(me caller, q anyChain) anyChain { return q.Where(first.build(me)) })
	if c.oneIn(3) {
		second := c.clause(c.table, c.via, 1)
		c.where = anyOf(first, second)
		c.add("OrWhere("+second.spelt+")", func(me caller, q anyChain) anyChain { return q.OrWhere(second.build(me)) })
	}
}

func (c *draft) addDeleted() {
	if c.stage.guards.softDeletes[c.table] && c.oneIn(4) {
		c.visibility = withDeleted
		c.add("WithDeleted()", func(_ caller, q anyChain) anyChain { return q.WithDeleted() })
	}
}

func (c *draft) addCache() {
	c.add("Cached()", func(_ caller, q anyChain) anyChain { return q.Cached(time.Hour) })
}

// addPage does nothing on a table without a key, whose pages have no fixed order.
func (c *draft) addPage(most int) {
	if c.table.keys == nil {
		return
	}
	w := window{by: new(c.trail(c.table, c.via, 2)), descending: c.oneIn(2), skip: pick(c.dice, 0, 0, 1), take: 1 + c.IntN(most)}
	c.window = w
	key := w.by.String()
	if w.descending {
		key = "-" + key
	}
	c.add(fmt.Sprintf("OrderBy(%s).Skip(%d).Take(%d)", key, w.skip, w.take), func(_ caller, q anyChain) anyChain {
		return q.OrderBy(key).Skip(w.skip).Take(w.take)
	})
}

// matching returns the rows that the chain selects without its page, in the order of their keys.
func (c *draft) matching(s sight) []record {
	return c.where.filter(s, c.origin.rows(s, c.visibility))
}

// branch is an included relation.
type branch struct {
	tie   tie
	where clause
	window
	below []branch
}

func (c *draft) branches(e *entity, depth int) (branches []branch) {
	for _, t := range e.ties {
		if depth == 0 || c.via.only != nil || !c.oneIn(3) {
			continue
		}
		b := branch{tie: t, where: everyRow, below: c.branches(t.end(), depth-1)}
		if c.oneIn(3) {
			b.where = c.clause(t.end(), c.via, 1)
		}
		if t.many && t.end().keys != nil && c.oneIn(3) {
			b.take = 1
		}
		branches = append(branches, b)
	}
	return branches
}

func (b branch) String() string {
	return fmt.Sprintf("Of(%s).Where(%s).Take(%d).Include(%v)", b.tie.name, b.where.spelt, b.take, b.below)
}

func (b branch) build(me caller) relation.Spec {
	spec := relation.Of(b.tie.name).Where(b.where.build(me))
	if b.take > 0 {
		spec = spec.Take(b.take)
	}
	for _, next := range b.below {
		spec = spec.Include(next.build(me))
	}
	return spec
}

// load returns rows with some of their columns and their included relations.
func (s sight) load(rows []record, columns []string, branches []branch, columnsBelow func(*entity) []string) []record {
	loaded := []record{}
	for _, r := range rows {
		shown := r.only(columns)
		for _, b := range branches {
			related := b.cut(s, b.where.filter(s, s.related(r, b.tie)))
			related = s.load(related, columnsBelow(b.tie.end()), b.below, columnsBelow)
			switch {
			case b.tie.many:
				shown[b.tie.name] = related
			case len(related) == 0:
				shown[b.tie.name] = nil
			default:
				shown[b.tie.name] = related[0]
			}
		}
		loaded = append(loaded, shown)
	}
	return loaded
}
