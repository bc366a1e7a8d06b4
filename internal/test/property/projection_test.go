package property

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
)

// This file makes the queries that select expressions, and those that read, group, join and combine such queries.

// output is a column of a projection.
type output struct {
	expression
	name string
}

// read returns an output under one of its names.
func (g *generator) read(out output) expression {
	if out.name != "" && g.oneIn(2) {
		out.sql = fluent.Named(out.name)
	}
	return out.expression
}

func cell(i int) func(at) any { return func(a at) any { return a.row.cells[i] } }

func valuesAt(a at, expressions []expression) (values []any) {
	for _, e := range expressions {
		values = append(values, e.of(a))
	}
	return values
}

func cellsOf(r *row) string {
	var b []byte
	for _, v := range r.cells {
		b = appendValue(b, v)
	}
	return string(b)
}

// projection is a query and its rows.
type projection struct {
	sql       anyChain
	table     *table
	rows      []*row
	isOrdered bool
	isPaged   bool
	spelt     string
}

func (pr projection) plan() *plan {
	return sourceRows{table: pr.table, isOrdered: pr.isOrdered, spelt: pr.spelt}.plan()
}

// wrapped returns the projection as a source for further steps.
func (pr projection) wrapped(g *generator) projection {
	pr.sql, pr.spelt = wrap(g, pr.sql, pr.spelt)
	pr.isPaged = false
	return pr
}

// filtered sometimes adds conditions to a query that has neither Select nor a page.
func (pr projection) filtered(g *generator) projection {
	p := pr.plan()
	p.candidates = pr.rows
	pr.sql = filter(g, pr.sql, p, 1)
	pr.rows, pr.spelt = p.matching(pr.rows), p.spelt
	return pr
}

// projection returns a query that has Select, or is a set operation. If like is not nil, its outputs mix with those.
func (g *generator) projection(like []output) projection {
	if g.oneIn(3) && g.mayNest() {
		return g.combination(like)
	}
	from := g.input(like)
	if g.oneIn(5) {
		from = from.grouped(g, like)
	}
	return from.selected(g, like)
}

// input returns filtered rows to select from. They have text if like has.
func (g *generator) input(like []output) projection {
	if g.oneIn(2) && g.mayNest() {
		inner := g.projection(nil)
		if inner.table.hasText() || !(&table{outputs: like}).hasText() {
			return inner.wrapped(g).filtered(g)
		}
	}
	isJoined := g.oneIn(4) && g.mayNest()
	s := g.anyModel().source(g)
	from := projection{sql: s.sql, table: s.table, rows: s.rows(live), spelt: s.spelt}
	if isJoined {
		from = from.joined(g)
	}
	return from.filtered(g)
}

func (pr projection) joined(g *generator) projection {
	other := g.projection(nil)
	target, spelt, prefix := fluent.FromQuery(other.sql), "FromQuery("+other.spelt+")", ""
	if g.oneIn(2) {
		name := g.newName("joined")
		target, spelt, prefix = fluent.With(name, other.sql), fmt.Sprintf("With(%s, %s)", name, other.spelt), name+"."
	}
	both := *pr.table
	for _, out := range other.table.outputs {
		out.sql, out.spelt = fluent.Named(prefix+out.name), prefix+out.name
		both.outputs = append(both.outputs, out)
	}
	key := pick(g.dice, both.outputs...)
	c := g.columnOf(func(c column) bool { return c.kind == key.kind })
	on, method := fluent.ColOf[any](g.reference(pr.table, c.name)).EqCol(key.sql), pick(g.dice, "Join", "LeftJoin")
	join := map[string]func(anyChain, any, ...fluent.Cond) anyChain{"Join": anyChain.Join, "LeftJoin": anyChain.LeftJoin}[method]
	for _, left := range pr.rows {
		matches := keep(other.rows, func(r *row) bool { return holds(c.of(&left.Data), "=", key.of(at{row: r})) == yes })
		if len(matches) == 0 && method == "LeftJoin" {
			matches = []*row{{cells: make([]any, len(both.outputs))}}
		}
		for _, right := range matches {
			pair := *left
			pair.cells = right.cells
			both.samples = append(both.samples, &pair)
		}
	}
	spelt = fmt.Sprintf("%s.%s(%s, %s = %s)", pr.spelt, method, spelt, c.name, key.spelt)
	return projection{sql: join(pr.sql, target, on), table: &both, rows: both.samples, spelt: spelt}
}

