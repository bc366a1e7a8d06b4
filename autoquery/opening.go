package autoquery

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/model"
)

// opening is the tree of relations that an endpoint lists as open. Nil opens none.
type opening struct {
	all  bool
	next map[string]*opening
}

var openAll = &opening{all: true}

func (o *opening) below(name string) *opening {
	switch {
	case o == nil:
		return nil
	case o.all:
		return openAll
	}
	return o.next[name]
}

func (o *opening) add(path []string) {
	for _, name := range path {
		if name == "*" {
			o.all = true
			return
		}
		if o.next == nil {
			o.next = map[string]*opening{}
		}
		if o.next[name] == nil {
			o.next[name] = new(opening)
		}
		o = o.next[name]
	}
}

func (e *endpoint) openRelations(v *view) (*opening, error) {
	open := new(opening)
	for _, relation := range v.edges {
		if relation.byDefault {
			open.add([]string{relation.relation.Name})
		}
	}
	for _, listed := range e.open {
		path, err := relationPath(e.model, listed.name)
		if err == nil {
			open.add(path)
			if path[0] != "*" && !slices.ContainsFunc(v.edges, func(shown *edge) bool { return shown.relation.Name == path[0] }) && e.result != e.model {
				v.edges = append(v.edges, &edge{name: parse.Camel(path[0]), relation: e.model.Relation(path[0])})
			}
		} else if !listed.lenient {
			return nil, err
		}
	}
	return open, nil
}

func relationPath(m *model.Model, dotted string) ([]string, error) {
	path := strings.Split(dotted, ".")
	for i, name := range path {
		if name == "*" && i == len(path)-1 {
			break
		}
		found := m.Relation(name)
		if found == nil {
			return nil, m.NoRelation(name)
		}
		link, err := found.Link()
		if err != nil {
			return nil, err
		}
		path[i], m = found.Name, link.Target
	}
	return path, nil
}

// access decides which relations one request can go through.
type access struct {
	endpoint *endpoint
	policy   *policy
	request  *Request // nil at registration
	allowed  map[*endpoint]bool
	// tooDeep is set when a name was not found because of the limit on depth.
	tooDeep bool
}

// mayRead asks the authorizers of another endpoint.
func (a *access) mayRead(other *endpoint) bool {
	if other == nil || a.request == nil || len(other.authorizers) == 0 {
		return other != nil
	}
	if _, asked := a.allowed[other]; !asked {
		if a.allowed == nil {
			a.allowed = map[*endpoint]bool{}
		}
		a.allowed[other] = other.authorize(&Request{HTTP: a.request.HTTP, Endpoint: other.name, Action: Query}) == nil
	}
	return a.allowed[other]
}

// mayNarrowRows reports whether a catalog's endpoint may show fewer rows than a relation to its table would.
func (e *endpoint) mayNarrowRows() bool {
	return e.handler != nil || len(e.from) > 1 || slices.ContainsFunc(e.hooks, func(h hook) bool { return h.model == nil })
}

// leadsToEndpoint reports whether a catalog's relation shows nothing that the caller could not ask for directly.
func (a *access) leadsToEndpoint(link *model.Link) bool {
	if link.Target.IsStruct() {
		return false
	}
	for _, m := range [...]*model.Model{link.Target, link.Junction} {
		if m == nil {
			continue
		}
		if other := a.policy.tables[tableID{a.endpoint.session, m.Name}]; !a.mayRead(other) || other.mayNarrowRows() {
			return false
		}
	}
	return !slices.ContainsFunc(slices.Concat(link.From, link.To, link.JunctionFrom, link.JunctionTo), func(c *model.Column) bool {
		return !slices.ContainsFunc(a.policy.relatedView(c.Model, c.Model).fields, func(f *field) bool { return f.column == c })
	})
}
