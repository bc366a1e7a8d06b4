package openapi

import (
	"cmp"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/names"
)

type builder struct {
	Document
	api *apidesc.API

	schemaNames, operationIDs namespace
	templates                 map[string]string // a path, by its shape

	rows   map[string]*row // by endpoint name
	models map[string]*row // by model name
}

// Build returns the document for a description. It holds nothing that the description does not.
func Build(api *apidesc.API) *Document {
	b := &builder{
		api: api, schemaNames: namespace{}, operationIDs: namespace{}, templates: map[string]string{},
		rows: map[string]*row{}, models: map[string]*row{},
		Document: Document{
			OpenAPI: "3.0.3", Info: info{Title: "AutoQuery API", Description: introduction, Version: "1"},
			Servers: []server{{cmp.Or(api.Base, "/")}}, Paths: map[string]map[string]*operation{},
			Components: components{Schemas: map[string]*schema{}, Parameters: sharedParameters, Responses: map[string]response{}},
		},
	}
	b.addErrors()
	b.addSecurity()
	b.addRows()
	// The endpoints' own queries go first, so that no derived operation takes a name or a path that one of them wants.
	for i := range api.Endpoints {
		b.addQuery(&api.Endpoints[i])
	}
	for i := range api.Endpoints {
		b.addOtherReads(&api.Endpoints[i])
		b.addWrites(&api.Endpoints[i])
	}
	for i := range api.Endpoints {
		b.addExports(&api.Endpoints[i])
		b.addGroups(&api.Endpoints[i])
	}
	return &b.Document
}

// add puts an operation at a method and route, unless one is there already. Variables holds the schema of each {variable}.
// OpenAPI allows no two paths that differ only in their variables' names, so the first one's names stand.
func (b *builder) add(e *apidesc.Endpoint, method, route string, variables []*schema, op *operation) {
	template, shape := templateOf(route)
	template = cmp.Or(b.templates[shape], template)
	b.templates[shape] = template
	if b.Paths[template] == nil {
		b.Paths[template] = map[string]*operation{}
	}
	method = strings.ToLower(method)
	if b.Paths[template][method] != nil {
		return
	}
	var inPath []parameter
	for segment := range strings.SplitSeq(template, "/") {
		if strings.HasPrefix(segment, "{") {
			inPath = append(inPath, parameter{Name: segment[1 : len(segment)-1], In: "path", Required: true, Schema: variables[len(inPath)]})
		}
	}
	op.ID = b.operationIDs.claim(op.ID)
	op.Tags = []string{cmp.Or(e.Title, e.Name)}
	op.Parameters = once(append(inPath, op.Parameters...))
	b.Paths[template][method] = op
}

// templateOf returns a route as an OpenAPI path, and a shape that it shares with every route that the server takes for the same.
func templateOf(route string) (template, shape string) {
	variables := namespace{}
	for segment := range strings.SplitSeq(strings.Trim(route, "/"), "/") {
		if strings.HasPrefix(segment, "{") {
			variable, _ := url.PathUnescape(segment) // the route was checked when it was registered
			template += "/{" + variables.claim(variable[1:len(variable)-1]) + "}"
			shape += "/{}"
			continue
		}
		stem, batch := strings.CutSuffix(segment, "[]")
		text, _ := url.PathUnescape(stem)
		template += "/" + url.PathEscape(text)
		if batch {
			template += "[]"
			text += "[]"
		}
		shape += "/" + url.PathEscape(names.Fold(text))
	}
	return template, shape
}

// namespace hands out names that every tool accepts. They differ in more than case, since generators name files after them.
type namespace map[string]int

func (n namespace) claim(wanted string) string {
	var safe strings.Builder
	for _, r := range wanted {
		switch {
		case r >= 'a' && r <= 'z', r >= 'A' && r <= 'Z', r >= '0' && r <= '9', r == '_':
			safe.WriteRune(r)
		case r > '~':
			fmt.Fprintf(&safe, "U%04X", r)
		}
	}
	plain := safe.String()
	if plain == "" || plain[0] <= '9' {
		plain = "N" + plain
	}
	name, stem := plain, strings.ToLower(plain)
	for n[strings.ToLower(name)] > 0 {
		n[stem]++
		name = plain + strconv.Itoa(n[stem])
	}
	n[strings.ToLower(name)] = 1
	return name
}

// define adds a schema to the components, and returns a reference to it.
func (b *builder) define(name string, s *schema) *schema {
	name = b.schemaNames.claim(name)
	b.Components.Schemas[name] = s
	return &schema{Ref: "#/components/schemas/" + name}
}

func namedRoute(name string) string { return "/api/" + url.PathEscape(name) }

const introduction = "Each query lists its most useful arguments. `/api` lists every operator of every column. " +
	"Argument names ignore case and underscores, and a dotted name such as `album.title` filters through a relation. " +
	"Filters that start with `or.` are alternatives, and `not.` gives a filter's opposite. " +
	"Those that start with `include.` and a relation choose among each row's included rows. " +
	"A list item that holds a comma stands in double quotes. " +
	"No property of a row is required, because `fields` and `jsconfig=edv` can leave out any of them."
