package view

import (
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/model"
)

// RelationDescriber describes the relations that are open to one caller, and collects the models that they lead to.
type RelationDescriber struct {
	// Models holds every model that Describe has met, by the name that the relations give it.
	Models map[string]*apidesc.Model

	endpointOf EndpointFinder
	names      map[*View]string
	visited    map[visit]bool
}

// EndpointFinder returns the name and the root scope of an endpoint at which the caller can query a model's rows.
type EndpointFinder func(*model.Model) (name string, root Scope, ok bool)

// visit is a view, with the relations that one path to it opens.
type visit struct {
	view *View
	open *openRelations
}

// NewRelationDescriber returns a describer that has met no model yet.
func NewRelationDescriber(endpointOf EndpointFinder) *RelationDescriber {
	return &RelationDescriber{
		Models: map[string]*apidesc.Model{}, endpointOf: endpointOf, names: map[*View]string{}, visited: map[visit]bool{},
	}
}

var kindNames = map[model.RelationKind]string{
	model.BelongsTo: "belongsTo", model.HasOne: "hasOne", model.HasMany: "hasMany", model.ManyToMany: "manyToMany",
}

// Describe describes the relations that can be included from s.
func (d *RelationDescriber) Describe(s Scope) []apidesc.Relation {
	all := []apidesc.Relation{}
	s.Path = nil // a model is described once, so the depth at which it was first met must not close its relations
	for _, r := range s.View.Relations {
		end, ok := s.Follow(r)
		if !ok || r.Out == nil {
			continue
		}
		out := apidesc.Relation{
			Name: r.Name, Kind: kindNames[r.Source.Kind], Many: r.Source.ToMany(), Default: r.ByDefault, Model: d.describeModel(end),
		}
		link, _ := r.Source.Link() // Follow has checked it
		if name, other, ok := d.endpointOf(link.Target); ok {
			out.Endpoint = name
			out.Keys = joinKeys(s.View, link, other)
		}
		all = append(all, out)
	}
	return all
}

// describeModel adds the rows at s to Models, and returns their name there.
// A model has every relation that some path to it opens.
func (d *RelationDescriber) describeModel(s Scope) string {
	name, known := d.names[s.View]
	if !known {
		name = s.View.result.Name
		for n := 2; d.Models[name] != nil; n++ {
			name = s.View.result.Name + strconv.Itoa(n)
		}
		d.names[s.View] = name
		d.Models[name] = &apidesc.Model{Columns: describeFields(s.View.Fields, s.Spec.QuoteInt64)}
	}
	here := visit{s.View, s.open}
	if d.visited[here] {
		return name
	}
	d.visited[here] = true
	m := d.Models[name]
	for _, r := range d.Describe(s) {
		if !slices.ContainsFunc(m.Relations, func(other apidesc.Relation) bool { return other.Name == r.Name }) {
			m.Relations = append(m.Relations, r)
		}
	}
	return name
}

// joinKeys returns the arguments with which the other endpoint finds the related rows of a row of v,
// or nil if it has none for that.
func joinKeys(v *View, link *model.Link, other Scope) (keys []apidesc.JoinKey) {
	end, columns, ok := matchingColumns(link, other)
	if !ok {
		return nil
	}
	for i, c := range link.From {
		from, to := fieldOf(v.Fields, c), fieldOf(end.View.Fields, columns[i])
		if from == nil || to == nil || !slices.Contains(to.Operators, parse.Eq) {
			return nil
		}
		name := other.ArgumentFor(end.pathTo(to), parse.Eq)
		if name == "" {
			return nil
		}
		keys = append(keys, apidesc.JoinKey{From: from.Name, To: name})
	}
	return keys
}

// matchingColumns returns the columns that equal link.From as the other endpoint sees them, and the scope that they are in.
// Through a junction table, they are link.From itself, at the end of the relation that leads back.
func matchingColumns(link *model.Link, other Scope) (Scope, []*model.Column, bool) {
	if link.Junction == nil {
		return other, link.To, link.IsPlain()
	}
	if len(link.From) != 1 {
		return other, nil, false
	}
	back := first(other.View.Relations, func(r *Relation) bool {
		candidate, err := r.Source.Link()
		return err == nil && candidate.Junction == link.Junction && slices.Equal(candidate.JunctionTo, link.JunctionFrom)
	})
	end, open := other.Follow(back)
	return end, link.From, open
}
