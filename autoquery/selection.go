package autoquery

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/relation"
)

// selection is the fields and relations that a response holds, for the rows of one level.
type selection struct {
	view     *view
	edge     *edge // that leads here
	all      bool
	fields   []*field
	children []*selection
}

// selectDefault returns every field, and the relations that load by default.
func (s scope) selectDefault() *selection {
	sel := &selection{view: s.view, all: true}
	for _, e := range s.view.edges {
		if e.byDefault {
			if v := s.viewAt(e); v != nil {
				sel.child(e, v).all = true
			}
		}
	}
	return sel
}

func (sel *selection) child(e *edge, v *view) *selection {
	i := slices.IndexFunc(sel.children, func(child *selection) bool { return child.edge == e })
	if i < 0 {
		i, sel.children = len(sel.children), append(sel.children, &selection{view: v, edge: e})
	}
	return sel.children[i]
}

// at returns the selection at the end of a path, or nil if the result has no field for a relation on it.
func (sel *selection) at(end scope) *selection {
	if slices.ContainsFunc(end.path, func(e *edge) bool { return e.out == nil }) {
		return nil
	}
	for _, e := range end.path {
		sel = sel.child(e, end.viewAt(e))
	}
	return sel
}

func (sel *selection) count() (n int) {
	for _, child := range sel.children {
		n += 1 + child.count()
	}
	return n
}

func (sel *selection) add(f *field) {
	if f.out != nil && !slices.Contains(sel.fields, f) {
		sel.fields = append(sel.fields, f)
	}
}

func (p *plan) planFields(bad *problems) {
	if len(p.fields) == 0 {
		p.selection = p.root.selectDefault()
		return
	}
	if p.raw[rawSelect] != "" {
		bad.add("fields", badRequest(codeNotAllowed, "it cannot be combined with _select"))
	}
	p.selection = &selection{view: p.root.view}
	for i := 0; i < len(p.fields) && len(*bad) < mostProblems; i++ {
		bad.add("fields", p.addField(p.fields[i]))
	}
	if limits := &p.endpoint.limits; p.selection.count() > limits.Includes*limits.Depth {
		bad.add("fields", limits.tooManyIncludes())
	}
}

func (p *plan) addField(name string) error {
	end, rest := p.root.walk(name)
	if next, isRelation := end.follow(end.view.edge(rest)); isRelation && end.view.field(rest) == nil {
		end, rest = next, "*"
	}
	var found []*field
	if f := end.view.field(rest); f != nil {
		found = append(found, f)
	} else if rest != "*" {
		found = p.fieldsUnder(end, strings.TrimSuffix(rest, ".*"), strings.HasSuffix(rest, ".*"))
	}
	if len(found) > 0 || rest == "*" {
		if sel := p.selection.at(end); sel != nil {
			sel.all = sel.all || len(found) == 0
			for _, f := range found {
				sel.add(f)
			}
			return nil
		}
	}
	return p.root.unknownAs("field", name, func(end scope, rest string) string {
		return names.Nearest(rest, slices.Concat(namesOf(end.view.fields), end.relationNames()))
	})
}

// fieldsUnder returns the fields of an embedded struct, or with a star those that come from a table.
func (p *plan) fieldsUnder(s scope, title string, star bool) []*field {
	title = names.Fold(title)
	return slices.DeleteFunc(slices.Clone(s.view.fields), func(f *field) bool {
		ofTable := star && f.table != nil && slices.ContainsFunc(f.table.titles(), func(t string) bool { return names.Fold(t) == title })
		return !ofTable && !strings.HasPrefix(names.Fold(f.name), title+".")
	})
}

// includePath adds the relations of a dotted name, and reports whether they are all open.
func (p *plan) includePath(name string) bool {
	end := p.root
	for step := range strings.SplitSeq(name, ".") {
		var ok bool
		if end, ok = end.follow(end.view.edge(step)); !ok {
			return false
		}
	}
	if p.selection.at(end) == nil {
		return false
	}
	sel := p.selection
	for _, e := range end.path {
		sel = sel.child(e, nil)
		sel.all = sel.all || len(sel.fields) == 0
	}
	return true
}

// columns returns what to select, or nil for the chain's default.
func (sel *selection) columns(byName bool) (columns []any) {
	fields := sel.fields
	if sel.all {
		if !byName {
			return nil
		}
		fields = sel.view.fields
	}
	for _, f := range fields {
		if f.node != nil {
			columns = append(columns, exprOf(f.node).As(f.holder.Name))
		}
	}
	if len(columns) == 0 { // a statement needs a column, though the response shows none
		if i := slices.IndexFunc(sel.view.fields, func(f *field) bool { return f.node != nil }); i >= 0 {
			columns = append(columns, exprOf(sel.view.fields[i].node).As(sel.view.fields[i].holder.Name))
		}
	}
	return columns
}

// apply adds the selection to a chain.
func (sel *selection) apply(q chain, byName bool) chain {
	if columns := sel.columns(byName); columns != nil {
		q = q.Select(columns...)
	}
	if len(sel.children) > 0 {
		q = q.Include(sel.includes()...)
	}
	return q
}

func (sel *selection) includes() []any {
	specs := make([]any, len(sel.children))
	for i, child := range sel.children {
		spec := relation.Of(child.edge.relation.Name).Include(child.includes()...)
		if columns := child.columns(false); columns != nil {
			spec = spec.Select(columns...)
		}
		specs[i] = spec
	}
	return specs
}

// adopt adds the relations that a hook included, so that they are written too.
func (sel *selection) adopt(a *access, includes []tree.Include) {
	for _, include := range includes {
		path := strings.Split(include.Relation.Text, ".")
		if ref := include.Relation.Ref; ref != nil {
			path = ref.Path
		}
		at := sel
		for _, name := range path {
			e := at.view.edge(name)
			if e == nil || e.out == nil || a.viewAt(e) == nil {
				at = nil
				break
			}
			known := len(at.children)
			parent := at
			if at = at.child(e, a.viewAt(e)); len(parent.children) > known {
				at.all = true
			}
		}
		if at != nil {
			at.adopt(a, include.Query.Includes)
		}
	}
}

func (sel *selection) shape() *render.Shape {
	if sel.all && len(sel.children) == 0 {
		return sel.view.shape
	}
	shape := new(render.Shape)
	if sel.all {
		shape.Members = slices.Clone(sel.view.shape.Members)
	}
	for _, f := range sel.fields {
		shape.Add(f.out, nil)
	}
	for _, child := range sel.children {
		shape.Add(child.edge.out, child.shape())
	}
	return shape
}
