package compile

import (
	"slices"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

type sortKey struct {
	operand
	desc     bool
	nulls    tree.Nulls
	template string // replaces the dialect's way to compare the operand
}

// window is the rows that a statement returns.
type window struct {
	skip, take int
	limited    bool
	fixed      int // take, when Sesame chose it: the planner does better with a constant
}

func windowOf(q *tree.Select, most int) window {
	if most > 0 && (!q.HasTake || q.Take >= most) {
		return window{skip: q.Skip, take: most, limited: true, fixed: most}
	}
	return window{skip: q.Skip, take: q.Take, limited: q.HasTake}
}

func (w window) isSet() bool { return w.limited || w.skip > 0 }

func withKey(keys []sortKey, key sortKey) []sortKey {
	if slices.ContainsFunc(keys, func(k sortKey) bool { return k.same(key.operand) }) {
		return keys
	}
	return append(keys, key)
}

// withTieBreak appends an operand whose stored values tell rows apart. On SQLite two spellings can be one instant.
func (c *compiler) withTieBreak(keys []sortKey, op operand) []sortKey {
	if keys = withKey(keys, sortKey{operand: op}); c.dialect.byInstant(op) {
		op.kind = value.Text
		return append(keys, sortKey{operand: op})
	}
	return keys
}

// sortKeys appends the query's order.
func (c *compiler) sortKeys(keys []sortKey, s *scope, items []item) []sortKey {
	s.selectedFirst = true
	for _, n := range s.query.Order {
		var key sortKey
		if n.Op == tree.Sort {
			key.desc, key.nulls, n = n.Desc, n.Nulls, n.Left
		}
		key.operand = c.subject(n)
		if i := indexOf(items, key.operand); i >= 0 {
			key.operand = items[i].operand
		} else if s.query.Distinct && s.query.RawSelect == nil && c.err == nil {
			c.invalid("with Distinct, each sort key must be selected, and %s is not", describe(key.operand))
		}
		keys = withKey(keys, key)
	}
	s.selectedFirst = false
	return keys
}

// breakTies appends keys until no two rows are equal in all of them, and reports whether that worked.
func (c *compiler) breakTies(keys []sortKey, s *scope, items []item) ([]sortKey, bool) {
	q := s.query
	switch {
	case q.RawSelect != nil, q.RawFrom != nil:
		return keys, false
	case q.Distinct:
		for _, it := range items {
			keys = withKey(keys, sortKey{operand: it.operand})
		}
		return keys, true
	case len(q.Group) > 0:
		for _, op := range c.groupKeys(s) {
			keys = withKey(keys, sortKey{operand: op})
		}
		return keys, true
	case mayFold(q):
		return keys, false
	}
	unique, ordered := true, len(keys) > 0
	for _, src := range s.sources {
		if src != s.root() && src.relation != nil && src.kind != tree.RightJoin && slices.Equal(src.link.To, src.model.Keys) && src.junction == nil {
			continue // one row for each of its parent's
		}
		columns := src.model.Keys
		if len(columns) == 0 {
			if unique = false; ordered { // sorting is paid for already, so all columns can keep the pages stable
				columns = slices.DeleteFunc(slices.Clone(src.model.Columns), isUnsortable)
			}
		}
		for _, column := range columns {
			keys = c.withTieBreak(keys, columnOperand(columnAt(src, column)))
		}
	}
	return keys, unique
}

func isUnsortable(column *model.Column) bool {
	return column.Kind == value.Other || column.Kind >= value.Bytes
}

// mayFold reports whether a query without GROUP BY may still fold its rows into one.
func mayFold(q *tree.Select) bool {
	isColumn := func(n *tree.Node) bool {
		for n.Op == tree.Alias {
			n = n.Left
		}
		return n.Op == tree.Field || n.Op == tree.Name
	}
	return q.Having != nil || slices.ContainsFunc(q.Columns, hasAggregate) ||
		!slices.ContainsFunc(q.Columns, isColumn) && slices.ContainsFunc(q.Columns, isOpaque)
}

// isOpaque reports whether n holds SQL that Sesame does not understand.
func isOpaque(n *tree.Node) bool {
	return n != nil && (n.Op == tree.Raw || n.Op == tree.Call || isOpaque(n.Left) || isOpaque(n.Right))
}

func (c *compiler) groupKeys(s *scope) []operand {
	s.selectedFirst = true
	keys := make([]operand, len(s.query.Group))
	for i, n := range s.query.Group {
		keys[i] = c.subject(n)
	}
	s.selectedFirst = false
	return keys
}

// group writes GROUP BY and the start of HAVING.
func (c *compiler) group(s *scope, items []item) clause {
	if len(s.query.Group) > 0 {
		c.groupBy(s, c.groupKeys(s))
	} else if byInstant := func(it item) bool { return c.dialect.byInstant(it.operand) }; s.query.Distinct &&
		slices.ContainsFunc(items, byInstant) && !mayFold(s.query) {
		// DISTINCT alone would keep each spelling of an instant.
		keys := make([]operand, len(items))
		for i, it := range items {
			keys[i] = it.operand
		}
		c.groupBy(s, keys)
	}
	having := c.clause(" HAVING ")
	s.selectedFirst = true
	having.add(s.query.Having)
	s.selectedFirst = false
	return having
}

func (c *compiler) groupBy(s *scope, keys []operand) {
	c.text(" GROUP BY ")
	for i, op := range keys {
		if c.separate(i, ", "); c.dialect.byInstant(op) {
			c.dialect.comparable(c, op)
		} else {
			c.write(op)
		}
	}
	if c.dialect.Name == dialect.MySQL {
		s.foldedKeys = keys
	}
}

func (c *compiler) orderBy(keys []sortKey) {
	if len(keys) > 0 {
		c.text(" ORDER BY ")
	}
	for i, key := range keys {
		c.separate(i, ", ")
		c.dialect.sortKey(c, key)
	}
}
