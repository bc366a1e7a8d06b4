package autoquery

import (
	"fmt"
	"net/http"
	"reflect"

	"github.com/sesame-orm/sesame/fluent"
)

// Read is a parsed request, for a hand-written handler.
type Read[R any] struct {
	*Request
	// Query is the chain that the request means, with the hooks applied. Change it before Run or Respond.
	Query fluent.Query[R]

	plan *plan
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
func (r *Read[R]) Respond() error {
	r.plan.query = fluent.As[fluent.Row](r.Query)
	return r.plan.respond()
}

// Run runs the query, with its total, its aggregates and the Meta hooks.
func (r *Read[R]) Run() (*Result[R], error) {
	r.plan.query = fluent.As[fluent.Row](r.Query)
	p, err := r.plan.run()
	if err != nil {
		return nil, err
	}
	return &Result[R]{p.offset, p.total, p.rows.slice.([]R)[:p.rows.len], p.meta, p.next}, nil
}

// Write writes a result in the request's format, with the fields that it asked for and no hidden column.
func (r *Read[R]) Write(result *Result[R]) error {
	r.plan.query = fluent.As[fluent.Row](r.Query)
	return r.plan.writePage(&page{rowsIn(result.Results), result.Offset, result.Total, result.Meta, result.Next})
}

type customHandler struct {
	result reflect.Type
	serve  func(*plan) error
}

// Handler makes serve answer an endpoint's reads, on all of its routes. R is the endpoint's result type.
// An error that it returns is written as the standard error response.
func Handler[R any](serve func(http.ResponseWriter, *Read[R]) error) Option {
	if serve == nil {
		return failing("Handler needs a function")
	}
	return setting(func(c *config) {
		c.handler = &customHandler{reflect.TypeFor[R](), func(p *plan) error {
			return serve(p.w, &Read[R]{&p.Request, fluent.As[R](p.query), p})
		}}
	})
}

// NewHandler returns a handler for a route in the application's own router. It has the API's options and opts, but
// no routes on the API and no entry in /api. The variables are names for Request.PathValue, and act as arguments.
func NewHandler[T, R any](api *API, variables []string, serve func(http.ResponseWriter, *Read[R]) error, opts ...Option) (http.Handler, error) {
	pattern := ""
	for _, name := range variables {
		pattern += "/{" + name + "}"
	}
	e, err := newEndpoint[T, R](api, pattern, append([]Option{Handler(serve)}, opts...))
	if err == nil {
		err = api.shareRules(e)
	}
	if err != nil {
		return nil, fmt.Errorf("autoquery: a handler for %s: %w", reflect.TypeFor[T](), err)
	}
	e.name = e.givenName()
	if e.name == "" {
		e.name = e.defaultName(Query)
	}
	found := &route{action: Query, variables: e.variables}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		values := make([]string, len(e.variables))
		for i, name := range e.variables {
			if values[i] = r.PathValue(name); values[i] == "" { // it would be no filter
				e.writeError(w, r, fmt.Errorf("the route has no variable {%s}", name))
				return
			}
		}
		x := e.exchange(w, r, found, values)
		x.base = removedPrefix(r, r.URL.EscapedPath())
		if err := recovered(x.serve); err != nil {
			x.fail(err)
		}
	}), nil
}
