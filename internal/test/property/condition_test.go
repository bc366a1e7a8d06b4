package property

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
)

type condition struct {
	sql   fluent.Cond
	holds func(at) truth
	spelt string
}

// conditions is the arguments of one Where, And or Or.
type conditions struct {
	each      []fluent.Cond
	all, some func(at) truth
	spelt     string
}

func (g *generator) conditions(s scope, depth, n int) conditions {
	var result conditions
	list, spelt := make([]condition, n), make([]string, n)
	for i := range list {
		list[i] = g.condition(s, depth)
		result.each = append(result.each, list[i].sql)
		spelt[i] = list[i].spelt
	}
	fold := func(start truth, join func(a, b truth) truth) func(at) truth {
		return func(a at) truth {
			t := start
			for _, c := range list {
				t = join(t, c.holds(a))
			}
			return t
		}
	}
	result.all = fold(yes, func(a, b truth) truth { return min(a, b) })
	result.some = fold(no, func(a, b truth) truth { return max(a, b) })
	result.spelt = strings.Join(spelt, ", ")
	return result
}

func (g *generator) condition(s scope, depth int) condition {
	if depth > 0 && g.oneIn(8) && g.mayNest() {
		return g.subqueryTest(s)
	}
	if g.oneIn(20) && s.table.hasText() {
		return g.search(s)
	}
	if depth == 0 || !g.oneIn(2) {
		return g.test(s, g.expression(s, depth))
	}
	switch g.IntN(6) {
	case 0:
		inner := g.conditions(s, depth-1, pick(g.dice, 0, 1, 2, 2, 2))
		return condition{fluent.And(inner.each...), inner.all, "And(" + inner.spelt + ")"}
	case 1, 2:
		inner := g.conditions(s, depth-1, pick(g.dice, 0, 1, 2, 2, 2, 3))
		return condition{fluent.Or(inner.each...), inner.some, "Or(" + inner.spelt + ")"}
	case 3:
		return negated(g.condition(s, depth-1))
	}
	if s.table.standIn == nil {
		return g.condition(s, depth-1)
	}
	return g.relationTest(s, depth-1)
}

func negated(c condition) condition {
	return condition{fluent.Not(c.sql), func(a at) truth { return c.holds(a).not() }, "Not(" + c.spelt + ")"}
}

func (g *generator) relationTest(s scope, depth int) condition {
	path, end := g.anyPath(s.table)
	inner, which := g.conditions(scope{end, s.table}, depth, pick(g.dice, 0, 1, 1, 1, 2)), g.IntN(3)
	build := [...]func(any, ...fluent.Cond) fluent.Cond{relation.Any, relation.None, relation.All}[which]
	return condition{build(g.reference(s.table, path...), inner.each...), func(a at) truth {
		rows, matches := g.follow(a.row, path, live), 0
		for _, r := range rows {
			if inner.all(at{row: r, outer: a.row}) == yes {
				matches++
			}
		}
		return truthOf([...]bool{matches > 0, matches == 0, matches == len(rows)}[which])
	}, fmt.Sprintf("%s(%s, %s)", [...]string{"Any", "None", "All"}[which], strings.Join(path, "."), inner.spelt)}
}

// operators spell the outcomes that they accept.
var operators = [...]string{"=", "<>", ">", ">=", "<", "<="}

