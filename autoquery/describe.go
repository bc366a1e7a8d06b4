package autoquery

import (
	"encoding/json"
	"net/http"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/apidesc/openapi"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
)

// These bound the OpenAPI documents that an API keeps.
const (
	mostKeptDocuments = 16
	mostKeptBytes     = 32 << 20
)

func (a *API) addDocuments() {
	a.addDocument("/api", func(d *apidesc.API) (apidesc.Text, error) { return encodeDocument(d) })
	writeOpenAPI := func(d *apidesc.API) (apidesc.Text, error) { return encodeDocument(openapi.Build(d)) }
	a.addDocument("/openapi.json", apidesc.NewKeeper(mostKeptDocuments, mostKeptBytes, writeOpenAPI).Document)
}

func encodeDocument(document any) (apidesc.Text, error) {
	text, err := json.Marshal(document)
	return apidesc.Text{JSON: text, ETag: render.Tag(text)}, err
}

// addDocument serves what build makes of the API's description for each caller.
func (a *API) addDocument(path string, build func(*apidesc.API) (apidesc.Text, error)) {
	document, _ := route.Parse(path) // it is a constant
	document.Methods = []string{http.MethodGet, http.MethodHead}
	document.Handler = func(w http.ResponseWriter, r *http.Request, m route.Match) {
		if err := recovered(func() error { return a.sendDocument(w, r, m.Base, build) }); err != nil {
			a.config.sendError(w, r, err)
		}
	}
	a.routes.Add(document)
}

func (a *API) sendDocument(w http.ResponseWriter, r *http.Request, base string, build func(*apidesc.API) (apidesc.Text, error)) error {
	description := describe(&caller{snapshot: a.snapshot.Load(), request: &Request{HTTP: r}})
	description.Base = base
	description.Credentials = a.config.credentials
	if len(description.Endpoints) == 0 { // if the caller only lacks credentials, it should be told so
		if err := a.config.authorize(&Request{HTTP: r, Action: Query}); err != nil {
			return err
		}
	}
	text, err := build(description)
	if err != nil {
		return err
	}
	render.SendWithTag(w, r, render.JSON, text.ETag, text.JSON)
	return nil
}

// describer is the work of describing an API for one caller.
type describer struct {
	caller *caller
	// byModel holds the first endpoint at which the caller can filter each model's rows by their columns.
	byModel   map[*model.Model]*endpoint
	roots     map[*endpoint]view.Scope // of the endpoints that are listed
	relations *view.RelationDescriber
}

// describe returns the endpoints that a caller may query.
func describe(c *caller) *apidesc.API {
	d := &describer{caller: c, byModel: map[*model.Model]*endpoint{}, roots: map[*endpoint]view.Scope{}}
	d.relations = view.NewRelationDescriber(d.endpointOf)
	var listed []*endpoint
	for _, e := range c.snapshot.endpoints {
		if e.inOtherRouter || !c.mayQuery(e) || c.policyRefuses(e, e.spec.Model, Query) {
			continue
		}
		root, err := c.rootOf(e)
		if err != nil || !c.mayJoin(root) {
			continue
		}
		listed = append(listed, e)
		d.roots[e] = root.WithoutTables(func(m *model.Model) bool { return c.policyRefuses(e, m, Query) })
		if d.byModel[e.spec.Model] == nil && e.isPlainQuery() {
			d.byModel[e.spec.Model] = e
		}
	}
	description := &apidesc.API{Endpoints: []apidesc.Endpoint{}, Models: d.relations.Models}
	for _, e := range listed {
		description.Endpoints = append(description.Endpoints, d.describeEndpoint(e, d.roots[e]))
	}
	return description
}

// isPlainQuery reports whether the endpoint returns its model's own rows, and ANDs arguments named after their columns.
func (e *endpoint) isPlainQuery() bool {
	s := &e.spec
	return s.Result == s.Model && len(s.Variables) == 0 && !s.DeclaredOnly && !s.Or
}

func (d *describer) endpointOf(m *model.Model) (name string, root view.Scope, ok bool) {
	e := d.byModel[m]
	if e == nil {
		return "", view.Scope{}, false
	}
	return e.name, d.roots[e], true
}

func (d *describer) describeEndpoint(e *endpoint, root view.Scope) apidesc.Endpoint {
	s := &e.spec
	out := apidesc.Endpoint{
		Name: e.name, Title: s.Result.Name, Route: e.pattern, RouteOnly: e.isRouteOnly(), ItemRoute: e.itemRoute, View: s.Model.View,
		Columns: root.DescribeColumns(), Keys: view.NamesOf(root.View.Keys), Relations: d.relations.Describe(root),
		SearchColumns: root.DescribeSearch(), Forms: root.DescribeForms(plan.Periods(), e.plan.GroupFunctions()), HasAuthorizer: len(e.authorizers) > 0,
		Variables: root.DescribeVariables(), Arguments: root.DescribeArguments(),
		DeclaredOnly: s.DeclaredOnly, Or: s.Or, RawSQL: e.plan.RawSQL, Aggregates: e.plan.Functions(),
		Search: root.OffersSearch(), Groups: root.OffersGroups(), Counts: root.DescribeCounts(),
		Limits: describeLimits(e.limits()),
	}
	if e.handler != nil { // one that reads the rows itself refuses these, and nothing tells beforehand
		out.Groups, out.Counts = false, nil
		out.Forms.Periods, out.Forms.Functions = nil, nil
	}
	writable := d.describeWritable(e, root)
	for _, action := range e.actions() {
		if d.caller.may(e, action) && !d.caller.policyRefuses(e, e.spec.Model, action) {
			write := e.describeWrite(action)
			write.Fields = root.DescribeForm(view.Action(action), out.Columns)
			if action != Delete {
				write.Relations = writable
			}
			out.Writes = append(out.Writes, write)
		}
	}
	return out
}

func (e *endpoint) describeWrite(action Action) apidesc.Write {
	w := apidesc.Write{Action: string(action), Name: e.nameOf(action), Method: methodOf[action], Routes: []string{}}
	if e.answersAtItemRoute(action) {
		w.Routes = append(w.Routes, e.itemRoute)
	}
	if e.answersAtRoute(action) {
		w.Routes = append(w.Routes, e.pattern)
	}
	return w
}

func describeLimits(l *plan.Limits) apidesc.Limits {
	return apidesc.Limits{
		Take: l.Take, Export: l.Export, QueryBytes: l.QueryBytes, Arguments: l.Arguments, ListItems: l.ListItems,
		BatchItems: l.BatchItems, Depth: l.Depth, Includes: l.Includes, Rows: l.Rows, BodyBytes: l.BodyBytes,
		BodyNesting: l.BodyNesting, MemoryBytes: l.MemoryBytes, TimeoutSeconds: l.Timeout.Seconds(),
	}
}
