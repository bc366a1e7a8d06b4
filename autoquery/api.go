package autoquery

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/apidesc/openapi"
	"github.com/sesame-orm/sesame/session"
)

// API is an http.Handler that serves endpoints. It is safe for concurrent use, and endpoints may be added at any time.
type API struct {
	session *session.Session
	options []Option
	config  *config

	mu        sync.RWMutex
	routes    node
	endpoints []*endpoint
	policy    atomic.Pointer[policy]
}

// New returns an API with no endpoints yet. If an option is wrong, the calls that add endpoints return its error.
func New(s *session.Session, opts ...Option) *API {
	a := &API{session: s, options: slices.Clone(opts)}
	a.config, _ = configure(s, a.options, nil, true)
	a.policy.Store(&policy{rules: a.config.rules})
	a.serveDocument("/api", func(d *apidesc.API) any { return d })
	a.serveDocument("/openapi.json", func(d *apidesc.API) any { return openapi.Build(d) })
	return a
}

// Handle serves h at a path, beside the endpoints. A path that ends in a slash, other than "/", also gets all below it.
// The API's authorizers do not apply to h.
func (a *API) Handle(path string, h http.Handler) error {
	r, err := parseRoute(path)
	if err == nil && h == nil {
		err = errors.New("the handler is nil")
	}
	if err == nil {
		r.handler, r.subtree = h, path != "/" && strings.HasSuffix(path, "/")
		a.mu.Lock()
		defer a.mu.Unlock()
		if err = a.routes.checkFree([]*route{&r}); err == nil {
			a.routes.add(&r)
		}
	}
	if err != nil {
		return fmt.Errorf("autoquery: %w", err)
	}
	return nil
}

// ServeHTTP answers a request, or says that there is no such route.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	m, base := a.locate(r)
	found := m.routeFor(r.Method)
	switch {
	case m.routes == nil:
		a.config.writeError(w, r, refusal(http.StatusNotFound, "", "there is no route %.200s", r.URL.Path))
	case found == nil && r.Method == http.MethodOptions:
		w.Header().Set("Allow", m.allowed())
		w.WriteHeader(http.StatusNoContent)
	case found == nil:
		w.Header().Set("Allow", m.allowed())
		a.config.writeError(w, r, refusal(http.StatusMethodNotAllowed, "", "this route answers to %s", m.allowed()))
	case found.handler != nil:
		found.handler.ServeHTTP(w, withVariables(r, found.variables, m.values(found)))
	default:
		x := found.endpoint.exchange(w, r, found, m.values(found))
		x.base, x.format, x.formatInPath = base, m.format, m.format != ""
		if err := recovered(x.serve); err != nil {
			x.fail(err)
		}
	}
}

// recovered turns a panic in the application's code into an error.
func recovered(run func() error) (err error) {
	defer func() {
		if r := recover(); r == http.ErrAbortHandler { //nolint:errorlint // net/http compares it the same way
			panic(r)
		} else if r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	return run()
}

func withVariables(r *http.Request, variables, values []string) *http.Request {
	if len(variables) > 0 {
		r = r.Clone(r.Context())
	}
	for i, name := range variables {
		r.SetPathValue(name, values[i])
	}
	return r
}

// locate matches the request's path, and finds the prefix that the API is mounted under.
func (a *API) locate(r *http.Request) (m match, base string) {
	path := r.URL.EscapedPath()
	segments, removed := splitPath(path), removedPrefix(r, path)
	a.mu.RLock()
	defer a.mu.RUnlock()
	if removed == "" {
		prefix := splitPath(a.config.prefix)
		if len(prefix) > 0 && len(prefix) <= len(segments) && slices.Equal(prefix, segments[:len(prefix)]) {
			return a.routes.match(r.Method, segments[len(prefix):]), a.config.prefix
		}
	}
	m = a.routes.match(r.Method, segments)
	if n := mountDepth(r.Pattern); m.routes == nil && removed == "" && n > 0 && n <= len(segments) {
		return a.routes.match(r.Method, segments[n:]), "/" + strings.Join(segments[:n], "/")
	}
	return m, cmp.Or(a.config.prefix, removed)
}

// removedPrefix returns what http.StripPrefix or its like took off the path.
func removedPrefix(r *http.Request, path string) string {
	sent, _, _ := strings.Cut(r.RequestURI, "?")
	if sent == path {
		return ""
	}
	original, err := url.ParseRequestURI(sent)
	if err != nil {
		return ""
	}
	prefix, ok := strings.CutSuffix(original.EscapedPath(), path)
	if prefix = strings.Trim(prefix, "/"); !ok || prefix == "" {
		return ""
	}
	return "/" + prefix
}

// mountDepth counts the segments before the wildcard of a router's pattern, such as /v1/ or /v1/*.
func mountDepth(pattern string) int {
	if strings.HasSuffix(pattern, "/") || strings.HasSuffix(pattern, "/*") || strings.HasSuffix(pattern, "...}") {
		return strings.Count(pattern, "/") - 1
	}
	return 0
}
