package autoquery

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/args"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/relation"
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
	for _, listed := range e.config.open {
		path, err := relationPath(e.model, listed.name)
		if err == nil {
			open.add(path)
			if path[0] != "*" && !slices.ContainsFunc(v.edges, func(shown *edge) bool { return shown.relation.Name == path[0] }) && e.result != e.model {
				v.edges = append(v.edges, &edge{name: args.Camel(path[0]), relation: e.model.Relation(path[0])})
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

// leadsToEndpoint reports whether a catalog's relation shows nothing that the caller could not ask for directly.
func (a *access) leadsToEndpoint(link *model.Link) bool {
	if link.Target.IsStruct() {
		return false
	}
	for _, m := range [...]*model.Model{link.Target, link.Junction} {
		if m != nil && !a.mayRead(a.policy.tables[tableID{a.endpoint.session, m.Name}]) {
			return false
		}
	}
	return !slices.ContainsFunc(slices.Concat(link.From, link.To, link.JunctionFrom, link.JunctionTo), func(c *model.Column) bool {
		return !slices.ContainsFunc(a.policy.relatedView(c.Model, c.Model).fields, func(f *field) bool { return f.column == c })
	})
}

// scope is where a name is looked up: an endpoint, or the end of a path of open relations.
type scope struct {
	*access
	view *view
	open *opening
	path []*edge
}

// target is a field, with the relations that lead to it.
type target struct {
	field *field
	path  []*edge
}

func (s scope) follow(e *edge) (scope, bool) {
	if e == nil {
		return s, false
	}
	link, err := e.relation.Link()
	open := s.open.below(e.relation.Name)
	if err != nil || open == nil && !s.leadsToEndpoint(link) {
		return s, false
	}
	if len(s.path) >= s.endpoint.limits.Depth {
		s.tooDeep = true
		return s, false
	}
	v := s.viewAt(e)
	return scope{s.access, v, open, append(slices.Clip(s.path), e)}, v != nil
}

// viewAt returns the view at the end of a relation, or nil if a model there is bad.
func (a *access) viewAt(e *edge) *view {
	link, err := e.relation.Link()
	if err != nil {
		return nil
	}
	result := link.Target
	if e.rowType != nil && e.rowType != result.Type {
		if result, err = engineOf(a.endpoint.session).Model(e.rowType); err != nil {
			return nil
		}
	}
	return a.policy.relatedView(link.Target, result)
}

// walk follows the relations that a dotted name starts with, and returns the rest of it.
func (s scope) walk(name string) (scope, string) {
	for s.view.field(name) == nil {
		first, rest, dotted := strings.Cut(name, ".")
		if !dotted {
			break
		}
		next, ok := s.follow(s.view.edge(first))
		if !ok {
			break
		}
		s, name = next, rest
	}
	return s, name
}

// Find returns the column that a name, perhaps dotted, stands for.
func (s scope) Find(name string) (target, bool) {
	if strings.Contains(name, ".") {
		s, name = s.walk(name)
	}
	f := s.view.field(name)
	return target{f, s.path}, f != nil && f.node != nil
}

// Key returns the primary key, if that is one visible column.
func (s scope) Key() (target, bool) {
	if len(s.view.keys) != 1 {
		return target{}, false
	}
	return target{s.view.keys[0], s.path}, true
}

// resolve finds what an argument's name means. A prefix may stand before a path or before its last part.
func (s scope) resolve(name string) (target, args.Convention, bool) {
	end, rest := s.walk(name)
	t, meaning, ok := args.Resolve(s.endpoint.conventions, end, rest)
	if !ok && strings.Contains(name, ".") {
		t, meaning, ok = args.Resolve(s.endpoint.conventions, s, name)
	}
	if s.endpoint.naturalSymbols && meaning.Affix == ">" && meaning.Operator == Gt {
		meaning.Operator = Gte
	}
	return t, meaning, ok
}

func (s scope) prefix() (prefix string) {
	for _, e := range s.path {
		prefix += e.name + "."
	}
	return prefix
}

func (s scope) columnNames() []string {
	return namesOf(slices.DeleteFunc(slices.Concat(s.view.fields, s.view.extra), func(f *field) bool { return f.node == nil }))
}

func (s scope) relationNames() (open []string) {
	probe := *s.access // so that looking does not count as going too deep
	s.access = &probe
	for _, e := range s.view.edges {
		if _, ok := s.follow(e); ok {
			open = append(open, e.name)
		}
	}
	return open
}

// takeDepthError returns the error for the name that was just not found, if the limit on depth is why.
func (a *access) takeDepthError() error {
	if !a.tooDeep {
		return nil
	}
	a.tooDeep = false
	return a.endpoint.limits.tooDeep()
}

// unknown is the error for a name that is no column.
func (s scope) unknown(name string) error {
	return s.unknownAs("column", name, func(end scope, rest string) string { return names.Nearest(rest, end.columnNames()) })
}

func (s scope) unknownAs(what, name string, nearest func(end scope, rest string) string) error {
	end, rest := s.walk(name)
	if err := s.takeDepthError(); err != nil {
		return err
	}
	hint := ""
	if first, after, dotted := strings.Cut(rest, "."); dotted && len(end.relationNames()) > 0 {
		hint = names.Nearest(first, end.relationNames()) + "." + after
	} else {
		hint = nearest(end, rest)
	}
	if hint != "" {
		hint = fmt.Sprintf("; did you mean %.200q?", end.prefix()+hint)
	}
	return badRequest(codeUnknown, "there is no %s %.200q%s", what, name, hint)
}

func (t target) name() string { return scope{path: t.path}.prefix() + t.field.name }

func relationNames(path []*edge) []string {
	all := make([]string, len(path))
	for i, e := range path {
		all[i] = e.relation.Name
	}
	return all
}

// lastToMany returns how many steps of the path there are up to and including its last to-many relation.
func (t target) lastToMany() int {
	for i, e := range slices.Backward(t.path) {
		if e.relation.ToMany() {
			return i + 1
		}
	}
	return 0
}

// expr returns the target as an expression on the rows after its last to-many relation, or else on root's.
func (t target) expr(root *model.Model) fluent.Expr[any] {
	n := t.lastToMany()
	if n == len(t.path) {
		return exprOf(t.field.node)
	}
	if n > 0 {
		link, _ := t.path[n-1].relation.Link() // follow has checked it
		root = link.Target
	}
	return exprOf((&table{root: root.Type}).node(relationNames(t.path[n:]), t.field.column))
}

// within turns a condition on expr into one on the endpoint's rows.
func (t target) within(cond fluent.Cond) fluent.Cond {
	if n := t.lastToMany(); n > 0 {
		return relation.Any(strings.Join(relationNames(t.path[:n]), "."), cond)
	}
	return cond
}
