package autoquery

import (
	"encoding/json"
	"net/http"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/model"
)

// serveDocument serves, as JSON, what build makes of the caller's description.
func (a *API) serveDocument(path string, build func(*apidesc.API) any) {
	r, _ := parseRoute(path)
	r.methods = []string{http.MethodGet, http.MethodHead}
	r.handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		err := recovered(func() error {
			d := a.describe(r)
			if len(d.Endpoints) == 0 { // the caller may only lack credentials
				if err := (&endpoint{config: a.config}).authorize(&Request{HTTP: r, Action: Query}); err != nil {
					return err
				}
			}
			text, err := json.Marshal(build(d))
			if err == nil {
				sendTagged(w, r, jsonType, text)
			}
			return err
		})
		if err != nil {
			a.config.writeError(w, r, err)
		}
	})
	a.routes.add(&r)
}

// description is the work of describing an API for one caller.
type description struct {
	apidesc.API
	request *http.Request
	policy  *policy
	allowed map[*endpoint]bool
	byModel map[*model.Model]*endpoint
	names   map[*view]string
	visited map[visit]bool
}

type visit struct {
	view *view
	open *opening
}

func (a *API) describe(r *http.Request) *apidesc.API {
	d := &description{
		request: r, allowed: map[*endpoint]bool{}, byModel: map[*model.Model]*endpoint{}, names: map[*view]string{}, visited: map[visit]bool{},
	}
	_, d.Base = a.locate(r)
	d.Endpoints, d.Models = []apidesc.Endpoint{}, map[string]*apidesc.Model{}
	a.mu.RLock()
	endpoints := a.endpoints
	d.policy = a.policy.Load()
	a.mu.RUnlock()
	for _, e := range slices.Backward(endpoints) {
		d.allowed[e] = e.authorize(&Request{HTTP: r, Endpoint: e.name, Action: Query}) == nil
		if d.allowed[e] && e.result == e.model && len(e.variables) == 0 && !e.declaredOnly && !e.or {
			d.byModel[e.model] = e
		}
	}
	for _, e := range endpoints {
		if root, ok := d.scopeOf(e); ok {
			d.Endpoints = append(d.Endpoints, d.endpoint(e, root))
		}
	}
	return &d.API
}

func (d *description) scopeOf(e *endpoint) (scope, bool) {
	if !d.allowed[e] {
		return scope{}, false
	}
	v, err := d.policy.viewOf(e)
	if err != nil {
		return scope{}, false
	}
	return scope{access: &access{endpoint: e, policy: d.policy, request: &Request{HTTP: d.request}, allowed: d.allowed}, view: v, open: v.open}, true
}

func (d *description) endpoint(e *endpoint, root scope) apidesc.Endpoint {
	v, l := root.view, e.limits
	out := apidesc.Endpoint{
		Name: e.name, Title: e.result.Name, Route: e.pattern, ItemRoute: e.itemRoute, View: e.model.View,
		Columns: slices.Clone(v.described(root)), Keys: namesOf(v.keys), Relations: d.relations(root),
		DeclaredOnly: e.declaredOnly, Or: e.or, RawSQL: e.rawSQL, Aggregates: e.functions(),
		Limits: apidesc.Limits{
			Take: l.Take, Export: l.Export, QueryBytes: l.QueryBytes, Arguments: l.Arguments, ListItems: l.ListItems, BatchItems: l.BatchItems,
			Depth: l.Depth, Includes: l.Includes, Rows: l.Rows, BodyBytes: l.BodyBytes, BodyNesting: l.BodyNesting, TimeoutSeconds: l.Timeout.Seconds(),
		},
	}
	for _, name := range e.variables {
		variable := apidesc.Argument{Value: apidesc.Value{Type: "text"}}
		if known := v.declaredAs(name); known != nil {
			variable = known.describe()
		}
		variable.Name = name
		out.Variables = append(out.Variables, variable)
	}
	for _, argument := range v.declared {
		if !argument.inRoute && reservedNames[argument.folded[0]] == "" {
			out.Arguments = append(out.Arguments, argument.describe())
		}
	}
	for _, action := range e.actions() {
		if e.authorize(&Request{HTTP: d.request, Endpoint: e.name, Action: action}) == nil {
			out.Writes = append(out.Writes, e.describeWrite(v, action, out.Columns))
		}
	}
	return out
}

func (d *description) relations(s scope) []apidesc.Relation {
	all := []apidesc.Relation{}
	s.path = nil // each level is described once, however deep it was first met
	for _, e := range s.view.edges {
		if end, ok := s.follow(e); ok && e.out != nil {
			r := apidesc.Relation{Name: e.name, Many: e.relation.ToMany(), Default: e.byDefault, Model: d.model(end)}
			link, _ := e.relation.Link()
			if other, ok := d.scopeOf(d.byModel[link.Target]); ok {
				r.Endpoint, r.Keys = other.endpoint.name, joinKeys(s.view, link, other)
			}
			all = append(all, r)
		}
	}
	return all
}

// model describes the rows at s, and returns their name. Their relations are those that any path there opens.
func (d *description) model(s scope) string {
	name, known := d.names[s.view]
	if !known {
		name = s.view.result.Name
		for n := 2; d.Models[name] != nil; n++ {
			name = s.view.result.Name + strconv.Itoa(n)
		}
		d.names[s.view], d.Models[name] = name, &apidesc.Model{Columns: describeColumns(s.view, s.endpoint.quoteInt64)}
	}
	if at := (visit{s.view, s.open}); !d.visited[at] {
		d.visited[at] = true
		for _, r := range d.relations(s) {
			m := d.Models[name]
			if !slices.ContainsFunc(m.Relations, func(other apidesc.Relation) bool { return other.Name == r.Name }) {
				m.Relations = append(m.Relations, r)
			}
		}
	}
	return name
}

// joinKeys says how the other endpoint finds a row's related rows: by their columns, or by the way back.
func joinKeys(v *view, link *model.Link, other scope) (keys []apidesc.JoinKey) {
	end, to := other, link.To
	if link.Junction != nil {
		i := slices.IndexFunc(other.view.edges, func(e *edge) bool {
			back, err := e.relation.Link()
			return err == nil && back.Junction == link.Junction && slices.Equal(back.JunctionTo, link.JunctionFrom)
		})
		var open bool
		if i >= 0 && len(link.From) == 1 {
			end, open = other.follow(other.view.edges[i])
		}
		if to = link.From; !open {
			return nil
		}
	} else if !isPlain(link) {
		return nil
	}
	for i, c := range link.From {
		from, there := v.fieldOf(c), end.view.fieldOf(to[i])
		if from == nil || there == nil || !slices.Contains(there.operators, Eq) {
			return nil
		}
		name := other.argumentFor(target{there, end.path}, Eq)
		if name == "" {
			return nil
		}
		keys = append(keys, apidesc.JoinKey{From: from.name, To: name})
	}
	return keys
}
