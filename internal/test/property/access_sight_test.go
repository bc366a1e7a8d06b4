package property

import (
	"cmp"
	"slices"
	"strings"
)

// sight is the model of what one caller may read in one dataset.
type sight struct {
	*guards
	caller
	data         dataset
	inRule       bool // a rule's subqueries pass the tenant and soft delete, and no policy
	nullsAreLast bool // in an ascending order, on this database
	// keysStayInTenant is true under Strict, where a foreign key cannot be set to the row of another tenant.
	keysStayInTenant bool
}

func (s sight) on(data dataset) sight {
	s.data = data
	return s
}

func (s sight) hasTenant(e *entity) bool { return s.hasTenants && e.has("tenant") }

func (s sight) isForeign(e *entity, r record) bool { return s.hasTenant(e) && r["tenant"] != s.tenant }

func (s sight) isDeleted(e *entity, r record) bool { return s.softDeletes[e] && r.isGone() }

// allows reports whether every policy of a table gives a right to a row, which need not be stored.
func (s sight) allows(to right, e *entity, r record) bool {
	s.inRule = true
	for _, p := range s.policies[e] {
		rule, isSet := p[to]
		if !isSet || rule.holds(s, r) != yes {
			return false
		}
	}
	return true
}

// reaches is sees for a query that has WithDeleted.
func (s sight) reaches(e *entity, r record) bool {
	return !s.isForeign(e, r) && (s.inRule || s.allows(toRead, e, r))
}

func (s sight) sees(e *entity, r record) bool { return !s.isDeleted(e, r) && s.reaches(e, r) }

// rows returns the visible rows of a table, in the order of their keys.
func (s sight) rows(e *entity) []record {
	rows := keep(s.data[e], func(r record) bool { return s.sees(e, r) })
	slices.SortStableFunc(rows, e.compareKeys)
	return rows
}

// related returns the visible rows that a relation leads to, in the order of their keys.
func (s sight) related(r record, t tie) []record {
	target := entityNamed(t.target)
	rows := keep(s.data[target], func(other record) bool {
		return r[t.from] != nil && r[t.from] == other[t.to] && s.sees(target, other)
	})
	if t.onward != "" {
		junctions := rows
		rows = nil
		for _, junction := range junctions {
			rows = append(rows, s.related(junction, target.tie(t.onward))...)
		}
	}
	slices.SortStableFunc(rows, t.end().compareKeys)
	return rows
}

// trail is a column of a table, or of one that relations lead to.
type trail struct {
	ties   []tie
	table  *entity // the column's
	column string
}

func (t trail) String() string { return strings.Join(append(tieNames(t.ties), t.column), ".") }

func tieNames(ties []tie) (names []string) {
	for _, t := range ties {
		names = append(names, t.name)
	}
	return names
}

// values returns one value for each row at a trail's end. A to-one relation with no visible row gives NULL, as a left join does.
func (s sight) values(r record, t trail) (values []any) {
	if len(t.ties) == 0 {
		return []any{r[t.column]}
	}
	rows := s.related(r, t.ties[0])
	if len(t.ties) == 1 && t.column == countColumn {
		return []any{int64(len(rows))}
	}
	if len(rows) == 0 && !t.ties[0].many {
		rows = []record{{}}
	}
	t.ties = t.ties[1:]
	for _, next := range rows {
		values = append(values, s.values(next, t)...)
	}
	return values
}

// value is values for a trail of to-one relations.
func (s sight) value(r record, t trail) any { return s.values(r, t)[0] }

// window is an order and a page.
type window struct {
	by         *trail // nil for the primary key alone
	descending bool
	skip, take int // a take of 0 is none
}

// cut returns a page of rows that come in the order of their keys.
func (w window) cut(s sight, rows []record) []record {
	rows = slices.Clone(rows)
	if w.by != nil {
		slices.SortStableFunc(rows, func(a, b record) int {
			if w.descending {
				a, b = b, a
			}
			return s.compare(s.value(a, *w.by), s.value(b, *w.by))
		})
	}
	rows = rows[min(w.skip, len(rows)):]
	if w.take > 0 {
		rows = rows[:min(w.take, len(rows))]
	}
	return rows
}

func (s sight) compare(a, b any) int {
	switch {
	case a != nil && b != nil:
		return compare(a, b)
	case s.nullsAreLast:
		return cmp.Compare(truthOf(a == nil), truthOf(b == nil))
	}
	return cmp.Compare(truthOf(a != nil), truthOf(b != nil))
}

// summary is the aggregates of a trail of numbers, by their functions' names.
func (s sight) summary(rows []record, t trail) record {
	var numbers []int64
	var sum int64
	for _, r := range rows {
		if n, isNumber := s.value(r, t).(int64); isNumber {
			numbers = append(numbers, n)
			sum += n
		}
	}
	if numbers == nil {
		return record{"count": 0, "min": nil, "max": nil, "sum": nil}
	}
	return record{"count": len(numbers), "min": slices.Min(numbers), "max": slices.Max(numbers), "sum": sum}
}

// tally counts the rows that have each value.
func (s sight) tally(rows []record, t trail) []record {
	counts := map[any]int{}
	for _, r := range rows {
		counts[s.value(r, t)]++
	}
	groups := []record{}
	for value, count := range counts {
		groups = append(groups, record{"value": value, "count": count})
	}
	return groups
}
