package property

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

const mostRows = 12

func TestRequestsAgreeWithChains(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		w := newWorld(t, db)
		api := autoquery.New(w.session, autoquery.Open("*"), autoquery.Limit(autoquery.Limits{Take: mostRows}))
		require.NoError(t, errors.Join(autoquery.Expose[Team](api, "/team"), autoquery.Expose[Person](api, "/person"),
			autoquery.Expose[Post](api, "/post"), autoquery.Expose[Tag](api, "/tag", autoquery.Or())))
		w.eachCase(t, 300, func(ctx context.Context, g *generator) error {
			switch g.IntN(5) {
			case 0:
				return checkRequest[Team](ctx, g, api, newPlan(tables["team"]))
			case 1:
				return checkRequest[Post](ctx, g, api, newPlan(tables["post"]))
			case 2:
				return checkRequest[Tag](ctx, g, api, newPlan(tables["tag"]))
			}
			return checkRequest[Person](ctx, g, api, newPlan(tables["person"]))
		})
	})
}

// request is some arguments and the chain that they should mean.
type request[T any] struct {
	*generator
	*plan
	pairs      []pair
	chain      fluent.Query[T]
	total      bool
	aggregates map[string]any // by their key in meta
	counted    []string       // the relation whose number of rows is a field, if any
}

func (r *request[T]) add(name string, items ...string) {
	if len(items) > 0 {
		r.pairs = append(r.pairs, pair{r.respell(name), strings.Join(items, pick(r.dice, ",", ", "))})
	}
}

func (r *request[T]) addFilters() {
	pairs, conds := r.prefixedFilters(r.table, pick(r.dice, 0, 1, 1, 1, 2, 2, 3))
	r.pairs = append(r.pairs, pairs...)
	if r.table.name == "tag" {
		conds = []fluent.Cond{fluent.Or(conds...)}
	}
	r.chain = r.chain.Where(conds...)
}

func (r *request[T]) addPaging() {
	flipped := r.oneIn(3)
	entries, order := r.sortKeys(r.table, r.IntN(4), flipped)
	r.chain = r.chain.OrderBy(order...)
	r.add(orderArgument[flipped], entries...)
	if r.oneIn(4) {
		r.skip = r.IntN(5)
		r.add("skip", r.spellValue(int64(r.skip)))
	}
	r.take = mostRows
	if !r.oneIn(3) {
		take := pick(r.dice, 0, 1, 2, 2, 3, 3, 5, 5000)
		r.add("take", r.spellValue(int64(take)))
		r.take = min(take, mostRows)
	}
}

func (r *request[T]) addShape() {
	var fields, includes []string
	if r.oneIn(4) {
		r.columns = nil
		for _, i := range r.Perm(len(columns))[:1+r.IntN(3)] {
			fields = append(fields, r.respell(columns[i].name))
			r.columns = append(r.columns, columns[i])
		}
	}
	for range pick(r.dice, 0, 0, 0, 1, 1, 2) {
		path, _ := r.anyPath(r.table)
		p := r.plan
		for _, name := range path {
			links := p.table.links()
			target := links[slices.IndexFunc(links, func(l link) bool { return l.name == name })].target
			p.includes[name] = cmp.Or(p.includes[name], newPlan(tables[target]))
			p = p.includes[name]
		}
		includes = append(includes, r.respell(strings.Join(path, ".")))
	}
	r.chain = r.chain.Include(r.includeSpecs(r.plan, "include.")...)
	r.total = r.oneIn(3)
	if r.total {
		includes = append(includes, r.respell("total"))
	}
	for i := range pick(r.dice, 0, 0, 0, 0, 1, 2) {
		e := r.column(scope{table: r.table}, func(c column) bool { return c.kind == integer && c.computes || c.kind == text })
		calls := map[string]any{"MIN(%s)": e.sql.Min(), "max(%s)": e.sql.Max(), "Count(%s)": e.sql.Count(), "COUNT(DISTINCT %s)": e.sql.Distinct().Count()}
		if e.kind == integer {
			calls["SUM(%s)"] = fluent.NumOf[any](e.sql).Sum()
		}
		call := pick(r.dice, slices.Sorted(maps.Keys(calls))...)
		key := fmt.Sprintf(call, r.respell(e.spelt))
		includes = append(includes, key)
		if i > 0 {
			key = "alias"
			includes[len(includes)-1] += pick(r.dice, " ", " as ", " AS ") + key
		}
		r.aggregates[key] = calls[call]
	}
	r.add("fields", r.addCountField(fields)...)
	r.add("include", includes...)
}

