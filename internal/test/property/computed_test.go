package property

import (
	"fmt"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
)

// This file makes Value, Bool, Case and Concat. Text that is made of values alone has the connection's collation,
// and not the binary one of the columns, so each text here has a column in it.

func (g *generator) computed(s scope, depth int) expression {
	switch choice := g.IntN(12); {
	case choice >= 10 && s.table.standIn != nil:
		return g.inDocument(s)
	case choice >= 8:
		return g.onCalendar(s)
	case choice < 2:
		c := g.condition(s, depth)
		of := func(a at) any { return c.holds(a) == yes }
		return expression{fluent.ColOf[any](fluent.Bool(c.sql)), of, boolean, false, "Bool(" + c.spelt + ")"}
	case choice < 4 && s.table.hasText():
		return g.concat(s)
	case choice == 4:
		return g.constant(g.columnOf(func(c column) bool { return c.kind != text }))
	}
	return g.choice(s, depth)
}

func (t *table) hasText() bool {
	return t.standIn != nil || len(keep(t.outputs, func(out output) bool { return out.kind == text })) > 0
}

// constant returns a value that a column could hold.
func (g *generator) constant(like column) expression {
	e := expression{kind: like.kind, computes: like.computes}
	v := g.fresh(e)
	e.sql, e.of, e.spelt = fluent.Value(v), func(at) any { return v }, "Value("+show(v)+")"
	return e
}

func (e expression) column() column { return column{kind: e.kind, computes: e.computes} }

// mixesWith is true if one CASE or one column of a union can hold both, and every database then has the same values.
func (c column) mixesWith(other column) bool {
	return c.computes && other.computes || c.kind == other.kind && c.computes == other.computes
}

// widened returns a value as one of a kind that holds it.
func widened(v any, to kind) any {
	if v != nil && to == float {
		return asFloat(v)
	}
	return v
}

// choice returns a Case.
func (g *generator) choice(s scope, depth int) expression {
	first := g.column(s, anyColumn)
	results := make([]expression, pick(g.dice, 1, 2, 2, 3))
	for i := range results {
		results[i] = pick(g.dice, g.constant(first.column()), g.column(s, first.column().mixesWith))
	}
	if first.kind == text || g.oneIn(2) {
		results[g.IntN(len(results))] = first
	}
	e := expression{kind: results[0].kind, computes: first.computes, spelt: "Case("}
	var branches []fluent.Branch[any]
	var tests []func(at) truth
	for i, result := range results {
		e.kind = max(e.kind, result.kind)
		if i > 0 && i == len(results)-1 && g.oneIn(2) {
			branches = append(branches, fluent.ElseCol[any](result.sql))
			tests = append(tests, func(at) truth { return yes })
			e.spelt += "ELSE " + result.spelt
			continue
		}
		c := g.condition(s, depth)
		branches = append(branches, fluent.WhenCol[any](c.sql, result.sql))
		tests = append(tests, c.holds)
		e.spelt += fmt.Sprintf("WHEN %s THEN %s ", c.spelt, result.spelt)
	}
	e.sql, e.spelt = fluent.Case(branches...), e.spelt+")"
	e.of = func(a at) any {
		for i, test := range tests {
			if test(a) == yes {
				return widened(results[i].of(a), e.kind)
			}
		}
		return nil
	}
	return e
}

func (g *generator) concat(s scope) expression {
	parts := []expression{g.column(s, func(c column) bool { return c.kind == text })}
	for range g.IntN(3) {
		fits := func(c column) bool { return c.kind == text || c.kind == integer }
		parts = append(parts, pick(g.dice, g.column(s, fits), g.constant(g.columnOf(fits))))
	}
	g.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })
	var arguments []any
	var spelt []string
	for _, part := range parts {
		arguments = append(arguments, part.sql)
		spelt = append(spelt, part.spelt)
	}
	return expression{fluent.ColOf[any](fluent.Concat(arguments...)), func(a at) any {
		joined := ""
		for _, part := range parts {
			if v := part.of(a); v != nil {
				joined += fmt.Sprint(v)
			}
		}
		return joined
	}, text, false, "Concat(" + strings.Join(spelt, ", ") + ")"}
}
