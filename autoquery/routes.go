package autoquery

import (
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/names"
)

var methodOf = map[Action]string{
	Create: http.MethodPost, Update: http.MethodPut, Patch: http.MethodPatch, Delete: http.MethodDelete, Save: http.MethodPut,
}

// batchSuffix ends the named route that takes only a batch.
const batchSuffix = "[]"

// operation is one action of an endpoint, at one path.
type operation struct {
	pattern string
	action  Action
	methods []string
	named   bool // it is at /api/{Name} or /json/reply/{Name}
	item    bool // its last variables are the primary key
}

// routes returns all the endpoint's routes, and those of them whose paths a new noun would not change.
func (e *endpoint) routes() (all, chosen []*route.Route, err error) {
	for _, op := range slices.Concat(e.namedOperations(), e.ownOperations()) {
		r, err := route.Parse(op.pattern)
		if err != nil {
			return nil, nil, err
		}
		action := op.action
		r.Endpoint = e.name
		r.Methods = op.methods
		r.Reserved = op.named && e.isRouteOnly() // the name is still taken
		r.Fallback = op.item                     // so that the application can have /tracks/{name} beside /tracks/{id}
		r.Handler = func(w http.ResponseWriter, r *http.Request, m route.Match) { e.serve(w, r, m, action) }
		all = append(all, r)
		if !op.named || e.nameOf(action) != e.defaultName(action) {
			chosen = append(chosen, r)
		}
	}
	if e.givenName() != "" { // it may happen to be the default name
		chosen = append(chosen, all[0])
	}
	return all, chosen, nil
}

// isRouteOnly reports whether the endpoint has no named routes. Those have no variables, so they would go round any guard on them.
func (e *endpoint) isRouteOnly() bool { return e.view.Strict && len(e.spec.Variables) > 0 }

// namedOperations returns the operations under /api and /json/reply. The first is the query's.
func (e *endpoint) namedOperations() (all []operation) {
	for _, prefix := range [...]string{"/api/", "/json/reply/"} {
		methods := []string{http.MethodGet, http.MethodHead, http.MethodPost}
		all = append(all, operation{pattern: prefix + url.PathEscape(e.name), action: Query, methods: methods, named: true})
		for _, action := range e.actions() {
			pattern := prefix + url.PathEscape(e.nameOf(action))
			methods := []string{http.MethodPost, methodOf[action]}
			all = append(all,
				operation{pattern: pattern, action: action, methods: methods, named: true},
				operation{pattern: pattern + batchSuffix, action: action, methods: methods, named: true})
		}
	}
	return all
}

// ownOperations returns the operations at the endpoint's own route and at its item route.
func (e *endpoint) ownOperations() (all []operation) {
	for _, action := range append([]Action{Query}, e.actions()...) {
		methods := []string{methodOf[action]}
		if action == Query {
			methods = []string{http.MethodGet, http.MethodHead}
		}
		if e.answersAtRoute(action) {
			all = append(all, operation{pattern: e.pattern, action: action, methods: methods})
		}
		if e.answersAtItemRoute(action) {
			all = append(all, operation{pattern: e.itemRoute, action: action, methods: methods, item: true})
		}
	}
	return all
}

// answersAtRoute reports whether an action is at the endpoint's own route. There, PUT is a save if that is on.
func (e *endpoint) answersAtRoute(action Action) bool {
	return e.pattern != "" && (action != Update || e.writeAuthorizers[Save] == nil)
}

func (e *endpoint) answersAtItemRoute(action Action) bool {
	return e.itemRoute != "" && action != Create && action != Save
}

// itemPattern returns the route of one row, or "" if there is none.
func (e *endpoint) itemPattern() string {
	if e.pattern == "" || !e.keyed {
		return ""
	}
	pattern := strings.TrimSuffix(e.pattern, "/")
	taken := slices.Clone(e.spec.Variables)
	for _, key := range e.spec.Model.Keys {
		name := parse.Camel(key.GoName)
		for names.Fold(name) == "" || slices.Contains(taken, name) {
			name += "Key"
		}
		taken = append(taken, name)
		pattern += "/{" + url.PathEscape(name) + "}"
	}
	return pattern
}

// givenName returns the name that the application chose for the query, if any.
func (e *endpoint) givenName() string {
	if e.config.name == "" && e.view.Request != nil {
		return typeName(e.view.Request)
	}
	return e.config.name
}

func (e *endpoint) defaultName(action Action) string {
	return names.Capitalize(string(action)) + e.noun
}

// nameOf returns the name of one of the endpoint's actions. A struct that is declared for only one write names it.
func (e *endpoint) nameOf(action Action) string {
	if action == Query {
		return e.name
	}
	declared := e.view.WriteRequests[view.Action(action)]
	if declared == nil || declared.Name() == "" {
		return e.defaultName(action)
	}
	for other, t := range e.view.WriteRequests {
		if t == declared && Action(other) != action {
			return e.defaultName(action)
		}
	}
	return typeName(declared)
}

// typeName returns a type's name without its type arguments.
func typeName(t reflect.Type) string {
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}
