package autoquery

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/budget"
)

// exchange is one request to an endpoint, and its response. It passes the request from stage to stage:
// see serveRead and serveWrite.
type exchange struct {
	Request
	w        http.ResponseWriter
	endpoint *endpoint
	match    route.Match
	caller   caller
	memory   *budget.Budget
	related  map[*view.Relation]*relatedEndpoint // of a write; nil for one that the caller may not write

	statusSent bool // part of an export has gone out
}

// serve answers a request that has matched one of the endpoint's routes.
func (e *endpoint) serve(w http.ResponseWriter, r *http.Request, m route.Match, action Action) {
	memory := budget.New(e.limits().MemoryBytes)
	defer memory.Lift()
	r = m.WithPathValues(r).WithContext(budget.Lend(r.Context(), memory))
	x := &exchange{Request: Request{HTTP: r, Endpoint: e.name, Action: action}, w: w, endpoint: e, match: m, memory: memory}
	err := recovered(func() error {
		if action == Query {
			return x.serveRead()
		}
		return x.serveWrite()
	})
	if err != nil {
		x.fail(err)
	}
}

// admit runs the checks that come before a request may learn anything, and returns the endpoint as its caller sees it.
func (x *exchange) admit() (view.Scope, error) {
	e, limits := x.endpoint, x.endpoint.limits()
	badQuery := limits.CheckQuery(x.HTTP.URL.RawQuery)
	if badQuery == nil && x.Action == Query {
		badQuery = x.unpackQuery() // before any of the application's functions looks at it
	}
	if err := e.authorize(&x.Request); err != nil {
		return view.Scope{}, err
	}
	if badQuery != nil {
		return view.Scope{}, badQuery
	}
	x.caller = caller{snapshot: e.api.snapshot.Load(), request: &x.Request, endpoint: e, route: x.match.Route}
	// Endpoints may have been added since the request was routed, and another router has not asked at all.
	if err := e.api.checkBeforeServing(x.HTTP, x.caller.snapshot); err != nil {
		return view.Scope{}, err
	}
	root, err := x.caller.rootOf(e)
	if err != nil {
		// The cause is not wrapped, so that it is never taken for a fault of the request.
		return view.Scope{}, fmt.Errorf("the endpoint %s: %s", e.name, err.Error())
	}
	if !x.caller.mayJoin(root) {
		return view.Scope{}, ErrForbidden
	}
	return root, nil
}

// fail sends the error. If it is too late for that, it breaks off the response, so that the rows so far never look complete.
func (x *exchange) fail(err error) {
	if !x.statusSent {
		x.endpoint.sendError(x.w, x.HTTP, err)
		return
	}
	level := slog.LevelError
	if x.Context().Err() != nil {
		level = slog.LevelDebug
	}
	x.endpoint.log(x.HTTP, level, http.StatusOK, err)
	render.Abort(x.w, x.HTTP)
	panic(http.ErrAbortHandler)
}

// recovered turns a panic in the application's code into an error.
func recovered(run func() error) (err error) {
	defer func() {
		r := recover()
		if r == http.ErrAbortHandler { //nolint:errorlint // net/http compares it the same way
			panic(r)
		}
		if r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	return run()
}

// withContextCause adds to a statement's error why ctx has ended, if it has.
// Drivers have errors of their own for an interrupted statement, which do not say.
func withContextCause(ctx context.Context, err error) error {
	if err == nil || ctx.Err() == nil {
		return err
	}
	return errors.Join(err, ctx.Err(), context.Cause(ctx))
}
