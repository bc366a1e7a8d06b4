package property

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

// This file makes a request's searches, prefixes and counts, and the arguments of its included relations.

// subject returns a column, or sometimes a number of related rows.
func (g *generator) subject(s scope) expression {
	path, end := g.toOnePath(s.table, 1)
	if len(end.toMany) == 0 || !g.oneIn(6) {
		return g.column(s, anyColumn)
	}
	path = append(path, pick(g.dice, end.toMany...).name)
	name := strings.Join(path, ".")
	return expression{
		sql: fluent.ColOf[any](fluent.CountOf(name)), kind: integer, computes: true, spelt: name + pick(g.dice, ".Count", "Count"),
		of: func(a at) any { return int64(len(g.follow(a.row, path, live))) },
	}
}

// searchFilter is filter for the argument search.
func (g *generator) searchFilter(t *table) ([]pair, fluent.Cond, string) {
	s := scope{table: t}
	words := make([]string, 1+g.IntN(2))
	for i := range words {
		words[i] = g.part(s, g.column(s, func(c column) bool { return c.kind == text }))
	}
	wanted := strings.Join(words, " ")
	pairs := []pair{{g.respell("search"), wanted}}
	if strings.TrimSpace(wanted) == "" {
		return pairs, fluent.Cond{}, "search"
	}
	return pairs, fluent.Search(wanted, "Name", "Note"), "search"
}

var chainOfTable = map[string]func(*session.Session) anyChain{
	"team": structDoor[Team]().from, "person": structDoor[Person]().from, "post": structDoor[Post]().from, "tag": structDoor[Tag]().from,
}

// otherRows is what the prefix not means, in words that do not depend on how NULL is negated.
func (g *generator) otherRows(t *table, cond fluent.Cond) fluent.Cond {
	return fluent.Not(fluent.Named("ID").InQuery(chainOfTable[t.name](g.session).Select("ID").Where(cond)))
}

// prefixedFilters returns the pairs of some filters of any form, and a condition for each filter or group of alternatives.
func (g *generator) prefixedFilters(t *table, count int) (all []pair, conds []fluent.Cond) {
	alternatives, subjects := map[string][]fluent.Cond{}, map[string]bool{}
	groups := pick(g.dice, []string{""}, []string{""}, []string{"or."}, []string{"", "or.", "or.", "or2."})
	for range count {
		pairs, cond, subject := pick(g.dice, g.filter, g.filter, g.filter, g.filter, g.searchFilter, g.keyFilter)(t)
		group, isNegated := pick(g.dice, groups...), g.oneIn(5)
		prefix := group
		if isNegated {
			prefix += "not."
		}
		if subjects[prefix+subject] {
			continue
		}
		subjects[prefix+subject] = true
		for _, p := range pairs {
			all = append(all, pair{g.respell(prefix) + p.name, p.value})
		}
		if cond == (fluent.Cond{}) {
			continue
		}
		if isNegated {
			cond = g.otherRows(t, cond)
		}
		alternatives[group] = append(alternatives[group], cond)
	}
	conds = alternatives[""]
	for _, group := range []string{"or.", "or2."} {
		if len(alternatives[group]) > 0 {
			conds = append(conds, fluent.Or(alternatives[group]...))
		}
	}
	return all, conds
}

// sortKeys returns the entries of orderBy, or of orderByDesc if it is flipped, and the order that they mean.
func (g *generator) sortKeys(t *table, count int, flipped bool) (entries []string, order []any) {
	for range count {
		e, sign := g.subject(scope{table: t}), pick(g.dice, "", "-")
		name, keys := g.respell(e.spelt), []fluent.Expr[any]{e.sql}
		if g.oneIn(8) {
			key := g.documentKey(t, plainKeys)
			name, keys = key.spelt, []fluent.Expr[any]{valueAtKey[float64](key), valueAtKey[string](key)}
		}
		entries = append(entries, sign+name)
		for _, key := range keys {
			if (sign == "-") != flipped {
				order = append(order, key.Desc())
			} else {
				order = append(order, key.Asc())
			}
		}
	}
	return entries, order
}

// includeSpecs gives arguments to some of the relations that p includes, and returns what the chain must include.
func (r *request[T]) includeSpecs(p *plan, prefix string) (specs []any) {
	for _, l := range p.table.links() {
		inner := p.includes[l.name]
		if inner == nil {
			continue
		}
		spec, start := relation.Of(l.name), prefix+l.name+"."
		pairs, conds := r.prefixedFilters(inner.table, pick(r.dice, 0, 0, 1, 2))
		if slices.ContainsFunc(pairs, inner.startsWithIncluded) {
			pairs, conds = nil, nil
		}
		for _, filter := range pairs {
			r.pairs = append(r.pairs, pair{r.respell(start) + filter.name, filter.value})
		}
		if l.many && r.oneIn(2) {
			spec = r.pageOfIncluded(spec, inner.table, start)
		}
		specs = append(specs, spec.Where(conds...).Include(r.includeSpecs(inner, start)...))
	}
	return specs
}

// startsWithIncluded is true for a filter that would be read as one on the rows of an included relation.
func (p *plan) startsWithIncluded(filter pair) bool {
	first, _, _ := strings.Cut(filter.name, ".")
	return slices.ContainsFunc(p.table.links(), func(l link) bool { return p.includes[l.name] != nil && folded(l.name) == folded(first) })
}

func (r *request[T]) pageOfIncluded(spec relation.Spec, t *table, prefix string) relation.Spec {
	flipped := r.oneIn(3)
	entries, order := r.sortKeys(t, r.IntN(3), flipped)
	r.add(prefix+orderArgument[flipped], entries...)
	spec = spec.OrderBy(append(order, "ID")...)
	if r.oneIn(3) {
		r.add(prefix+"skip", "1")
		spec = spec.Skip(1)
	}
	if r.oneIn(2) {
		take := r.IntN(3)
		r.add(prefix+"take", fmt.Sprint(take))
		spec = spec.Take(take)
	}
	return spec
}

var orderArgument = map[bool]string{false: "orderBy", true: "orderByDesc"}

// addCountField sometimes adds a number of related rows to the entries of fields.
func (r *request[T]) addCountField(fields []string) []string {
	if len(r.table.toMany) == 0 || !r.oneIn(5) {
		return fields
	}
	if fields == nil {
		fields = []string{"*"}
	}
	counted := pick(r.dice, r.table.toMany...).name
	r.counted = []string{counted}
	return append(fields, r.respell(counted+pick(r.dice, ".Count", "Count")))
}

// checkCounts compares the numbers that a page shows with the rows in memory.
func (r *request[T]) checkCounts(want []T, got []jsonRow) error {
	if r.counted == nil || len(want) != len(got) {
		return nil
	}
	key := strings.ToLower(r.counted[0]) + "Count"
	for i, stored := range storedRows(r.generator, r.table, want) {
		if err := agree(key, fmt.Sprint(len(r.follow(stored, r.counted, live))), string(got[i][key]), nil); err != nil {
			return fmt.Errorf("among %v: %w", slices.Sorted(maps.Keys(got[i])), err)
		}
	}
	return nil
}
