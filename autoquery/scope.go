package autoquery

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
)

// scope is where a name is looked up: an endpoint, or the end of a path of open relations.
type scope struct {
	*access
	view *view
	open *opening
	path []*edge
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
func (s scope) resolve(name string) (target, parse.Convention, bool) {
	end, rest := s.walk(name)
	t, meaning, ok := parse.Resolve(s.endpoint.conventions, end, rest)
	if !ok && strings.Contains(name, ".") {
		t, meaning, ok = parse.Resolve(s.endpoint.conventions, s, name)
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
		hint = names.Nearest(first, end.relationNames()) + "."
		further, last := end.walk(hint + after)
		if s.takeDepthError() != nil || further.prefix() == end.prefix() {
			hint += after
		} else {
			end, hint = further, nearest(further, last)
		}
	} else {
		hint = nearest(end, rest)
	}
	if hint != "" {
		hint = fmt.Sprintf("; did you mean %.200q?", end.prefix()+hint)
	}
	return badRequest(codeUnknown, "there is no %s %.200q%s", what, name, hint)
}
