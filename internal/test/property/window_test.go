package property

import (
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/fluent"
)

// This file makes aggregates and window functions.

// rowSet is the rows that pass a query's Where.
type rowSet struct{ rows []*row }

// aggregate is a function of several rows.
type aggregate struct {
	expression
	fold func([]*row) any
}

// aggregate returns one whose result does not depend on the order of the rows. So it adds up no floats.
func (g *generator) aggregate(s scope) aggregate {
	e := g.withSteps(s, g.column(s, anyColumn))
	result := aggregate{expression: e}
	var of func(values []any) any
	switch choice := g.IntN(5); {
	case choice == 0:
		count := func(rows []*row) any { return int64(len(rows)) }
		return aggregate{expression{sql: fluent.ColOf[any](fluent.CountAll()), kind: integer, computes: true, spelt: "CountAll()"}, count}
	case choice == 1:
		result.expression = expression{sql: fluent.ColOf[any](e.sql.Count()), kind: integer, computes: true, spelt: e.spelt + ".Count()"}
		of = func(values []any) any { return int64(len(values)) }
	case e.kind == integer && e.computes && g.oneIn(2):
		result.sql, result.spelt = fluent.NumOf[any](e.sql).Sum().Expr, e.spelt+".Sum()"
		of = reducing(func(a, b any) any { return calculate(a, '+', b) })
	case g.oneIn(2):
		result.sql, result.spelt = e.sql.Min(), e.spelt+".Min()"
		of = reducing(func(a, b any) any { return slices.MinFunc([]any{a, b}, compare) })
	default:
		result.sql, result.spelt = e.sql.Max(), e.spelt+".Max()"
		of = reducing(func(a, b any) any { return slices.MaxFunc([]any{a, b}, compare) })
	}
	result.fold = func(rows []*row) any {
		var values []any
		for _, r := range rows {
			if v := e.of(at{row: r}); v != nil {
				values = append(values, v)
			}
		}
		return of(values)
	}
	return result
}

func reducing(join func(a, b any) any) func([]any) any {
	return func(values []any) any {
		if len(values) == 0 {
			return nil
		}
		result := values[0]
		for _, v := range values[1:] {
			result = join(result, v)
		}
		return result
	}
}

func (g *generator) expressionOrWindow(p *plan) expression {
	s := scope{table: p.table}
	if p.takesWindows && g.oneIn(8) {
		return g.windowFunction(s)
	}
	return g.expression(s, 1)
}

// frame is a window, for Sesame and for the oracle.
type frame struct {
	sql       fluent.Window
	partition []expression
	order     []sortKey
	spelt     string
}

func (g *generator) frame(s scope) *frame {
	w := &frame{}
	for range pick(g.dice, 0, 1, 1, 2) {
		e := g.expression(s, g.IntN(2))
		w.sql, w.partition = w.sql.PartitionBy(e.sql), append(w.partition, e)
		w.spelt += fmt.Sprintf(".PartitionBy(%s)", e.spelt)
	}
	for range pick(g.dice, 0, 1, 1, 2) {
		w.orderBy(g.sortKey(g.expression(s, g.IntN(2))))
	}
	return w
}

func (w *frame) orderBy(key sortKey) {
	w.sql, w.order = w.sql.OrderBy(key.order), append(w.order, key)
	w.spelt += fmt.Sprintf(".OrderBy(%v)", key)
}

// breakTies orders rows that have no primary key by all that they have.
func (w *frame) breakTies(g *generator, s scope) {
	if s.table.outputs != nil && s.table.standIn != nil {
		w.orderBy(g.sortKey(expression{fluent.Named("ID"), func(a at) any { return a.row.ID }, integer, true, "ID"}))
	}
	for _, out := range s.table.outputs {
		w.orderBy(g.sortKey(g.read(out)))
	}
}

// evaluate returns the function that gives each row its value, given its sorted partition and its place in that.
func (w *frame) evaluate(value func(rows []*row, i int) any) func(at) any {
	known := map[*rowSet]map[*row]any{}
	return func(a at) any {
		if known[a.all] == nil {
			known[a.all] = map[*row]any{}
			for _, partition := range partitioned(a.all.rows, w.partition) {
				rows := sorted(partition, w.order, nil)
				for i, r := range rows {
					known[a.all][r] = value(rows, i)
				}
			}
		}
		return known[a.all][a.row]
	}
}

// partitioned returns the groups of rows that agree in some expressions.
func partitioned(rows []*row, keys []expression) (groups [][]*row) {
	places := map[string]int{}
	for _, r := range rows {
		key := cellsOf(&row{cells: valuesAt(at{row: r}, keys)})
		if _, isKnown := places[key]; !isKnown {
			places[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], r)
	}
	return groups
}

