package property

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/fluent"
)

// This file makes requests with groupBy and aggregate. The chain finds the rows, and Go groups them.

// entry is one of groupBy or of aggregate.
type entry struct {
	spelt, alias string
	kind         kind
	of           func(group []*row) any
}

// storedRows returns the rows in memory that some models were read from.
func storedRows[T any](g *generator, t *table, models []T) (rows []*row) {
	for _, model := range models {
		rows = append(rows, g.rows[t.name][reflect.ValueOf(model).FieldByName("ID").Int()])
	}
	return rows
}

// period returns a key such as MONTH(seen,'Asia/Almaty').
func (g *generator) period(s scope) expression {
	e := g.column(s, func(c column) bool { return c.kind == instant })
	units := map[string]fluent.TimeUnit{
		"YEAR": fluent.Year, "quarter": fluent.Quarter, "Month": fluent.Month, "WEEK": fluent.Week, "DAY": fluent.Day, "HOUR": fluent.Hour,
	}
	name, zone := pick(g.dice, "YEAR", "quarter", "Month", "WEEK", "DAY", "HOUR"), time.UTC
	key := expression{kind: instant, spelt: fmt.Sprintf("%s(%s)", name, e.spelt)}
	if named, err := time.LoadLocation(pick(g.dice, "Asia/Almaty", "America/St_Johns", "Asia/Kathmandu")); err == nil && g.oneIn(2) {
		zone, key.spelt = named, fmt.Sprintf("%s(%s,'%s')", name, e.spelt, named)
	}
	key.sql = fluent.ColOf[any](fluent.StartOf(units[name], e.sql, zone))
	of := func(t time.Time) any { return startOf(units[name], t) }
	if name == "YEAR" {
		key.sql, key.kind = fluent.ColOf[any](fluent.PartOf(fluent.Year, e.sql, zone)), integer
		of = func(t time.Time) any { return int64(t.Year()) }
	}
	key.computes = true
	key.of = func(a at) any {
		if t, isTime := e.of(a).(time.Time); isTime {
			return of(t.In(zone))
		}
		return nil
	}
	return key
}

func (r *request[T]) groupKey(alias string) entry {
	s := scope{table: r.table}
	e := pick(r.dice, r.subject, r.subject, r.period)(s)
	if r.table.name != "tag" && r.oneIn(5) { // on the OR endpoint it would be one more alternative
		meaning := pick(r.dice, meaningsByKind[e.kind]...)
		values, cond := r.operands(s, e, meaning)
		for _, value := range values {
			r.pairs = append(r.pairs, pair{strings.Replace(pick(r.dice, strings.Fields(conventions[meaning])...), "*", alias, 1), value})
		}
		r.chain = r.chain.Where(cond)
	}
	return entry{e.spelt, alias, e.kind, func(group []*row) any { return e.of(at{row: group[0]}) }}
}

func (g *generator) groupAggregate(t *table, alias string) entry {
	e := g.subject(scope{table: t})
	calls := []string{"COUNT(%s)", "COUNT(DISTINCT %s)", "MIN(%s)", "MAX(%s)"}
	switch {
	case g.oneIn(6):
		return entry{"COUNT", alias, integer, func(group []*row) any { return int64(len(group)) }}
	case g.oneIn(8):
		k := g.documentKey(t, plainKeys)
		e = expression{spelt: k.spelt, kind: float, of: func(a at) any { return numberIn(g.lookUp(a.row, k)) }}
		calls = calls[2:]
	case e.kind == boolean:
		calls = calls[:2]
	case e.kind == integer && e.computes:
		calls = append(calls, "SUM(%s)", "SUM(%s)")
	}
	call := pick(g.dice, calls...)
	result := entry{fmt.Sprintf(call, e.spelt), alias, e.kind, func(group []*row) any {
		var values []any
		for _, r := range group {
			values = append(values, e.of(at{row: r}))
		}
		return fold(call, keep(values, func(v any) bool { return v != nil }))
	}}
	if strings.HasPrefix(call, "COUNT") {
		result.kind = integer
	}
	return result
}

// fold works out an aggregate of values that are not NULL.
func fold(call string, values []any) any {
	slices.SortFunc(values, compare)
	switch {
	case call == "COUNT(%s)":
		return int64(len(values))
	case call == "COUNT(DISTINCT %s)":
		return int64(len(slices.CompactFunc(values, func(a, b any) bool { return compare(a, b) == 0 })))
	case len(values) == 0:
		return nil
	case call == "MIN(%s)":
		return values[0]
	case call == "MAX(%s)":
		return values[len(values)-1]
	}
	var sum int64
	for _, v := range values {
		sum += v.(int64)
	}
	return sum
}

