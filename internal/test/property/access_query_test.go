package property

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
)

// query is a read over HTTP. A new reserved argument is a new step in httpRead, and its part in predict.
type query struct {
	*visit
	window   window
	fields   []string // nil for all
	picked   *trail   // a field of a relation
	counted  *trail   // a number of related rows that is a field
	includes []branch
	total    bool
	summed   *trail
	tallied  *trail
	isCSV    bool
}

func (st *stage) httpRead(d dice) deed {
	q := &query{visit: st.visit(d), isCSV: d.oneIn(6)}
	for range pick(d, 0, 0, 1, 1, 2) {
		q.addAnyFilter()
	}
	kind := "GET"
	switch {
	case d.oneIn(10):
		kind = "hint"
		q.addMisspelling()
	case q.table.keys != nil && d.oneIn(8):
		kind = "GET by key"
		q.key = q.row()
	case q.table.keys != nil:
		q.addPage()
	}
	if d.oneIn(3) {
		q.addFields()
	}
	if q.isCSV {
		kind = "CSV"
		q.arguments.Add("format", "csv")
	} else {
		q.addIncludes()
		q.addAggregates()
	}
	return q.end(kind, "GET "+q.target(), q.fetch, q.predict)
}

// addPage makes pages small, so that the rest of the rows come by links.
func (q *query) addPage() {
	if q.oneIn(2) {
		q.window.by = new(q.name(2, false))
		q.window.descending = q.oneIn(2)
		q.arguments.Add(map[bool]string{false: "orderBy", true: "orderByDesc"}[q.window.descending], q.window.by.String())
	}
	if q.oneIn(2) {
		q.arguments.Add("take", fmt.Sprint(q.upTo(3)))
	}
	if q.oneIn(5) {
		q.window.skip = 1
		q.arguments.Add("skip", "1")
	}
}

func (q *query) addFields() {
	for range 1 + q.IntN(2) {
		q.fields = append(q.fields, q.name(0, false).column)
	}
	q.fields = slices.Compact(q.fields)
	q.arguments.Add("fields", strings.Join(q.fields, ","))
	if q.isCSV {
		return
	}
	t := q.name(1, true)
	q.arguments.Add("fields", t.String())
	switch {
	case len(t.ties) == 0:
		q.fields = append(q.fields, t.column)
	case t.column == countColumn:
		q.counted = &t
	default:
		q.picked = &t
	}
}

func (q *query) addIncludes() {
	if q.picked != nil {
		return
	}
	for range 2 {
		path, _ := q.path(2, true)
		if len(path) == 0 || len(q.includes) > 0 && q.includes[0].tie == path[0] {
			continue
		}
		var below []branch
		var next *tie
		for i := range slices.Backward(path) {
			b := q.narrowed(path[:i+1], next)
			next = &path[i]
			b.below = below
			below = []branch{b}
		}
		q.includes = append(q.includes, below...)
		q.arguments.Add("include", strings.Join(tieNames(path), "."))
		q.checks = append(q.checks, func(v view, want *verdict) { want.demand(v.opens(path)) })
	}
}

func (q *query) addAggregates() {
	if q.oneIn(3) {
		q.total = true
		q.arguments.Add("include", "total")
	}
	if q.oneIn(5) {
		q.summed = new(q.name(2, false, "label"))
		q.arguments.Add("include", fmt.Sprintf("COUNT(%[1]s) as count,MIN(%[1]s) as min,MAX(%[1]s) as max,SUM(%[1]s) as sum", q.summed))
	}
	if q.oneIn(5) {
		q.tallied = new(q.name(2, false))
		q.arguments.Add("include", fmt.Sprintf("TOP(%s,50) as top", q.tallied))
	}
}

// fetch follows the links to the last page. Its value is all their rows, with the first page's total and meta.
func (q *query) fetch(ctx context.Context) (got reply) {
	const mostPages = 30
	var all listing
	for target, pages := q.target(), 0; target != "" && pages < mostPages; pages++ {
		w := q.site.exchange(ctx, &got, http.MethodGet, target, "")
		if got.err != nil {
			return got
		}
		page, err := readListing(w, q.isCSV)
		if err != nil {
			got.err = err
			return got
		}
		if pages == 0 {
			all = page
		} else {
			all.Results = append(all.Results, page.Results...)
		}
		target = nextPage(w)
	}
	got.value = all.comparable(q.table)
	return got
}

func (q *query) predict(v view) verdict {
	matching := q.matching(v, true)
	if q.key != nil && len(matching) == 0 {
		return refused(notFound)
	}
	columns, includes, columnsBelow := q.fields, q.includes, v.columnsBelow
	if columns == nil {
		columns = v.columns()
	}
	if q.picked != nil {
		includes = []branch{{tie: q.picked.ties[0], where: everyRow}}
		columnsBelow = func(*entity) []string { return []string{q.picked.column} }
	}
	rows := q.window.cut(v.sight, matching)
	want := listing{Results: v.load(rows, columns, includes, columnsBelow), Meta: record{}}
	if q.counted != nil {
		for i, row := range rows {
			want.Results[i][q.counted.ties[0].name+"Count"] = v.value(row, *q.counted)
		}
	}
	if q.isCSV {
		for i, row := range want.Results {
			want.Results[i] = row.asText()
		}
	}
	if q.total {
		want.Total = new(len(matching))
	}
	if q.summed != nil {
		want.Meta = v.summary(matching, *q.summed).asText()
	}
	if q.tallied != nil {
		want.Meta["top"] = unordered(v.tally(matching, *q.tallied))
	}
	return verdict{value: want.comparable(q.table)}
}
