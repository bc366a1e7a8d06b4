package property

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// truth is SQL's logic, in which AND is the least of its operands and OR the greatest.
type truth int

const (
	no truth = iota
	unknown
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (t truth) not() truth { return yes - t }

// compare orders two values that are not NULL.
func compare(a, b any) int {
	switch x := a.(type) {
	case string:
		return strings.Compare(x, b.(string))
	case time.Time:
		return x.Compare(b.(time.Time))
	case bool:
		return cmp.Compare(truthOf(x), truthOf(b.(bool)))
	case int64:
		if y, ok := b.(int64); ok {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Compare(asFloat(a), asFloat(b))
}

func asFloat(v any) float64 {
	if n, ok := v.(int64); ok {
		return float64(n)
	}
	return v.(float64)
}

func holds(a any, operator string, b any) truth {
	if a == nil || b == nil {
		return unknown
	}
	return truthOf(strings.Contains(operator, [...]string{"<", "=", ">"}[compare(a, b)+1]))
}

// isIn treats a nil in the list as a test for NULL, as fluent does.
func isIn(v any, list []any) truth {
	result := no
	for _, item := range list {
		if item == nil {
			result = max(result, truthOf(v == nil))
		} else {
			result = max(result, holds(v, "=", item))
		}
	}
	return result
}

func calculate(a any, operator byte, b any) any {
	if a == nil || b == nil || (operator == '/' || operator == '%') && asFloat(b) == 0 {
		return nil
	}
	x, isInteger := a.(int64)
	y, bothAre := b.(int64)
	switch {
	case !isInteger || !bothAre:
		return apply(asFloat(a), operator, asFloat(b))
	case operator == '%':
		return x % y
	}
	return apply(x, operator, y)
}

func apply[N int64 | float64](a N, operator byte, b N) N {
	switch operator {
	case '+':
		return a + b
	case '-':
		return a - b
	case '*':
		return a * b
	}
	return a / b
}

// isLike matches by trying every way.
func isLike(value, pattern []rune, fold bool) bool {
	switch {
	case len(pattern) == 0:
		return len(value) == 0
	case pattern[0] == '%':
		return isLike(value, pattern[1:], fold) || len(value) > 0 && isLike(value[1:], pattern, fold)
	case len(value) == 0:
		return false
	case pattern[0] == '_':
		return isLike(value[1:], pattern[1:], fold)
	case pattern[0] == '\\':
		pattern = pattern[1:]
	}
	return (value[0] == pattern[0] || fold && strings.EqualFold(string(value[0]), string(pattern[0]))) && isLike(value[1:], pattern[1:], fold)
}

var literally = strings.NewReplacer(`\`, `\\`, "%", `\%`, "_", `\_`).Replace

type visibility int

const (
	live visibility = iota
	withDeleted
	onlyDeleted
)

func (g *generator) sees(r *row, v visibility) bool {
	return r.TenantID == g.tenant && (v == withDeleted || r.deleted == (v == onlyDeleted))
}

func (g *generator) visible(t *table, v visibility) []*row {
	return keep(g.rows[t.name], func(r *row) bool { return g.sees(r, v) })
}

// follow returns the visible rows at the end of a path, once for each way to them.
func (g *generator) follow(r *row, path []string, v visibility) (rows []*row) {
	if len(path) == 0 {
		return []*row{r}
	}
	for _, e := range r.related[path[0]] {
		if g.sees(e.to, v) && (e.junction == nil || g.sees(e.junction, live)) {
			rows = append(rows, g.follow(e.to, path[1:], v)...)
		}
	}
	return rows
}

// matching returns the rows that pass the plan's condition, in its order.
func (p *plan) matching(candidates []*row) []*row {
	rows := slices.DeleteFunc(slices.Clone(candidates), func(r *row) bool { return p.where != nil && p.where(at{row: r}) != yes })
	if p.keepsOrder && p.order == nil {
		return rows
	}
	return sorted(rows, p.order, &rowSet{rows})
}

// sorted breaks ties by the primary key.
func sorted(rows []*row, keys []sortKey, all *rowSet) []*row {
	return slices.SortedStableFunc(slices.Values(rows), func(a, b *row) int {
		return cmp.Or(compareBy(keys, a, b, all), cmp.Compare(a.ID, b.ID))
	})
}

func compareBy(keys []sortKey, a, b *row, all *rowSet) int {
	for _, key := range keys {
		if order := key.compare(key.of(at{row: a, all: all}), key.of(at{row: b, all: all})); order != 0 {
			return order
		}
	}
	return 0
}

func (p *plan) isPaged() bool { return p.skip > 0 || p.take != unlimited }

func (p *plan) window(rows []*row) []*row {
	rows = rows[min(p.skip, len(rows)):]
	if p.take != unlimited {
		rows = rows[:min(p.take, len(rows))]
	}
	return rows
}

func (key sortKey) compare(a, b any) int {
	switch {
	case a == nil || b == nil:
		order := cmp.Compare(truthOf(a == nil), truthOf(b == nil))
		if key.nullsFirst {
			return -order
		}
		return order
	case key.descending:
		return compare(b, a)
	}
	return compare(a, b)
}
