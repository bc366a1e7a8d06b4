package autoquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/args"
	"github.com/sesame-orm/sesame/internal/body"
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

	variables []args.Pair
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
			x.variables = append(x.variables, args.Pair{Name: e.variables[i], Value: text, Err: args.CheckText(text)})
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
	if args.Count(x.HTTP.URL.RawQuery) > e.limits.Arguments {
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

// readBody decodes the body. Its objects may have that many fields.
func (x *exchange) readBody(fields int) (body.Body, error) {
	r, limits := x.HTTP, &x.endpoint.limits
	if r.Body == nil || r.Body == http.NoBody {
		return body.Body{}, nil
	}
	if coding := r.Header.Get("Content-Encoding"); coding != "" && !strings.EqualFold(coding, "identity") {
		return body.Body{}, refusal(http.StatusUnsupportedMediaType, "", "the body must not be compressed")
	}
	if r.ContentLength > int64(limits.BodyBytes) {
		return body.Body{}, limits.bodyTooLarge()
	}
	data, err := io.ReadAll(http.MaxBytesReader(x.w, r.Body, int64(limits.BodyBytes)))
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return body.Body{}, (&Limits{BodyBytes: int(tooLarge.Limit)}).bodyTooLarge()
	} else if err != nil {
		return body.Body{}, badRequest(codeBody, "the body was cut short")
	}
	decoded, err := body.Decode(data, r.Header.Get("Content-Type"), body.Limits{Nesting: limits.BodyNesting, Items: limits.BatchItems, Fields: fields})
	var told *Error
	switch {
	case err == nil:
		return decoded, nil
	case errors.Is(err, body.ErrNesting):
		told = limits.bodyTooDeep()
	case errors.Is(err, body.ErrItems):
		told = limits.batchTooLong()
	case errors.Is(err, body.ErrFields):
		told = limits.tooManyArguments()
	case errors.Is(err, body.ErrType):
		told = refusal(http.StatusUnsupportedMediaType, "", "%v", err)
	default:
		told = badRequest(codeBody, "%v", err)
	}
	return body.Body{}, errors.Join(told, err)
}

// arguments returns those of the query string, and of the body of a POST.
func (x *exchange) arguments() ([]args.Pair, error) {
	pairs := args.Split(x.HTTP.URL.RawQuery)
	if x.HTTP.Method != http.MethodPost {
		return pairs, nil
	}
	decoded, err := x.readBody(x.endpoint.limits.Arguments)
	if err != nil || len(decoded.Items) == 0 && !decoded.Batch {
		return pairs, err
	}
	if decoded.Batch {
		return nil, badRequest(codeBody, "the arguments of a query are one JSON object, not an array")
	}
	if pairs = append(pairs, x.pairsOf(decoded.Items[0])...); len(pairs) > x.endpoint.limits.Arguments {
		return nil, x.endpoint.limits.tooManyArguments()
	}
	return pairs, nil
}

// pairsOf spells a body's fields as a query string would. Null is an empty value, and an array is a list.
func (x *exchange) pairsOf(fields []body.Field) []args.Pair {
	pairs := make([]args.Pair, len(fields))
	for i, f := range fields {
		pair := args.Pair{Name: f.Name, Value: f.Text, Err: f.Err}
		switch {
		case f.IsNull():
			pair.Value = ""
		case f.IsArray():
			pair.Value, pair.Err = x.listOf(f)
			pair.List = true
		case f.IsObject():
			pair.Err = errors.New("an argument cannot be a JSON object")
		}
		pairs[i] = pair
	}
	return pairs
}

func (x *exchange) listOf(f body.Field) (string, error) {
	members, err := f.Members(x.endpoint.limits.ListItems)
	if err != nil {
		return "", x.endpoint.limits.listTooLong()
	}
	items := make([]string, len(members))
	for i, member := range members {
		if member.IsNull() || member.IsArray() || member.IsObject() {
			return "", errors.New("the items of a list are strings, numbers or booleans")
		}
		items[i], err = member.Text, cmp.Or(err, member.Err)
	}
	if slices.Contains([]string{"include", "fields"}, strings.ToLower(f.Name)) {
		return strings.Join(items, ","), err // their items have a syntax of their own
	}
	return args.JoinList(items), err
}