// http sends the arguments in the query string, in a form or in JSON.
func (r *request[T]) http(ctx context.Context) *http.Request {
	encoded, members := make([]string, len(r.pairs)), make([]string, len(r.pairs))
	for i, p := range r.pairs {
		encoded[i] = url.QueryEscape(p.name) + "=" + url.QueryEscape(p.value)
		value, _ := json.Marshal(p.value) //nolint:errchkjson // a string always encodes
		members[i] = fmt.Sprintf("%q:%s", p.name, value)
	}
	named, query := "/api/Query"+reflect.TypeFor[T]().Name(), strings.Join(encoded, "&")
	switch r.IntN(6) {
	case 0:
		return httptest.NewRequestWithContext(ctx, http.MethodPost, named, strings.NewReader(query))
	case 1:
		return httptest.NewRequestWithContext(ctx, http.MethodPost, named, strings.NewReader("{"+strings.Join(members, ",")+"}"))
	}
	return httptest.NewRequestWithContext(ctx, http.MethodGet, pick(r.dice, named, "/"+r.table.name)+"?"+query, nil)
}

type response[T any] struct {
	Total   *int64
	Results []T
	Meta    map[string]string
	Next    string
}

func checkRequest[T any](ctx context.Context, g *generator, api http.Handler, p *plan) error {
	r := &request[T]{generator: g, plan: p, chain: fluent.From[T](g.session), aggregates: map[string]any{}}
	r.addFilters()
	if g.oneIn(4) {
		return r.checkGroups(ctx, api)
	}
	r.addPaging()
	r.addShape()
	g.Shuffle(len(r.pairs), func(i, j int) { r.pairs[i], r.pairs[j] = r.pairs[j], r.pairs[i] })
	all, err := r.chain.OrderBy("ID").Get(ctx)
	if err != nil {
		return err
	}
	rest, sent := all[min(p.skip, len(all)):], r.http(ctx)
	for number := 1; ; number++ {
		size := min(p.take, len(rest))
		next, err := r.checkPage(api, sent, rest[:size], len(all))
		rest = rest[size:]
		if err == nil && p.take > 0 {
			err = agree("more follow", len(rest) > 0, next != "", nil)
		}
		if err != nil {
			return fmt.Errorf("%q\npage %d: %s %.1000s\n%w", r.pairs, number, sent.Method, sent.URL, err)
		}
		if next == "" || number == 3 {
			return nil
		}
		sent = httptest.NewRequestWithContext(ctx, http.MethodGet, next, nil)
	}
}

func (r *request[T]) checkPage(api http.Handler, sent *http.Request, want []T, total int) (next string, err error) {
	recorder := httptest.NewRecorder()
	api.ServeHTTP(recorder, sent)
	if recorder.Code != http.StatusOK {
		return "", fmt.Errorf("status %d: %s", recorder.Code, recorder.Body)
	}
	var got response[T]
	if err := json.Unmarshal(recorder.Body.Bytes(), &got); err != nil {
		return "", err
	}
	err = agree("results", string(r.actual(nil, reflect.ValueOf(want))), string(r.actual(nil, reflect.ValueOf(got.Results))), nil)
	var members response[jsonRow]
	err = errors.Join(err, json.Unmarshal(recorder.Body.Bytes(), &members))
	err = errors.Join(err, r.checkCounts(want, members.Results))
	if len(r.columns) < len(columns) && len(members.Results) > 0 {
		err = agree("the number of keys", len(r.columns)+len(r.includes)+len(r.counted), len(members.Results[0]), err)
	}
	meta := map[string]string{}
	for key, aggregate := range r.aggregates {
		row, failure := r.chain.Aggregate(sent.Context(), aggregate)
		if failure != nil {
			return "", failure
		}
		meta[key] = fmt.Sprint(cmp.Or[any](row.Values()[0], ""))
	}
	return got.Next, errors.Join(err, agree("meta", fmt.Sprint(meta), fmt.Sprint(got.Meta), nil),
		agree("total", map[bool]string{true: strconv.Itoa(total), false: "<nil>"}[r.total], fmt.Sprint(orNil(got.Total)), nil))
}