// groupCells returns the cells of each group, in the order of the keys, which are the first entries.
func (g *generator) groupCells(rows []*row, entries []entry, keys int) (groups [][]any) {
	cellsOf := func(entries []entry, group ...*row) (cells []any) {
		for _, e := range entries {
			cells = append(cells, e.of(group))
		}
		return cells
	}
	if keys == 0 {
		return [][]any{cellsOf(entries, rows...)}
	}
	byKeys := func(a, b *row) int {
		return slices.CompareFunc(cellsOf(entries[:keys], a), cellsOf(entries[:keys], b), sight{nullsAreLast: g.nullsAreLast()}.compare)
	}
	slices.SortFunc(rows, byKeys)
	for len(rows) > 0 {
		size := len(keep(rows, func(r *row) bool { return byKeys(r, rows[0]) == 0 }))
		groups, rows = append(groups, cellsOf(entries, rows[:size]...)), rows[size:]
	}
	return groups
}

// narrowGroups sometimes adds a filter on the last aggregate and an order, and returns the groups as those leave them.
func (r *request[T]) narrowGroups(groups [][]any, entries []entry, keys int) [][]any {
	if last := len(entries) - 1; last >= keys && len(groups) > 0 && r.oneIn(2) {
		bound, isNegated := pick(r.dice, groups...)[last], r.oneIn(3)
		if bound != nil && bound != "" {
			operator := pick(r.dice, "=", "<>", ">", "<=")
			name := strings.Replace(pick(r.dice, strings.Fields(conventions[operator])...), "*", entries[last].alias, 1)
			value := r.spellValue(bound)
			if n, isFloat := bound.(float64); isFloat {
				value = fmt.Sprint(n)
			}
			r.pairs = append(r.pairs, pair{map[bool]string{true: "not."}[isNegated] + name, value})
			groups = keep(groups, func(cells []any) bool { return (holds(cells[last], operator, bound) == yes) != isNegated })
		}
	}
	if r.oneIn(2) {
		by, descending := r.IntN(len(entries)), r.oneIn(2)
		r.add(orderArgument[descending], entries[by].alias)
		slices.SortStableFunc(groups, func(a, b []any) int {
			if descending {
				a, b = b, a
			}
			return sight{nullsAreLast: r.nullsAreLast()}.compare(a[by], b[by])
		})
	}
	return groups
}

func (r *request[T]) checkGroups(ctx context.Context, api http.Handler) error {
	var entries []entry
	keys := pick(r.dice, 0, 1, 1, 1, 2)
	for i := range keys + max(r.IntN(3), 1-keys) {
		alias := fmt.Sprintf("Entry%c", 'A'+i)
		if i < keys {
			entries = append(entries, r.groupKey(alias))
		} else {
			entries = append(entries, r.groupAggregate(r.table, alias))
		}
	}
	var spelt []string
	for _, e := range entries {
		spelt = append(spelt, e.spelt+pick(r.dice, " ", " as ")+e.alias)
	}
	r.add("groupBy", spelt[:keys]...)
	r.add("aggregate", spelt[keys:]...)
	r.add("include", "total")
	r.add("take", pick(r.dice, "2", "5", "50"))
	matching, err := r.chain.Get(ctx)
	if err != nil {
		return err
	}
	groups := r.narrowGroups(r.groupCells(storedRows(r.generator, r.table, matching), entries, keys), entries, keys)
	var want []byte
	for _, cells := range groups {
		for _, v := range cells {
			want = appendValue(want, v)
		}
	}
	r.Shuffle(len(r.pairs), func(i, j int) { r.pairs[i], r.pairs[j] = r.pairs[j], r.pairs[i] })
	got, total, err := fetchGroups(api, r.http(ctx), entries)
	if err = errors.Join(agree("groups", string(want), got, err), agree("total", int64(len(groups)), total, nil)); err != nil {
		return fmt.Errorf("%s %q\n%w", r.table.name, r.pairs, err)
	}
	return nil
}

// fetchGroups follows the links to the last page, and spells each cell as the type that its entry should have.
func fetchGroups(api http.Handler, sent *http.Request, entries []entry) (cells string, total int64, err error) {
	const mostPages = 20
	for range mostPages {
		recorder := httptest.NewRecorder()
		api.ServeHTTP(recorder, sent)
		var page response[jsonRow]
		if json.Unmarshal(recorder.Body.Bytes(), &page) != nil || page.Total == nil {
			return "", 0, fmt.Errorf("status %d: %s", recorder.Code, recorder.Body)
		}
		for _, group := range page.Results {
			for _, e := range entries {
				v, err := cellReaders[e.kind](group[e.alias])
				if err != nil {
					return "", 0, fmt.Errorf("%s in %s: %w", e.alias, group, err)
				}
				cells += string(appendValue(nil, v))
			}
		}
		if page.Next == "" {
			return cells, *page.Total, nil
		}
		sent = httptest.NewRequestWithContext(sent.Context(), http.MethodGet, page.Next, nil)
	}
	return "", 0, errors.New("the pages do not end")
}

var cellReaders = map[kind]func([]byte) (any, error){
	integer: readCell[int64], float: readCell[float64], text: readCell[string], boolean: readCell[bool], instant: readCell[time.Time],
}

func readCell[V any](encoded []byte) (any, error) {
	var v *V
	err := json.Unmarshal(encoded, &v)
	return orNil(v), err
}
