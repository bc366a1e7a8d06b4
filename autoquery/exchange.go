package autoquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"reflect"
	"time"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/session"
)

// exchange is one request and its response.
type exchange struct {
	Request
	endpoint     *endpoint
	w            http.ResponseWriter
	route        *route
	base         string
	format       format
	formatInPath bool

	variables []parse.Pair
	key       []string // from an item route
	root      scope
	session   *session.Session
	streaming bool        // the status has been sent
	deadline  *time.Timer // of an export
}

func (e *endpoint) exchange(w http.ResponseWriter, r *http.Request, found *route, values []string) *exchange {
	x := &exchange{endpoint: e, w: w, route: found}
	x.Request = Request{HTTP: withVariables(r, found.variables[:len(values)], values), Endpoint: e.name, Action: found.action}
	for i, text := range values {
		if i < len(e.variables) {
			x.variables = append(x.variables, parse.Pair{Name: e.variables[i], Value: text, Err: value.CheckText(text)})
		} else {
			x.key = append(x.key, text)
		}
	}
	return x
}

func (x *exchange) serve() error {
	if err := x.admit(); err != nil {
		return err
	}
	if x.Action != Query {
		return x.write()
	}
	p, err := x.plan()
	if err != nil {
		return err
	}
	if handler := x.endpoint.handler; handler != nil {
		return handler.serve(p)
	}
	return p.respond()
}

// admit runs the checks that come before a request may learn anything.
func (x *exchange) admit() error {
	e := x.endpoint
	if err := e.authorize(&x.Request); err != nil {
		return err
	}
	if len(x.HTTP.URL.RawQuery) > e.limits.QueryBytes {
		return e.limits.queryTooLong()
	}
	if parse.Count(x.HTTP.URL.RawQuery) > e.limits.Arguments {
		return e.limits.tooManyArguments()
	}
	policy := e.api.policy.Load()
	v, err := policy.viewOf(e)
	if err != nil {
		return fmt.Errorf("the endpoint %s: %s", e.name, err.Error()) // not wrapped: it is no fault of the request's
	}
	x.root = scope{access: &access{endpoint: e, policy: policy, request: &x.Request}, view: v, open: v.open}
	return nil
}

func (x *exchange) fail(err error) {
	if !x.streaming {
		x.endpoint.writeError(x.w, x.HTTP, err)
		return
	}
	level := slog.LevelError
	if x.Context().Err() != nil {
		level = slog.LevelDebug
	}
	x.endpoint.log(x.HTTP, level, http.StatusOK, err)
	panic(http.ErrAbortHandler) // net/http drops the connection, so the rows so far never look complete
}

// pickSession settles which database answers.
func (x *exchange) pickSession() (err error) {
	if pick := x.endpoint.pickSession; pick != nil {
		x.session, err = pick(&x.Request)
	}
	x.session = cmp.Or(x.session, x.endpoint.session)
	return err
}

// timed runs statements under the endpoint's time limit.
func (x *exchange) timed(run func(context.Context) error) error {
	ctx, cancel := x.withTimeout()
	defer cancel()
	err := run(ctx)
	if err != nil && ctx.Err() != nil { // drivers have errors of their own for an interrupted statement
		return errors.Join(err, ctx.Err(), context.Cause(ctx))
	}
	return err
}

// withTimeout gives an export a deadline that each part sent moves on, so that only one which stalls is cut.
func (x *exchange) withTimeout() (context.Context, func()) {
	if x.format == formatJSON || x.Action != Query {
		return context.WithTimeout(x.Context(), x.endpoint.limits.Timeout)
	}
	ctx, cancel := context.WithCancelCause(x.Context())
	x.deadline = time.AfterFunc(x.endpoint.limits.Timeout, func() { cancel(context.DeadlineExceeded) })
	return ctx, func() {
		x.deadline.Stop()
		x.deadline = nil
		cancel(nil)
	}
}

// hooked applies the endpoint's hooks to q.
func (x *exchange) hooked(r *Request, q chain) (_ chain, err error) {
	for _, h := range x.endpoint.hooks {
		if h.model == nil || h.model == x.endpoint.model.Type {
			if q, err = h.change(r, q); err != nil {
				return q, err
			}
		}
	}
	return q, nil
}

func (x *exchange) newQueryArgs() reflect.Value {
	if x.endpoint.request == nil {
		return reflect.Value{}
	}
	return reflect.New(x.endpoint.request)
}
