package autoquery

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
)

// register names the endpoints and adds their routes, all or none.
// One whose pattern is derived from a table's name gives way with a number, where any other is an error.
func (a *API) register(endpoints []*endpoint, derived map[*endpoint]bool) error {
	var rules []rule
	for _, e := range endpoints {
		if derived[e] {
			continue
		}
		resolved, err := e.resolveRules()
		if err != nil {
			return err
		}
		rules = append(rules, resolved...)
	}
	if len(derived) > 0 {
		rules = slices.DeleteFunc(slices.Clone(endpoints[0].rules), func(r rule) bool { return r.column == nil })
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	var added node
	var all []*route
	free := func(routes ...*route) error { return cmp.Or(a.routes.checkFree(routes), added.checkFree(routes)) }
	// Every table whose own route is free gets it before any other takes a number.
	for pass, waiting := 0, endpoints; len(waiting) > 0; pass++ {
		var later []*endpoint
		for _, e := range waiting {
			if derived[e] && !e.settleRoute(pass > 0, free) {
				later = append(later, e)
				continue
			}
			routes, err := e.settleName(free)
			if err != nil {
				return err
			}
			for _, r := range routes {
				added.add(r)
			}
			all = append(all, routes...)
		}
		waiting = later
	}
	if err := a.tighten(endpoints, rules); err != nil {
		return err
	}
	for _, r := range all {
		a.routes.add(r)
	}
	a.endpoints = append(a.endpoints, endpoints...)
	return nil
}

// tighten adds rules to the policy, unless they hide a column that an endpoint's options name. The caller holds the lock.
func (a *API) tighten(added []*endpoint, rules []rule) error {
	next := a.policy.Load().with(added, rules)
	for _, e := range slices.Concat(a.endpoints, added) {
		if len(rules) > 0 && (e.request != nil || len(e.arguments)+len(e.variables)+len(e.sortKeys) > 0) {
			if _, err := next.viewOf(e); err != nil {
				return fmt.Errorf("it hides a column that %s needs: %w", e.name, err)
			}
		}
	}
	a.policy.Store(next)
	return nil
}

// shareRules is register for an endpoint without routes.
func (a *API) shareRules(e *endpoint) error {
	rules, err := e.resolveRules()
	if err != nil {
		return err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.tighten(nil, rules)
}

func (e *endpoint) settleRoute(numbered bool, free func(...*route) error) bool {
	for n, plain := 2, e.pattern; ; n++ {
		if r, _ := parseRoute(e.pattern); free(&r) == nil {
			return true
		}
		if !numbered {
			return false
		}
		e.pattern = plain + strconv.Itoa(n)
	}
}

// settleName numbers a name that the model gave, if it is taken.
func (e *endpoint) settleName(free func(...*route) error) ([]*route, error) {
	given := e.givenName()
	for n, plain := 2, e.noun; ; n++ {
		e.name = cmp.Or(given, "Query"+e.noun)
		routes, err := e.routes()
		if err != nil {
			return nil, err
		}
		fixed := slices.DeleteFunc(slices.Clone(routes), func(r *route) bool { return r.named && e.nameOf(r.action) == e.defaultName(r.action) })
		if given != "" {
			fixed = append(fixed, routes[0])
		}
		if err := free(fixed...); err != nil {
			return nil, err
		}
		if free(routes...) == nil {
			return routes, nil
		}
		e.noun = plain + strconv.Itoa(n)
	}
}

// givenName returns the name that the application chose, if any.
func (e *endpoint) givenName() string {
	if e.config.name == "" && e.request != nil {
		return typeName(e.request)
	}
	return e.config.name
}

func typeName(t reflect.Type) string {
	name, _, _ := strings.Cut(t.Name(), "[")
	return name
}

func (e *endpoint) defaultName(action Action) string {
	return names.Capitalize(string(action)) + e.noun
}

// nameOf returns the name of one of the endpoint's operations.
func (e *endpoint) nameOf(action Action) string {
	if action == Query {
		return e.name
	}
	t := e.writeRequests[action]
	for other, shared := range e.writeRequests {
		if shared == t && other != action {
			t = nil
		}
	}
	if t == nil || t.Name() == "" {
		return e.defaultName(action)
	}
	return typeName(t)
}

// actions returns the writes that are on and that the table allows.
func (e *endpoint) actions() []Action {
	return slices.DeleteFunc(slices.Clone(writeActions), func(action Action) bool {
		return e.writes[action] == nil || e.model.View || !e.keyed && action != Create && action != Delete
	})
}

var methodOf = map[Action]string{
	Create: http.MethodPost, Update: http.MethodPut, Patch: http.MethodPatch, Delete: http.MethodDelete, Save: http.MethodPut,
}

// routes returns the endpoint's routes. The first is the query's named one.
func (e *endpoint) routes() (routes []*route, err error) {
	add := func(pattern string, action Action, methods ...string) *route {
		r, bad := parseRoute(pattern)
		r.endpoint, r.action, r.methods = e, action, methods
		routes, err = append(routes, &r), cmp.Or(err, bad)
		return &r
	}
	for _, prefix := range [...]string{"/api/", "/json/reply/"} {
		add(prefix+url.PathEscape(e.name), Query, http.MethodGet, http.MethodHead, http.MethodPost).named = true
		for _, action := range e.actions() {
			for _, batch := range [...]string{"", "[]"} {
				add(prefix+url.PathEscape(e.nameOf(action))+batch, action, http.MethodPost, methodOf[action]).named = true
			}
		}
	}
	if e.pattern == "" {
		return routes, err
	}
	add(e.pattern, Query, http.MethodGet, http.MethodHead)
	if e.itemRoute = ""; e.keyed {
		e.itemRoute = strings.TrimSuffix(e.pattern, "/")
		for _, name := range e.keyVariables() {
			e.itemRoute += "/{" + url.PathEscape(name) + "}"
		}
		add(e.itemRoute, Query, http.MethodGet, http.MethodHead).keyed = true
	}
	for _, action := range e.actions() {
		if action != Update || !slices.Contains(e.actions(), Save) {
			add(e.pattern, action, methodOf[action])
		}
		if e.keyed && action != Create && action != Save {
			add(e.itemRoute, action, methodOf[action]).keyed = true
		}
	}
	return routes, err
}

// keyVariables names the variables that the item route adds.
func (e *endpoint) keyVariables() (variables []string) {
	for _, key := range e.model.Keys {
		name := parse.Camel(key.GoName)
		for names.Fold(name) == "" || slices.Contains(e.variables, name) || slices.Contains(variables, name) {
			name += "Key"
		}
		variables = append(variables, name)
	}
	return variables
}
