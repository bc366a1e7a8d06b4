package property

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
)

// status is a response that refuses a request.
type status int

func (s status) Error() string { return fmt.Sprint("status ", int(s)) }

const (
	badRequest  status = http.StatusBadRequest
	forbidden   status = http.StatusForbidden
	notFound    status = http.StatusNotFound
	notAllowed  status = http.StatusMethodNotAllowed
	conflict    status = http.StatusConflict
	serverError status = http.StatusInternalServerError
)

// exchange sends a request, and adds the status, headers and body of its response to the reply.
func (s *site) exchange(ctx context.Context, got *reply, method, target, body string) *httptest.ResponseRecorder {
	r := httptest.NewRequestWithContext(ctx, method, target, strings.NewReader(body))
	if body != "" {
		r.Header.Set("Content-Type", contentType(body))
	}
	w := httptest.NewRecorder()
	s.api.ServeHTTP(w, r)
	got.whole += fmt.Sprintf("%d %s %v\n", w.Code, w.Body, w.Header())
	if w.Code >= http.StatusMultipleChoices {
		got.err = status(w.Code)
	}
	return w
}

// visit is a request to an endpoint in the making, and the model of the rows that it names.
type visit struct {
	clauseMaker
	stage     *stage
	site      *site
	endpoint  *endpoint
	table     *entity
	base      []tie // leads to table, for the arguments of an included relation
	variable  int64 // of the route, if it has one
	key       record
	arguments url.Values

	filters []func(sight, record) bool
	// checks add to a verdict what the request's names call for.
	checks []func(view, *verdict)
}

func (st *stage) visit(d dice) *visit {
	s := st.serve()
	e := pick(d, s.endpoints...)
	r := &visit{clauseMaker: clauseMaker{dice: d, read: newInputs()}, stage: st, site: s, endpoint: e, table: e.table, arguments: url.Values{}}
	r.variable = d.upTo(4)
	if rows := keep(st.first[e.table], func(row record) bool { return row[e.variable] != nil }); len(rows) > 0 {
		r.variable = pick(d, rows...)[e.variable].(int64)
	}
	return r
}

// row returns values for a row that is often within the route.
func (r *visit) row() record {
	inRoute := keep(r.stage.first[r.table], func(row record) bool { return row[r.endpoint.variable] == r.variable })
	if len(inRoute) > 0 && !r.oneIn(4) {
		return r.values(r.table, dataset{r.table: inRoute})
	}
	return r.values(r.table, r.stage.first)
}

func (r *visit) target() string {
	path := strings.Replace(r.endpoint.route(), "{"+folded(r.endpoint.variable)+"}", fmt.Sprint(r.variable), 1)
	if r.key != nil {
		for _, column := range r.table.keys {
			path += fmt.Sprint("/", r.key[column])
		}
	}
	if len(r.arguments) == 0 {
		return path
	}
	return path + "?" + r.arguments.Encode()
}

// path returns relations that follow one another. It prefers those that are listed in Open.
func (r *visit) path(most int, toMany bool) (path []tie, end *entity) {
	end = r.table
	for len(path) < most && r.oneIn(2) {
		choices := keep(end.ties, func(t tie) bool {
			return (toMany || !t.many) && (r.endpoint.lists(slices.Concat(r.base, path, []tie{t})) || r.oneIn(5))
		})
		if len(choices) == 0 {
			break
		}
		path = append(path, pick(r.dice, choices...))
		end = path[len(path)-1].end()
	}
	return path, end
}

// name returns a column or a count for the request to name, and requires that the caller has it.
func (r *visit) name(most int, toMany bool, except ...string) trail {
	path, end := r.path(most, toMany)
	t := trail{path, end, pick(r.dice, keep(end.columns, func(column string) bool { return !slices.Contains(except, column) })...)}
	if len(path) < most {
		t = r.orCount(t)
	}
	r.require(t)
	return t
}

// addFilter adds an argument. A new form of argument is a new case here.
func (r *visit) addFilter() {
	t := r.name(2, true, r.endpoint.variable)
	a, b := r.constant(t.table, t.column), r.constant(t.table, t.column)
	var suffix, text string
	var test func(any) truth
	switch r.IntN(6) {
	case 0:
		suffix, text, test = "IsNull", "true", func(v any) truth { return truthOf(v == nil) }
	case 1:
		suffix, text, test = "In", fmt.Sprint(a, ",", b), func(v any) truth { return isIn(v, []any{a, b}) }
	case 2:
		suffix, text, test = "", fmt.Sprint(a), func(v any) truth { return holds(v, "=", a) }
	case 3:
		suffix, text, test = "GreaterThanOrEqualTo", fmt.Sprint(a), func(v any) truth { return holds(v, ">=", a) }
	default:
		suffix, text, test = "NotEqualTo", fmt.Sprint(a), func(v any) truth { return holds(v, "<>", a) }
	}
	if r.arguments.Has(t.String() + suffix) { // a repeated list would be one longer list
		return
	}
	r.arguments.Add(t.String()+suffix, text)
	r.filters = append(r.filters, func(s sight, row record) bool {
		return slices.ContainsFunc(s.values(row, t), func(v any) bool { return test(v) == yes })
	})
}

// addMisspelling adds a name that is nearly right. The hint must not complete it for a caller who may not know it.
func (r *visit) addMisspelling() {
	path, end := r.path(2, false)
	meant := trail{path, end, pick(r.dice, factColumns...)}
	misspelt := meant.String() + "x"
	if place := pick(r.dice, "", "orderBy", "fields"); place == "" {
		r.arguments.Add(misspelt, "1")
	} else {
		r.arguments.Add(place, misspelt)
	}
	r.checks = append(r.checks, func(v view, want *verdict) {
		want.demand(no)
		if v.knows(meant) == no {
			want.unsaid = append(want.unsaid, `did you mean \"`+meant.String()+`\"`)
		}
	})
}

// matching returns the rows that the request names. A hook's OrWhere gets around a read's filters, and around nothing else.
func (r *visit) matching(v view, isRead bool) []record {
	return keep(v.shown(r.variable), func(row record) bool {
		fails := func(filter func(sight, record) bool) bool { return !filter(v.sight, row) }
		passes := !slices.ContainsFunc(r.filters, fails) || isRead && v.isAddedByHook(row)
		return passes && (r.key == nil || r.table.compareKeys(row, r.key) == 0)
	})
}

// end makes a deed of the request. What every request must pass is added to the verdict of predict.
func (r *visit) end(kind, spelt string, do func(context.Context) reply, predict func(view) verdict) deed {
	return deed{kind: kind, spelt: spelt, do: do, endpoint: r.endpoint, predict: func(s sight) verdict {
		if r.site.fault != nil {
			return refused(serverError)
		}
		s.keysStayInTenant = r.site.strict
		v := view{s, r.site, r.endpoint}
		want := predict(v)
		for _, check := range r.checks {
			check(v, &want)
		}
		if !r.endpoint.admits(s.caller) { // before anything else, but for a route that is not there
			want.refusals = append(keep(want.refusals, func(reason error) bool { return errors.Is(reason, notAllowed) }), forbidden)
			want.doubts = nil
		}
		return want
	}}
}
