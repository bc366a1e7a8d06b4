package autoquery

import (
	"cmp"
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/args"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/rowjson"
	"github.com/sesame-orm/sesame/internal/value"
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

// described returns an endpoint's columns, which are the same for every caller.
func (v *view) described(root scope) []apidesc.Column {
	v.describeOnce.Do(func() {
		v.columns = describeColumns(v, root.endpoint.quoteInt64)
		for i, f := range v.fields {
			c := &v.columns[i]
			c.Sortable = f.node != nil && (v.sortKeys == nil || v.sortKeys[f.name])
			for _, op := range f.operators {
				if name := root.argumentFor(target{field: f}, op); name != "" && !root.endpoint.declaredOnly {
					if c.Operators == nil {
						c.Operators = map[string]string{}
					}
					c.Operators[string(op)] = name
				}
			}
		}
	})
	return v.columns
}

// argumentFor returns the usual name of the argument that applies op to t, or "" if no name does.
func (s scope) argumentFor(t target, op Operator) string {
	works := func(name string) bool {
		if reservedNames[names.Fold(name)] != "" || s.view.declaredAs(name) != nil && !s.view.declaredAs(name).inRoute || s.endpoint.ignores(name) {
			return false
		}
		found, meaning, ok := s.resolve(name)
		return ok && found.field == t.field && meaning.Operator == op && meaning.Template == nil && meaning.Format == ""
	}
	if op == Eq && works(t.name()) {
		return t.name()
	}
	for _, c := range s.endpoint.conventions.All() {
		if c.Operator == op && works(c.Around(t.name())) {
			return c.Around(t.name())
		}
	}
	return ""
}

func describeColumns(v *view, quoteInt64 bool) []apidesc.Column {
	columns := make([]apidesc.Column, len(v.fields))
	for i, f := range v.fields {
		t, goType := f.typ, f.goType
		if f.node == nil {
			t = args.TypeOf(goType, value.KindOf(goType))
		}
		c := apidesc.Column{Name: f.name, Value: describeValue(t, goType, f.tag, quoteInt64)}
		if c.Nullable = f.nullable(); len(f.out.Path) > 1 {
			c.Path = f.out.Path
		}
		if f.column != nil {
			c.SQLType = f.column.SQLType
		}
		columns[i] = c
	}
	return columns
}

var typeNames = map[value.Kind]string{value.Other: "text", value.Uint: "integer"}

// describeValue takes a nil goType for a catalog's column.
func describeValue(t args.Type, goType reflect.Type, tag reflect.StructTag, quoteInt64 bool) apidesc.Value {
	v := apidesc.Value{Type: cmp.Or(typeNames[t.Kind], t.Kind.String()), Unsigned: t.Kind == value.Uint, Enum: t.Enum}
	if t.ByName() && t.Kind != value.UUID && t.Kind != value.Decimal {
		v.Type = "text"
	}
	switch {
	case goType != nil:
		v.JSON = rowjson.Type(goType, slices.Contains(strings.Split(tag.Get("json"), ",")[1:], "string"), quoteInt64)
	case t.Kind != value.Other:
		v.JSON = rowjson.Type(t.Kind.GoType(), false, quoteInt64)
	}
	return v
}

func (d *declared) describe() apidesc.Argument {
	out, t := apidesc.Argument{Name: d.name, List: d.list || takesList(d.meaning), Or: d.or && d.filters}, d.typ
	if d.target.field != nil {
		if out.Column = d.target.name(); d.index == nil && d.meaning.Format == "" && !d.meaning.Operator.MatchesText() {
			t = d.target.field.typ
		}
	}
	if d.meaning.Template == nil && d.filters {
		out.Operator = string(d.meaning.Operator)
	}
	if d.filters && (&filter{meaning: d.meaning}).isFlag() {
		t = args.Type{Kind: value.Bool}
	}
	out.Value = describeValue(t, nil, "", false)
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
