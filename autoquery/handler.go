package autoquery

import (
	"fmt"
	"net/http"
	"reflect"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
)

// Read is a parsed request, for a hand-written handler.
type Read[R any] struct {
	*Request
	// Query is what the request asks for, with the hooks applied. Change it before Run or Respond.
	Query fluent.Query[R]

	exchange *exchange
	reader   *reader
}

// Result is the standard response.
type Result[R any] struct {
	Offset  int
	Total   *int64 // nil unless it was asked for
	Results []R
	Meta    map[string]string // may be nil
	Next    string
}

// Respond runs the query and writes the response, as an endpoint without a handler does.
//
//go:noinline
func (r *Read[R]) Respond() error { return r.exchange.respond(r.reader.with(run.Chain(r.Query))) }

// Run runs the query, with its total, its aggregates and the Meta hooks.
// An R cannot hold a group or a count of related rows, so a request for those is a 400 here and in Write.
//
//go:noinline
func (r *Read[R]) Run() (*Result[R], error) {
	if r.reader.changesRowType() {
		return nil, errOwnRowsOnly
	}
	p, err := r.reader.with(run.Chain(r.Query)).run()
	if err != nil {
		return nil, err
	}
	results := []R{}
	if p.Rows.Len > 0 {
		results = mem.Slice[R](p.Rows.First, p.Rows.Len) // checkOptions has made sure that the endpoint's rows are of type R
	}
	return &Result[R]{Offset: p.Offset, Total: p.Total, Results: results, Meta: p.Meta, Next: p.Next}, nil
}

// Write writes a result in the request's format, with the fields that it asked for and no hidden column.
//
//go:noinline
func (r *Read[R]) Write(result *Result[R]) error {
	if r.reader.changesRowType() {
		return errOwnRowsOnly
	}
	p := render.Page{Offset: result.Offset, Total: result.Total, Meta: result.Meta, Next: result.Next}
	p.Rows = r.reader.endpoint.results.none()
	if len(result.Results) > 0 {
		p.Rows.First = mem.Of(&result.Results[0])
		p.Rows.Len = len(result.Results)
	}
	return r.exchange.sendPage(r.reader.with(run.Chain(r.Query)), &p)
}

// with gives the reader the chain as a handler has left it, and returns the reader.
func (r *reader) with(left run.Chain) *reader {
	q, own := chain(left), treeOf(r.endpoint.start(r.session))
	if built := treeOf(q); built.Model == own.Model && built.Table == own.Table { // the route says nothing of another table
		q = bound(q, r.plan.InRoute)
	}
	r.query = q
	return r
}

type customHandler struct {
	result reflect.Type
	serve  func(*exchange, *reader) error
}

// Handler makes serve answer an endpoint's reads, on all of its routes. R is the endpoint's result type.
// An error that it returns is written as the standard error response.
//
//go:noinline
func Handler[R any](serve func(http.ResponseWriter, *Read[R]) error) Option {
	if serve == nil {
		return failing("Handler needs a function")
	}
	return handling(reflect.TypeFor[R](), func(x *exchange, r *reader) error {
		return serve(x.w, &Read[R]{Request: &x.Request, Query: fluent.Query[R](r.query), exchange: x, reader: r})
	})
}

//go:noinline
func handling(result reflect.Type, serve func(*exchange, *reader) error) Option {
	return setting(func(c *config) { c.handler = &customHandler{result, serve} })
}

// NewHandler returns a handler for a route in the application's own router. It has the API's options and opts, but
// no routes on the API and no entry in /api. The variables are names for Request.PathValue, and act as arguments.
func NewHandler[T, R any](api *API, variables []string, serve func(http.ResponseWriter, *Read[R]) error, opts ...Option) (http.Handler, error) {
	return newHandler(api, variables, reflect.TypeFor[T](), reflect.TypeFor[R](), Handler(serve), opts)
}

func newHandler(api *API, variables []string, source, result reflect.Type, handler Option, opts []Option) (http.Handler, error) {
	pattern := ""
	for _, name := range variables {
		pattern += "/{" + name + "}"
	}
	e, err := newEndpoint(api, pattern, source, result, append([]Option{handler}, opts...))
	if err == nil {
		err = api.registerForOtherRouter(e)
	}
	if err != nil {
		return nil, fmt.Errorf("autoquery: a handler for %s: %w", source, err)
	}
	return e.handlerForOtherRouter(), nil
}

// handlerForOtherRouter serves the endpoint's reads where another router has matched the path.
func (e *endpoint) handlerForOtherRouter() http.Handler {
	own := &route.Route{Variables: e.spec.Variables}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m := route.Match{Route: own, Base: route.StrippedPrefix(r)}
		for _, name := range own.Variables {
			text := r.PathValue(name)
			if text == "" { // it would be no filter, and so show every row
				e.sendError(w, r, fmt.Errorf("the route has no variable {%s}", name))
				return
			}
			m.Values = append(m.Values, text)
		}
		e.serve(w, r, m, Query)
	})
}
