package view

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/model"
)

// openRelations is the tree of relations that an endpoint lists as open. Nil opens none.
type openRelations struct {
	all  bool // every relation from here on
	next map[string]*openRelations
}

var allOpen = &openRelations{all: true}

// below returns what is open at the end of a relation, or nil if the relation itself is not open.
func (o *openRelations) below(name string) *openRelations {
	switch {
	case o == nil:
		return nil
	case o.all:
		return allOpen
	}
	return o.next[name]
}

func (o *openRelations) add(path ...string) {
	for _, name := range path {
		if name == "*" {
			o.all = true
			return
		}
		if o.next == nil {
			o.next = map[string]*openRelations{}
		}
		if o.next[name] == nil {
			o.next[name] = new(openRelations)
		}
		o = o.next[name]
	}
}

// openListed opens the relations that the options list, and those that load by default.
func (v *View) openListed(s *Spec) error {
	v.open = new(openRelations)
	for _, r := range v.Relations {
		if r.ByDefault {
			v.open.add(r.Source.Name)
		}
	}
	for _, listed := range s.Open {
		path, err := relationPath(s.Model, listed.Text)
		if err != nil {
			if listed.Optional {
				continue
			}
			return err
		}
		v.open.add(path...)
		if path[0] != "*" && s.Result != s.Model {
			v.addUnshownRelation(path[0])
		}
	}
	return nil
}

// addUnshownRelation lets requests filter and sort through a relation, even if the result has no field for it.
func (v *View) addUnshownRelation(name string) {
	if !slices.ContainsFunc(v.Relations, func(r *Relation) bool { return r.Source.Name == name }) {
		v.Relations = append(v.Relations, &Relation{Name: parse.Camel(name), Source: v.model.Relation(name)})
	}
}

// relationPath returns the model's own names for the steps of a dotted path. A last step of * stays as it is.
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
		path[i] = found.Name
		m = link.Target
	}
	return path, nil
}
