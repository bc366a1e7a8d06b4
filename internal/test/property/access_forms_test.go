package property

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// This file makes a request's searches, prefixes, counts and groups, and the arguments of its included relations.

// countColumn ends a trail that stands for the number of rows of its last relation.
const countColumn = "count"

// orCount sometimes returns, in place of a column, a number of its table's related rows.
func (r *visit) orCount(t trail) trail {
	choices := keep(t.table.ties, func(next tie) bool {
		return next.many && (r.endpoint.lists(slices.Concat(r.base, t.ties, []tie{next})) || r.oneIn(5))
	})
	if len(choices) == 0 || !r.oneIn(4) {
		return t
	}
	counted := pick(r.dice, choices...)
	return trail{append(slices.Clip(t.ties), counted), counted.end(), countColumn}
}

// require notes that the caller must have a name.
func (r *visit) require(t trail) {
	t.ties = slices.Concat(r.base, t.ties)
	r.checks = append(r.checks, func(v view, want *verdict) { want.demand(v.knows(t)) })
}

// prefixed lets add make arguments, gives them a prefix, and returns their filters. They are about the rows at the end of a path.
func (r *visit) prefixed(prefix string, path []tie, add func(*visit)) []func(sight, record) bool {
	inner := *r
	inner.arguments, inner.filters, inner.checks = url.Values{}, nil, nil
	if len(path) > 0 {
		inner.base, inner.table = path, path[len(path)-1].end()
	}
	add(&inner)
	for name, values := range inner.arguments {
		r.arguments[prefix+name] = values
	}
	r.checks = append(r.checks, inner.checks...)
	return inner.filters
}

func (r *visit) hasPrefix(prefix string) bool {
	for name := range r.arguments {
		if strings.HasPrefix(name, prefix) {
			return true
		}
	}
	return false
}

// addAnyFilter adds a filter, a search, the opposite of one, or a group of alternatives.
func (r *visit) addAnyFilter() {
	group := pick(r.dice, "or.", "or2.")
	if !r.oneIn(4) || r.hasPrefix(group) {
		r.addSingleFilter()
		return
	}
	alternatives := r.prefixed(group, nil, func(inner *visit) {
		inner.addSingleFilter()
		inner.addSingleFilter()
	})
	r.filters = append(r.filters, func(s sight, row record) bool {
		return slices.ContainsFunc(alternatives, func(filter func(sight, record) bool) bool { return filter(s, row) })
	})
}

func (r *visit) addSingleFilter() {
	add := pick(r.dice, (*visit).addFilter, (*visit).addFilter, (*visit).addFilter, (*visit).addFilter, (*visit).addSearch)
	if !r.oneIn(4) || r.hasPrefix("not.") {
		add(r)
		return
	}
	filter := r.prefixed("not.", nil, add)[0]
	r.filters = append(r.filters, func(s sight, row record) bool { return !filter(s, row) })
}

// addSearch looks in label, the only text. A caller who cannot see that has no such argument.
func (r *visit) addSearch() {
	word := r.constant(r.table, "label").(string)
	r.require(trail{table: r.table, column: "label"})
	r.arguments.Add("search", pick(r.dice, word, strings.ToUpper(word)))
	r.filters = append(r.filters, func(_ sight, row record) bool { return row["label"] == word })
}

// narrowed returns the branch for the last relation of an included path, and sometimes gives that arguments.
// Next is the relation that is included below it, if any.
func (q *query) narrowed(path []tie, next *tie) branch {
	b := branch{tie: path[len(path)-1], where: everyRow}
	if q.oneIn(2) {
		return b
	}
	filters := q.prefixed("include."+strings.Join(tieNames(path), ".")+".", path, func(inner *visit) {
		if !q.oneIn(3) {
			inner.addAnyFilter()
		}
		if next != nil && inner.hasPrefix(next.name+".") { // it would be read as a filter on the next relation's rows
			inner.arguments, inner.filters, inner.checks = url.Values{}, nil, nil
		}
		if b.tie.many && inner.table.keys != nil {
			page := query{visit: inner}
			page.addPage()
			b.window = page.window
			if take := inner.arguments.Get("take"); take != "" {
				b.take = int(take[0] - '0')
			}
		}
	})
	b.where.holds = func(s sight, row record) truth {
		return truthOf(!slices.ContainsFunc(filters, func(filter func(sight, record) bool) bool { return !filter(s, row) }))
	}
	return b
}

// httpGroups is a read with groupBy and aggregate.
func (st *stage) httpGroups(d dice) deed {
	q := &query{visit: st.visit(d), isCSV: d.oneIn(6)}
	if d.oneIn(2) {
		q.addAnyFilter()
	}
	key, summed, fewest := q.name(2, false), q.name(1, false, "label"), pick(d, 1, 1, 2)
	q.arguments.Add("groupBy", key.String()+" value")
	q.arguments.Add("aggregate", fmt.Sprintf("COUNT size,COUNT(%[1]s) count,MIN(%[1]s) min,MAX(%[1]s) max,SUM(%[1]s) sum", summed))
	q.arguments.Add("take", pick(d, "2", "50"))
	if fewest > 1 {
		q.arguments.Add("sizeAbove", "1")
	}
	if q.isCSV {
		q.arguments.Add("format", "csv")
	} else {
		q.arguments.Add("include", "total")
	}
	return q.end("groups", "GET "+q.target(), q.fetch, func(v view) verdict {
		rows := window{by: &key}.cut(v.sight, q.matching(v, true))
		want := listing{Results: []record{}, Meta: record{}}
		for len(rows) > 0 {
			value := v.value(rows[0], key)
			group := keep(rows, func(row record) bool { return v.value(row, key) == value })
			rows = rows[len(group):]
			result := v.summary(group, summed).with(record{"value": value, "size": len(group)})
			if q.isCSV {
				result = result.asText()
			}
			if len(group) >= fewest {
				want.Results = append(want.Results, result)
			}
		}
		if !q.isCSV {
			want.Total = new(len(want.Results))
		}
		return verdict{value: want.comparable(q.table)}
	})
}
