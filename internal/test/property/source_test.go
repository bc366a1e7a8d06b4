package property

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// This file makes the queries that read a model's rows from other queries.

// source is a query for whole rows of a model.
type source[T any] struct {
	sql fluent.Query[T]
	sourceRows
}

// sourceRows is the oracle of a source.
type sourceRows struct {
	table *table
	// rows takes the visibility of a step that follows, which replaces each one inside unless it is live.
	rows func(visibility) []*row
	// shows is the visibility that all the queries inside have, or else live.
	shows     visibility
	isOrdered bool
	spelt     string
}

func (s sourceRows) plan() *plan {
	p := newPlan(s.table)
	p.spelt, p.keepsOrder, p.takesWindows = s.spelt, s.isOrdered, true
	return p
}

// isOrdered is true if the order of the rows is promised. Paged rows get the key as their last order, as do those of arrangeFully.
func (p *plan) isOrdered() bool { return p.isPaged() || p.order != nil || p.keepsOrder }

// arrangeFully is arrange that leaves no ties in an order.
func arrangeFully[B builder[B]](g *generator, b B, p *plan) B {
	b = arrange(g, b, p)
	if p.order == nil || p.isPaged() {
		return b
	}
	p.note(".OrderBy(ID)")
	return b.OrderBy("ID")
}

// mayNest reports whether the case has room for one more query inside another, and takes it.
func (g *generator) mayNest() bool {
	g.nests--
	return g.nests >= 0
}

// runs is how often to run a query. MySQL and MariaDB rewrite a prepared statement as it first runs, which can break it.
func (g *generator) runs() int {
	if g.db.Kind == testdb.MySQL {
		return 2
	}
	return 1
}

func (g *generator) newName(stem string) string {
	g.names++
	return fmt.Sprint(stem, g.names)
}

// drawSource returns a query that has no steps of its own yet.
func drawSource[T any](g *generator, t *table) source[T] {
	if !g.mayNest() {
		rows := func(v visibility) []*row { return g.visible(t, v) }
		return source[T]{fluent.From[T](g.session), sourceRows{table: t, rows: rows, spelt: t.name}}
	}
	inner := drawSource[T](g, t).refined(g)
	switch choice := g.IntN(7); {
	case choice < 2 && t.toItself != nil:
		return inner.recursive(g)
	case choice < 4:
		inner.sql, inner.spelt = wrap(g, inner.sql, inner.spelt)
		return inner
	}
	parts := []source[T]{inner}
	for range pick(g.dice, 0, 1, 1, 1, 1, 2) {
		if g.oneIn(4) { // a With in it is then mentioned twice
			parts = append(parts, inner)
		} else {
			parts = append(parts, drawSource[T](g, t).refined(g))
		}
	}
	return combine(g, parts)
}

func wrap[T any](g *generator, q fluent.Query[T], spelt string) (fluent.Query[T], string) {
	if g.oneIn(2) {
		return fluent.FromQuery(q), "FromQuery(" + spelt + ")"
	}
	name := pick(g.dice, "rows", "rows", "person", "reached", "paged") // SQL must tell these from a keyword, a table and each other
	return fluent.With(name, q), fmt.Sprintf("With(%s, %s)", name, spelt)
}

// refined adds conditions, and sometimes an order and a page.
func (s source[T]) refined(g *generator) source[T] {
	p, before := s.plan(), s.rows
	p.candidates = s.rows(live)
	s.sql = narrow(g, s.sql, p, 1)
	if g.oneIn(2) {
		s.sql = arrangeFully(g, s.sql, p)
	}
	s.rows = func(v visibility) []*row { return p.window(p.matching(before(cmp.Or(v, p.visibility)))) }
	s.shows, s.isOrdered, s.spelt = cmp.Or(p.visibility, s.shows), p.isOrdered(), p.spelt
	return s
}

func (s source[T]) recursive(g *generator) source[T] {
	start, relation := s.sourceRows, pick(g.dice, s.table.toItself...)
	s.sql = fluent.Recursive(s.sql, g.reference(s.table, relation))
	s.spelt = fmt.Sprintf("Recursive(%s, %s)", s.spelt, relation)
	s.rows = func(v visibility) []*row {
		reached := distinct(start.rows(v), keyOf)
		for i := 0; i < len(reached); i++ {
			reached = distinct(append(reached, g.follow(reached[i], []string{relation}, cmp.Or(v, start.shows))...), keyOf)
		}
		return reached
	}
	if start.isOrdered { // the order of a recursion is not promised
		s.sql = fluent.Union(s.sql)
		s.spelt = "Union(" + s.spelt + ")"
	}
	s.isOrdered = false
	return s
}

func combine[T any](g *generator, parts []source[T]) source[T] {
	op, result := g.setOperation(), sourceRows{table: parts[0].table, shows: parts[0].shows}
	var queries []fluent.Query[T]
	var spelt []string
	for _, part := range parts {
		queries = append(queries, part.sql)
		spelt = append(spelt, part.spelt)
		if part.shows != result.shows {
			result.shows = live
		}
	}
	result.spelt = fmt.Sprintf("%s(%s)", op, strings.Join(spelt, ", "))
	result.rows = func(v visibility) []*row {
		var sets [][]*row
		for _, part := range parts {
			sets = append(sets, part.rows(v))
		}
		return copies(combinedRows(op, sets, keyOf))
	}
	sql := applySet(op, queries)
	if len(parts) == 1 && op == "UnionAll" {
		result.isOrdered = parts[0].isOrdered
		result.rows = parts[0].rows
	}
	return source[T]{sql, result}
}

type setOperation string

func (d dice) setOperation() setOperation {
	return pick[setOperation](d, "Union", "Union", "UnionAll", "UnionAll", "Intersect", "Except")
}

func applySet[T any](op setOperation, queries []fluent.Query[T]) fluent.Query[T] {
	return map[setOperation]func(fluent.Query[T], ...fluent.Query[T]) fluent.Query[T]{
		"Union": fluent.Union[T], "UnionAll": fluent.UnionAll[T], "Intersect": fluent.Intersect[T], "Except": fluent.Except[T],
	}[op](queries[0], queries[1:]...)
}

// combinedRows takes two rows with one identity to be the same.
func combinedRows[R any](op setOperation, sets [][]R, identity func(R) string) []R {
	switch op {
	case "UnionAll":
		return slices.Concat(sets...)
	case "Union":
		return distinct(slices.Concat(sets...), identity)
	}
	return keep(distinct(sets[0], identity), func(r R) bool {
		isSame := func(other R) bool { return identity(other) == identity(r) }
		rulesOut := func(set []R) bool { return slices.ContainsFunc(set, isSame) == (op == "Except") }
		return !slices.ContainsFunc(sets[1:], rulesOut)
	})
}

// copies gives each row an address of its own, by which a window function tells it from an equal one.
func copies(rows []*row) (copied []*row) {
	for _, r := range rows {
		copied = append(copied, new(*r))
	}
	return copied
}

func keyOf(r *row) string { return fmt.Sprint(r.ID) }

// distinct keeps the first of the values that have one identity.
func distinct[V any](all []V, identity func(V) string) (firsts []V) {
	seen := map[string]bool{}
	for _, v := range all {
		if id := identity(v); !seen[id] {
			seen[id] = true
			firsts = append(firsts, v)
		}
	}
	return firsts
}
