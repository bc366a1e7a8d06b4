package property

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/fluent"
)

// generator makes each part of a query twice: for Sesame, and as a plain function of a row.
type generator struct {
	dice
	*world
	tenant int64
	nests  int // how many more queries the case may put inside another
	names  int // how many aliases it has given
}

// scope is the table that an expression is about, and that of the enclosing query, if any.
type scope struct{ table, outer *table }

// at is the rows of a scope.
type at struct {
	row, outer *row
	all        *rowSet // for window functions
}

type expression struct {
	sql      fluent.Expr[any]
	of       func(at) any
	kind     kind
	computes bool
	spelt    string
}

// toOnePath walks up to most to-one relations.
func (g *generator) toOnePath(t *table, most int) (path []string, end *table) {
	for len(path) < most && len(t.toOne) > 0 && g.oneIn(3) {
		step := pick(g.dice, t.toOne...)
		path = append(path, step.name)
		t = tables[step.target]
	}
	return path, t
}

// anyPath walks one relation of any kind, or sometimes two.
func (g *generator) anyPath(t *table) (path []string, end *table) {
	for range pick(g.dice, 1, 1, 1, 2) {
		step := pick(g.dice, t.links()...)
		path = append(path, step.name)
		t = tables[step.target]
	}
	return path, t
}

// reference names a column or a relation by its text or, where typed code could, by its address.
func (g *generator) reference(t *table, path ...string) any {
	end, typed := t, g.oneIn(2)
	for _, name := range path[:len(path)-1] {
		i := slices.IndexFunc(end.toOne, func(l link) bool { return l.name == name })
		typed = typed && i >= 0
		if typed {
			end = tables[end.toOne[i].target]
		}
	}
	if typed {
		return t.pointer(path)
	}
	return pick(g.dice, strings.Clone, strings.ToLower)(strings.Join(path, "."))
}

func (g *generator) columnOf(fits func(column) bool) column {
	for {
		if c := pick(g.dice, columns...); fits(c) {
			return c
		}
	}
}

func anyColumn(column) bool { return true }

func (g *generator) column(s scope, fits func(column) bool) expression {
	outputs := keep(s.table.outputs, func(out output) bool { return fits(out.column()) })
	switch {
	case len(outputs) > 0 && (s.table.standIn == nil || g.oneIn(2)):
		return g.read(pick(g.dice, outputs...))
	case s.table.standIn == nil:
		return g.constant(g.columnOf(fits))
	}
	path, _ := g.toOnePath(s.table, 3)
	c := g.columnOf(fits)
	full := append(slices.Clip(path), c.name)
	return expression{fluent.ColOf[any](g.reference(s.table, full...)), func(a at) any {
		if ends := g.follow(a.row, path, live); len(ends) > 0 {
			return c.of(&ends[0].Data)
		}
		return nil
	}, c.kind, c.computes, strings.Join(full, ".")}
}

// peer returns a column that can be compared with e: of the same table, or of the enclosing query's.
func (g *generator) peer(s scope, e expression) expression {
	fits := func(c column) bool { return c.kind == e.kind }
	if s.outer == nil || s.outer.standIn == nil || s.outer.name == s.table.name || g.oneIn(2) {
		return g.column(s, fits)
	}
	path, _ := g.toOnePath(s.outer, 1)
	c := g.columnOf(fits)
	full := append(slices.Clip(path), c.name)
	return expression{fluent.ColOf[any](s.outer.pointer(full)), func(a at) any {
		if ends := g.follow(a.outer, path, live); len(ends) > 0 {
			return c.of(&ends[0].Data)
		}
		return nil
	}, c.kind, c.computes, "outer." + strings.Join(full, ".")}
}

func (g *generator) expression(s scope, depth int) expression {
	switch {
	case depth > 0 && s.table.standIn != nil && g.oneIn(12):
		return g.relatedCount(s, depth-1)
	case depth > 0 && g.oneIn(8):
		return g.withSteps(s, g.computed(s, depth-1))
	}
	return g.withSteps(s, g.column(s, anyColumn))
}

// withSteps sometimes computes more from an expression.
func (g *generator) withSteps(s scope, e expression) expression {
	for i := 0; i < 3 && g.oneIn(4); i++ {
		e = g.derived(s, e)
	}
	return e
}

