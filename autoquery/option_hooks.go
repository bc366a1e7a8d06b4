package autoquery

import (
	"context"
	"net/http"
	"reflect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// Request is what hooks know of a request.
type Request struct {
	// HTTP is the request. Its PathValue method has the route's variables. The body is not for hooks to read.
	HTTP     *http.Request
	Endpoint string // the endpoint's name
	Action   Action
	// Args points to the filled request struct, if the action has one. It is still nil for an authorizer.
	Args any

	queryArgs any // on a write, points to the query's request struct
}

// Context returns the HTTP request's context.
func (r *Request) Context() context.Context { return r.HTTP.Context() }

// Authorize adds a check that runs before anything else, on reads and writes. An error refuses the request: with 403,
// unless it is an *Error such as ErrUnauthorized. It also runs for /api, to leave out what the caller cannot use,
// and when a request to another endpoint follows a relation to this one's table.
func Authorize(check func(*Request) error) Option {
	if check == nil {
		return failing("Authorize needs a function")
	}
	return setting(func(c *config) { c.authorizers = append(c.authorizers, check) })
}

type hook struct {
	model reflect.Type // nil for any
	args  reflect.Type // of HookArgs
	// optional is true if the hook is meant for many endpoints, so that it is no error if one has another model.
	optional bool
	change   func(*Request, chain) (chain, error)
}

// Hook changes the query of T's endpoints, after the request's own conditions, order and page are on it.
// With T as fluent.Row it applies to every endpoint. Its conditions also limit writes: a row outside them is a 404.
//
//go:noinline
func Hook[T any](change func(*Request, fluent.Query[T]) (fluent.Query[T], error)) Option {
	if change == nil {
		return failing("Hook needs a function")
	}
	return hooking(reflect.TypeFor[T](), func(r *Request, q chain) (chain, error) {
		changed, err := change(r, fluent.Query[T](q))
		return chain(changed), err
	})
}

//go:noinline
func hooking(model reflect.Type, change func(*Request, chain) (chain, error)) Option {
	if model == reflect.TypeFor[fluent.Row]() {
		model = nil
	}
	return setting(func(c *config) {
		c.hooks = append(c.hooks, hook{model: model, optional: c.forMany, change: change})
	})
}

// HookArgs is Hook for every endpoint whose request struct's pointer is an A, which is usually an interface.
// On a write it gets the write's struct if that is an A, and otherwise the query's, with only route variables in it.
func HookArgs[A any](change func(*Request, A, fluent.Query[fluent.Row]) (fluent.Query[fluent.Row], error)) Option {
	if change == nil {
		return failing("HookArgs needs a function")
	}
	return setting(func(c *config) {
		c.hooks = append(c.hooks, hook{args: reflect.TypeFor[A](), change: func(r *Request, q chain) (chain, error) {
			for _, candidate := range [...]any{r.Args, r.queryArgs} {
				if arguments, ok := candidate.(A); ok {
					return change(r, arguments, q)
				}
			}
			return q, nil
		}})
	})
}

// Call is one entry of include that Sesame does not handle itself.
type Call struct {
	Name string   // as it was sent
	Args []string // without their quotes
	Key  string   // its place in meta: the alias, or else the call as it was spelt
}

type metaHook func(*Request, []Call, map[string]string) error

// Meta runs add after each JSON read, to put entries in the response's meta. It makes the named functions valid in
// include, in any case, and gets the request's calls of them. The name * stands for all that nothing else handles.
func Meta(add func(r *Request, calls []Call, meta map[string]string) error, functions ...string) Option {
	if add == nil {
		return failing("Meta needs a function")
	}
	return setting(func(c *config) {
		c.metaHooks = append(c.metaHooks, add)
		c.plan.MetaFunctions = append(c.plan.MetaFunctions, functions)
	})
}

// Session makes an endpoint use another session than its API's.
func Session(s *session.Session) Option {
	return setting(func(c *config) {
		c.session = s
		c.pickSession = nil
		c.picksOwnSession = false
		clear(c.modelSessions)
	})
}

// SessionOf makes the endpoints of the model T use s.
func SessionOf[T any](s *session.Session) Option {
	return setting(func(c *config) { c.modelSessions[reflect.TypeFor[T]()] = s })
}

// PickSession chooses the session for each request, such as its tenant's database. Nil means the endpoint's own,
// and under Strict is a 500. All must have the endpoint's tables. A batch uses one session, picked for its first item.
func PickSession(pick func(*Request) (*session.Session, error)) Option {
	return setting(func(c *config) {
		c.pickSession = pick
		c.picksOwnSession = !c.onAPI
	})
}