func (g *generator) test(s scope, e expression) condition {
	x, which := e.sql, g.IntN(len(operators))
	switch choice := g.IntN(12); {
	case e.kind == text && g.oneIn(2):
		return g.textTest(s, e)
	case e.kind == integer && choice == 0:
		return g.bitTest(e)
	case choice == 1:
		isNull := condition{pick(g.dice, x.IsNull(), x.Eq(nil)), func(a at) truth { return truthOf(e.of(a) == nil) }, e.spelt + " IS NULL"}
		isNotNull := negated(isNull)
		isNotNull.sql = pick(g.dice, x.IsNotNull(), x.Ne(nil))
		return pick(g.dice, isNull, isNotNull)
	case choice == 2:
		low, high := g.value(s, e), g.value(s, e)
		return condition{x.Between(low, high), func(a at) truth { return min(holds(e.of(a), ">=", low), holds(e.of(a), "<=", high)) },
			fmt.Sprintf("%s.Between(%s, %s)", e.spelt, show(low), show(high))}
	case choice == 3, choice == 4:
		other := g.peer(s, e)
		build := [...]func(fluent.Operand[any]) fluent.Cond{x.EqCol, x.NeCol, x.GtCol, x.GteCol, x.LtCol, x.LteCol}[which]
		return condition{build(other.sql), func(a at) truth { return holds(e.of(a), operators[which], other.of(a)) },
			e.spelt + " " + operators[which] + " " + other.spelt}
	case choice <= 7:
		list := g.list(s, e)
		if g.oneIn(4) {
			list = append(list, nil)
		}
		in := condition{x.In(list...), func(a at) truth { return isIn(e.of(a), list) }, fmt.Sprintf("%s.In(%.200s)", e.spelt, show(list...))}
		notIn := negated(in)
		notIn.sql = x.NotIn(list...)
		return pick(g.dice, in, notIn)
	}
	v := g.value(s, e)
	if e.computes && g.oneIn(6) {
		v = pick[any](g.dice, g.ratio(), g.small(), int64(math.MaxInt32+1))
	}
	build := [...]func(any) fluent.Cond{x.Eq, x.Ne, x.Gt, x.Gte, x.Lt, x.Lte}[which]
	return condition{build(v), func(a at) truth { return holds(e.of(a), operators[which], v) }, e.spelt + " " + operators[which] + " " + show(v)}
}

// list is sometimes long enough for each database's other way to bind it. Its values repeat, so that not every row is in it.
func (g *generator) list(s scope, e expression) []any {
	values := []any{g.value(s, e), g.value(s, e), g.value(s, e), g.value(s, e)}
	list := make([]any, pick(g.dice, 0, 1, 1, 2, 2, 3, 3, 5, 33, 65))
	for i := range list {
		list[i] = pick(g.dice, values...)
	}
	return list
}

func (g *generator) bitTest(e expression) condition {
	mask, all := g.fresh(e).(int64), g.oneIn(2)
	sql := fluent.NumOf[any](e.sql).HasAny(mask)
	if all {
		sql = fluent.NumOf[any](e.sql).HasAll(mask)
	}
	return condition{sql, func(a at) truth {
		v, ok := e.of(a).(int64)
		if !ok {
			return unknown
		}
		return truthOf(all && v&mask == mask || !all && v&mask != 0)
	}, fmt.Sprintf("%s has bits of %d (all: %t)", e.spelt, mask, all)}
}

// part returns a piece of a text that a row may have, perhaps in another case.
func (g *generator) part(s scope, e expression) string {
	runes := []rune(g.value(s, e).(string))
	runes = runes[min(g.IntN(2), len(runes)):]
	runes = runes[:max(len(runes)-g.IntN(2), 0)]
	return pick(g.dice, strings.Clone, g.recase)(string(runes))
}

func (g *generator) pattern(part string) string {
	pattern := pick(g.dice, "", "%")
	for _, r := range part {
		pattern += pick(g.dice, literally(string(r)), literally(string(r)), `\`+string(r), "_", "%")
	}
	return pattern + pick(g.dice, "", "%")
}

func (g *generator) textTest(s scope, e expression) condition {
	x, part := fluent.TextOf(e.sql), g.part(s, e)
	free, exact := g.pattern(part), literally(part)
	tests := [...]struct {
		build             func(string) fluent.Cond
		argument, pattern string
		fold              bool
	}{
		{x.Contains, part, "%" + exact + "%", false}, {x.ContainsFold, part, "%" + exact + "%", true},
		{x.StartsWith, part, exact + "%", false}, {x.StartsWithFold, part, exact + "%", true},
		{x.EndsWith, part, "%" + exact, false}, {x.EndsWithFold, part, "%" + exact, true},
		{x.Like, free, free, false}, {x.LikeFold, free, free, true}, {x.EqualFold, part, exact, true},
	}
	test := pick(g.dice, tests[:]...)
	return condition{test.build(test.argument), func(a at) truth {
		v, ok := e.of(a).(string)
		if !ok {
			return unknown
		}
		return truthOf(isLike([]rune(v), []rune(test.pattern), test.fold))
	}, fmt.Sprintf("%s LIKE %q (fold: %t)", e.spelt, test.pattern, test.fold)}
}

func show(values ...any) string {
	var b []byte
	for _, v := range values {
		if t, ok := v.(time.Time); ok {
			v = t.UTC().Format(time.RFC3339Nano)
		}
		b = fmt.Appendf(b, "%#v ", v)
	}
	return strings.TrimSpace(string(b))
}
