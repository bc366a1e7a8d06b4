package plan

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/relation"
)

// Selection is the fields and relations that a response holds, for the endpoint's rows or for those of one relation.
type Selection struct {
	view     *view.View
	relation *view.Relation // that leads here; nil at the endpoint
	all      bool           // every field of the view
	fields   []*view.Field
	children []*Selection
	rows     *childRows // nil unless arguments choose among the relation's rows
}

// DefaultSelection returns every field, and the relations that load by default.
func DefaultSelection(root view.Scope) *Selection {
	s := &Selection{view: root.View, all: true}
	for _, r := range root.View.Relations {
		if v := root.ViewByDefault(r); v != nil {
			s.addChild(r, v).all = true
		}
	}
	return s
}

// child returns the selection for a relation's rows, or nil if the relation is not selected.
func (s *Selection) child(r *view.Relation) *Selection {
	for _, child := range s.children {
		if child.relation == r {
			return child
		}
	}
	return nil
}

func (s *Selection) addChild(r *view.Relation, v *view.View) *Selection {
	child := &Selection{view: v, relation: r}
	s.children = append(s.children, child)
	return child
}

// addPath selects the relations that lead to end, and returns the selection there.
// It adds nothing and returns nil if the result has no field for one of them.
func (s *Selection) addPath(end view.Scope) *Selection {
	if slices.ContainsFunc(end.Path, func(r *view.Relation) bool { return r.Out == nil }) {
		return nil
	}
	for _, r := range end.Path {
		child := s.child(r)
		if child == nil {
			child = s.addChild(r, end.ViewAt(r))
		}
		s = child
	}
	return s
}

func (s *Selection) addField(f *view.Field) {
	if f.Out != nil && !slices.Contains(s.fields, f) {
		s.fields = append(s.fields, f)
	}
}

func (s *Selection) countRelations() (n int) {
	for _, child := range s.children {
		n += 1 + child.countRelations()
	}
	return n
}

// Apply makes a chain read the selection. With byName, it names the columns even if all of them are selected.
func (s *Selection) Apply(q Chain, byName bool) Chain {
	if columns := s.columns(byName); columns != nil {
		q = q.Select(columns...)
	}
	if len(s.children) > 0 {
		q = q.Include(s.includes()...)
	}
	return q
}

// columns returns what to select, or nil for the chain's default.
func (s *Selection) columns(byName bool) (columns []any) {
	if s.all && !byName {
		return nil
	}
	fields := s.fields
	if s.all {
		fields = s.view.Fields
	}
	for _, f := range fields {
		if f.HasValue() {
			columns = append(columns, f.Selected())
		}
	}
	if len(columns) > 0 {
		return columns
	}
	// A statement needs a column, even if the response shows none.
	if i := slices.IndexFunc(s.view.Fields, (*view.Field).HasValue); i >= 0 {
		return []any{s.view.Fields[i].Selected()}
	}
	return nil
}

func (s *Selection) includes() []any {
	specs := make([]any, len(s.children))
	for i, child := range s.children {
		spec := relation.Of(child.relation.Source.Name).Include(child.includes()...)
		if columns := child.columns(false); columns != nil {
			spec = spec.Select(columns...)
		}
		if child.rows != nil {
			spec = child.rows.apply(spec)
		}
		specs[i] = spec
	}
	return specs
}

// AddIncludes selects the relations that a chain includes, so that those which a hook has added are written too.
func (s *Selection) AddIncludes(access *view.Access, includes []tree.Include) {
	for _, include := range includes {
		path := strings.Split(include.Relation.Text, ".")
		if ref := include.Relation.Ref; ref != nil {
			path = ref.Path
		}
		end := s.addIncluded(access, path)
		if end != nil {
			end.AddIncludes(access, include.Query.Includes)
		}
	}
}

// addIncluded selects a path of relations, open or not, as far as the result has fields for them.
// It returns the selection at the path's end, or nil if it did not get there.
func (s *Selection) addIncluded(access *view.Access, path []string) *Selection {
	for _, name := range path {
		r := s.view.Relation(name)
		if r == nil || r.Out == nil {
			return nil
		}
		v := access.ViewAt(r)
		if v == nil {
			return nil
		}
		if s.child(r) == nil {
			s.addChild(r, v).all = true
		}
		s = s.child(r)
	}
	return s
}

// Shape returns what to write of each row.
func (s *Selection) Shape() *render.Shape {
	if s.all && len(s.children) == 0 {
		return s.view.Shape
	}
	shape := new(render.Shape)
	if s.all {
		shape.Members = slices.Clone(s.view.Shape.Members)
	}
	for _, f := range s.fields {
		shape.Add(f.Out, nil)
	}
	for _, child := range s.children {
		shape.Add(child.relation.Out, child.Shape())
	}
	return shape
}
