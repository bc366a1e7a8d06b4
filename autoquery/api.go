package autoquery

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/session"
)

// API is an http.Handler that serves endpoints. It is safe for concurrent use, and endpoints may be added at any time.
type API struct {
	session *session.Session
	options []Option
	config  *config

	mu       sync.RWMutex // guards routes, and is held to replace snapshot
	routes   route.Table
	snapshot atomic.Pointer[snapshot]

	hasServed atomic.Bool
}

// New returns an API with no endpoints yet. If an option is wrong, the calls that add endpoints return its error.
func New(s *session.Session, opts ...Option) *API {
	a := &API{session: s, options: slices.Clone(opts)}
	a.config, _ = configure(s, a.options, nil, true)
	a.routes = route.Table{Prefix: a.config.prefix, Extensions: render.Extensions(), Exact: a.config.view.Strict}
	a.snapshot.Store(&snapshot{views: view.NewRegistry(a.config.view.Rules)})
	a.addDocuments()
	return a
}

// Handle serves h at a path, beside the endpoints. A path that ends in a slash, other than "/", also gets all below it.
// The API's authorizers do not apply to h.
func (a *API) Handle(path string, h http.Handler) error {
	if err := a.addHandler(path, h); err != nil {
		return fmt.Errorf("autoquery: %w", err)
	}
	return nil
}

func (a *API) addHandler(path string, h http.Handler) error {
	added, err := route.Parse(path)
	if err != nil {
		return err
	}
	if h == nil {
		return errors.New("the handler is nil")
	}
	added.Subtree = path != "/" && strings.HasSuffix(path, "/")
	added.Handler = func(w http.ResponseWriter, r *http.Request, m route.Match) { h.ServeHTTP(w, m.WithPathValues(r)) }
	a.mu.Lock()
	defer a.mu.Unlock()
	if err := a.routes.CheckFree(added); err != nil {
		return err
	}
	a.routes.Add(added)
	return nil
}

// ServeHTTP answers a request, or says that there is no such route.
func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := a.checkBeforeServing(r, a.snapshot.Load()); err != nil {
		a.config.sendError(w, r, err)
		return
	}
	m := a.match(r)
	switch {
	case m.Route != nil:
		m.Route.Handler(w, r, m)
	case !m.PathExists():
		a.config.sendError(w, r, refusal(http.StatusNotFound, "", "there is no route %.200s", r.URL.Path))
	case r.Method == http.MethodOptions:
		w.Header().Set("Allow", m.Allowed())
		w.WriteHeader(http.StatusNoContent)
	default:
		w.Header().Set("Allow", m.Allowed())
		a.config.sendError(w, r, refusal(http.StatusMethodNotAllowed, "", "this route answers to %s", m.Allowed()))
	}
}

func (a *API) match(r *http.Request) route.Match {
	a.mu.RLock()
	defer a.mu.RUnlock()
	return a.routes.Match(r)
}

// configure applies the API's options, and then opts. With forMany, those are for all the tables of a database.
func (a *API) configure(opts []Option, forMany bool) (*config, error) {
	if a == nil || a.config == nil {
		return nil, errors.New("the API must come from New")
	}
	return configure(a.session, a.options, opts, forMany)
}