// grouped returns groups, whose outputs are their keys and some aggregates. They have text if like has.
func (pr projection) grouped(g *generator, like []output) projection {
	s, groups := scope{table: pr.table}, &table{}
	keys := []expression{g.expression(s, 1)}
	if (&table{outputs: like}).hasText() {
		keys = append(keys, g.column(s, func(c column) bool { return c.kind == text }))
	}
	add := func(e expression) {
		e.of = cell(len(groups.outputs))
		groups.outputs = append(groups.outputs, output{expression: e})
	}
	for _, key := range keys {
		pr.sql = pr.sql.GroupBy(key.sql)
		pr.spelt += ".GroupBy(" + key.spelt + ")"
		add(key)
	}
	aggregates := []aggregate{g.aggregate(s), g.aggregate(s)}
	for _, a := range aggregates {
		add(a.expression)
	}
	for _, rows := range partitioned(pr.rows, keys) {
		group := &row{cells: valuesAt(at{row: rows[0]}, keys)}
		for _, a := range aggregates {
			group.cells = append(group.cells, a.fold(rows))
		}
		groups.samples = append(groups.samples, group)
	}
	pr.table, pr.rows = groups, groups.samples
	if g.oneIn(3) {
		s = scope{table: groups}
		having := g.test(s, g.read(groups.outputs[len(keys)]))
		pr.sql = pr.sql.Having(having.sql)
		pr.rows = keep(pr.rows, func(r *row) bool { return having.holds(at{row: r}) == yes })
		pr.spelt += ".Having(" + having.spelt + ")"
	}
	return pr
}

// item returns an expression to select. If like is not nil, it mixes with that.
func (g *generator) item(s scope, like *output) expression {
	for range 8 {
		e := g.expression(s, 1)
		if g.oneIn(4) {
			e = g.windowFunction(s)
		}
		if like == nil || like.column().mixesWith(e.column()) {
			return e
		}
	}
	return g.column(s, like.column().mixesWith)
}

func (pr projection) selected(g *generator, like []output) projection {
	s, result := scope{table: pr.table}, &table{}
	items := make([]expression, 1+g.IntN(3))
	if like != nil {
		items = make([]expression, len(like))
	}
	var columns []any
	var spelt []string
	pairsByName := like != nil && like[0].name != "" && g.oneIn(2)
	for i := range items {
		name := g.newName("x")
		if like == nil {
			items[i] = g.item(s, nil)
		} else {
			items[i] = g.item(s, &like[i])
		}
		if pairsByName {
			name = like[i].name
		}
		aliased := items[i].sql.As(name)
		columns = append(columns, aliased)
		spelt = append(spelt, items[i].spelt+" AS "+name)
		result.outputs = append(result.outputs, output{expression{fluent.Named(name), cell(i), items[i].kind, items[i].computes, name}, name})
	}
	all := &rowSet{pr.rows}
	for _, r := range pr.rows {
		result.samples = append(result.samples, &row{cells: valuesAt(at{row: r, all: all}, items)})
	}
	pr = projection{sql: pr.sql.Select(columns...), table: result, rows: result.samples, spelt: pr.spelt + ".Select(" + strings.Join(spelt, ", ") + ")"}
	if g.oneIn(5) {
		pr.sql, pr.rows, pr.spelt = pr.sql.Distinct(), distinct(pr.rows, cellsOf), pr.spelt+".Distinct()"
	}
	return pr.sometimesArranged(g)
}

// sometimesArranged sorts by all the outputs, so that only equal rows tie, and may add a page.
func (pr projection) sometimesArranged(g *generator) projection {
	if !g.oneIn(3) {
		return pr
	}
	p := pr.plan()
	for _, i := range g.Perm(len(pr.table.outputs)) {
		pr.sql = orderBy(g, pr.sql, p, g.read(pr.table.outputs[i]))
	}
	pr.sql = cut(g, pr.sql, p)
	pr.rows, pr.isOrdered, pr.isPaged, pr.spelt = p.window(p.matching(pr.rows)), true, p.isPaged(), p.spelt
	return pr
}

func (g *generator) combination(like []output) projection {
	parts := []projection{g.projection(like)}
	outputs := slices.Clone(parts[0].table.outputs)
	for range pick(g.dice, 1, 1, 2) {
		if g.oneIn(4) { // so that Intersect and Except have rows in common
			parts = append(parts, parts[0].wrapped(g).filtered(g))
		} else {
			parts = append(parts, g.projection(outputs))
		}
	}
	var queries []anyChain
	var spelt []string
	for _, part := range parts {
		queries = append(queries, part.sql)
		spelt = append(spelt, part.spelt)
		for i, out := range part.table.outputs {
			outputs[i].kind = max(outputs[i].kind, out.kind)
		}
	}
	sets := make([][]*row, len(parts))
	for i, part := range parts {
		for _, r := range part.rows {
			cells := make([]any, len(outputs))
			for j, v := range r.cells {
				cells[j] = widened(v, outputs[j].kind)
			}
			sets[i] = append(sets[i], &row{cells: cells})
		}
	}
	op := g.setOperation()
	pr := projection{sql: applySet(op, queries), rows: combinedRows(op, sets, cellsOf), spelt: fmt.Sprintf("%s(%s)", op, strings.Join(spelt, ", "))}
	pr.table = &table{outputs: outputs, samples: pr.rows}
	return pr.filtered(g).sometimesArranged(g)
}