func (g *generator) derived(s scope, e expression) expression {
	result := e
	unlessNull := func(f func(string) any) func(at) any {
		return func(a at) any {
			if v := e.of(a); v != nil {
				return f(v.(string))
			}
			return nil
		}
	}
	switch {
	case e.computes && !g.oneIn(4):
		return g.arithmetic(s, e)
	case e.kind == text && g.oneIn(3):
		result.sql = fluent.ColOf[any](fluent.TextOf(e.sql).Trim())
		result.spelt = e.spelt + ".Trim()"
		result.of = unlessNull(func(v string) any { return strings.Trim(v, " ") })
	case e.kind == text && g.oneIn(2):
		length := unlessNull(func(v string) any { return int64(utf8.RuneCountInString(v)) })
		return expression{fluent.ColOf[any](fluent.TextOf(e.sql).Length()), length, integer, true, e.spelt + ".Length()"}
	default:
		fallback := g.fresh(e)
		result.sql = e.sql.Coalesce(fallback)
		result.spelt = fmt.Sprintf("%s.Coalesce(%s)", e.spelt, show(fallback))
		result.of = func(a at) any {
			if v := e.of(a); v != nil {
				return v
			}
			return fallback
		}
	}
	return result
}

func (g *generator) arithmetic(s scope, left expression) expression {
	n := fluent.NumOf[any](left.sql)
	operator := pick[byte](g.dice, '+', '-', '*', '/', '%')
	right := expression{kind: pick(g.dice, integer, integer, float)}
	if operator == '%' && (left.kind == float || right.kind == float) {
		operator = '+'
	}
	var sql fluent.NumExpr[any]
	if operator != '%' && g.oneIn(3) {
		right = g.column(s, func(c column) bool { return c.computes })
		sql = map[byte]func(fluent.Operand[any]) fluent.NumExpr[any]{'+': n.AddCol, '-': n.SubCol, '*': n.MulCol, '/': n.DivCol}[operator](right.sql)
	} else {
		v := any(g.small())
		if right.kind == float {
			v = pick(g.dice, 0, 0.5, -0.25, 2, 4)
		}
		right.of = func(at) any { return v }
		right.spelt = show(v)
		sql = map[byte]func(any) fluent.NumExpr[any]{'+': n.Add, '-': n.Sub, '*': n.Mul, '/': n.Div, '%': n.Mod}[operator](v)
	}
	return expression{
		sql.Expr, func(a at) any { return calculate(left.of(a), operator, right.of(a)) },
		max(left.kind, right.kind), true, fmt.Sprintf("(%s %c %s)", left.spelt, operator, right.spelt),
	}
}

func (g *generator) relatedCount(s scope, depth int) expression {
	path, end := g.anyPath(s.table)
	inner := g.conditions(scope{end, s.table}, depth, g.IntN(2))
	return expression{fluent.ColOf[any](fluent.CountOf(g.reference(s.table, path...), inner.each...)), func(a at) any {
		count := int64(0)
		for _, r := range g.follow(a.row, path, live) {
			if inner.all(at{row: r, outer: a.row}) == yes {
				count++
			}
		}
		return count
	}, integer, true, fmt.Sprintf("CountOf(%s, %s)", strings.Join(path, "."), inner.spelt)}
}

// fresh returns a value of e's kind, which no row need have.
func (g *generator) fresh(e expression) any {
	switch e.kind {
	case integer:
		if !e.computes {
			return pick(g.dice, bigs...)
		}
		return g.small()
	case float:
		if !e.computes {
			return g.price()
		}
		return g.ratio()
	case text:
		return g.text()
	case boolean:
		return g.oneIn(2)
	default:
		return g.time().In(g.zone())
	}
}

// value returns a value to compare e with, mostly one that a row has.
func (g *generator) value(s scope, e expression) any {
	if v := e.of(at{row: g.sample(s.table), outer: g.sample(s.outer)}); v != nil && !g.oneIn(3) {
		return v
	}
	return g.fresh(e)
}

// sample returns one of a table's rows, or else a row of NULLs. The table may be nil.
func (g *generator) sample(t *table) *row {
	switch {
	case t == nil:
		return nil
	case t.outputs == nil:
		return pick(g.dice, g.rows[t.name]...)
	case len(t.samples) == 0:
		return &row{cells: make([]any, len(t.outputs))}
	}
	return pick(g.dice, t.samples...)
}