func (g *generator) windowFunction(s scope) expression {
	w := g.frame(s)
	e := pick(g.dice, g.ranking, g.numbering, g.neighbour, g.running, g.running, g.framed)(s, w)
	e.spelt += " OVER (" + w.spelt + ")"
	return g.withSteps(s, e)
}

func (w *frame) counting(sql fluent.NumExpr[int64], spelt string, value func(rows []*row, i int) int) expression {
	of := w.evaluate(func(rows []*row, i int) any { return int64(value(rows, i)) })
	return expression{fluent.ColOf[any](sql), of, integer, true, spelt}
}

func (w *frame) areTied(a, b *row) bool { return compareBy(w.order, a, b, nil) == 0 }

func (g *generator) ranking(s scope, w *frame) expression {
	w.orderBy(g.sortKey(g.column(s, anyColumn)))
	if g.oneIn(2) {
		return w.counting(fluent.DenseRank(w.sql), "DenseRank", func(rows []*row, i int) int {
			return len(slices.CompactFunc(slices.Clone(rows[:i+1]), w.areTied))
		})
	}
	return w.counting(fluent.Rank(w.sql), "Rank", func(rows []*row, i int) int {
		return 1 + slices.IndexFunc(rows, func(r *row) bool { return w.areTied(r, rows[i]) })
	})
}

func (g *generator) numbering(s scope, w *frame) expression {
	w.breakTies(g, s)
	if g.oneIn(2) {
		return w.counting(fluent.RowNumber(w.sql), "RowNumber", func(_ []*row, i int) int { return i + 1 })
	}
	n := 1 + g.IntN(4)
	return w.counting(fluent.NTile(n, w.sql), fmt.Sprintf("NTile(%d)", n), func(rows []*row, i int) int {
		tile := 0
		for end := 0; end <= i; tile++ {
			end += (len(rows) + n - 1 - tile) / n // the first tiles take what is left over
		}
		return tile
	})
}

func (g *generator) neighbour(s scope, w *frame) expression {
	w.breakTies(g, s)
	e, offset := g.expression(s, 1), g.IntN(5)-2
	sql := fluent.Lead[any](e.sql, offset, w.sql)
	if offset <= 0 {
		sql = fluent.Lag[any](e.sql, -offset, w.sql)
	}
	return expression{sql, w.evaluate(func(rows []*row, i int) any {
		if i+offset < 0 || i+offset >= len(rows) {
			return nil
		}
		return e.of(at{row: rows[i+offset]})
	}), e.kind, e.computes, fmt.Sprintf("Lead(%s, %d)", e.spelt, offset)}
}

// running aggregates the rows up to the current one and its ties.
func (g *generator) running(s scope, w *frame) expression {
	if w.spelt == "" && s.table.outputs != nil { // if the source has selected the same expression, it would mean that column
		w.orderBy(g.sortKey(g.read(s.table.outputs[0])))
	}
	a := g.aggregate(s)
	a.sql = fluent.Over[any](a.sql, w.sql)
	a.of = w.evaluate(func(rows []*row, i int) any {
		return a.fold(keep(rows, func(r *row) bool { return compareBy(w.order, r, rows[i], nil) <= 0 }))
	})
	return a.expression
}

// framed aggregates some rows around the current one, or takes the first or last of them.
func (g *generator) framed(s scope, w *frame) expression {
	w.breakTies(g, s)
	a, before, after := g.aggregate(s), g.IntN(4)-1, g.IntN(4)-1
	window := w.sql.Rows(before, after)
	if g.oneIn(2) {
		e := g.column(s, anyColumn)
		first, last := aggregate{expression: e}, aggregate{expression: e}
		first.sql, first.spelt, first.fold = e.sql.First(), e.spelt+".First()", func(rows []*row) any { return e.of(at{row: rows[0]}) }
		last.sql, last.spelt, last.fold = e.sql.Last(), e.spelt+".Last()", func(rows []*row) any { return e.of(at{row: rows[len(rows)-1]}) }
		a = pick(g.dice, first, last)
		if g.oneIn(2) {
			window, before, after = w.sql, -1, -1
		}
	}
	w.spelt += fmt.Sprintf(".Rows(%d, %d)", before, after)
	a.sql = fluent.Over[any](a.sql, window)
	a.of = w.evaluate(func(rows []*row, i int) any {
		if after >= 0 {
			rows = rows[:min(i+after+1, len(rows))]
		}
		if before >= 0 {
			rows = rows[max(i-before, 0):]
		}
		return a.fold(rows)
	})
	return a.expression
}
