package view

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
)

// Caller is what a view needs to know about the sender of a request.
type Caller interface {
	// MayReadAll reports whether the caller could get all the rows of a catalog's table from an endpoint.
	MayReadAll(TableID) bool
	// MayReach reports whether the table's own endpoints let the caller get at it from another.
	MayReach(Target) bool
	// MayHearOf reports whether a hint may name a relation to the table.
	MayHearOf(*model.Model) bool
}

// anyone is the caller by whom an endpoint's options are checked.
type anyone struct{ registry *Registry }

func (a anyone) MayReadAll(table TableID) bool { return a.registry.served(table) }
func (anyone) MayReach(Target) bool            { return true }
func (anyone) MayHearOf(*model.Model) bool     { return true }

// Target is a table that an endpoint gets at through a relation, a join or an argument's path.
type Target struct {
	From  *Spec
	Model *model.Model
	// Fields are those that the endpoint then offers. The ones that have a Column are the table's.
	Fields []*Field

	registry *Registry
	// fromOwnRow is the link that leads here, if it starts at the endpoint's own table.
	fromOwnRow *model.Link
}

// KeepsTo reports whether the target's rows have the same values as the endpoint's own for each variable in the route of
// an endpoint of its table. A variable that From's route lacks is that of its item route.
func (t Target) KeepsTo(own *Spec) bool {
	link := t.fromOwnRow
	if link == nil || link.Junction != nil {
		return false
	}
	for _, name := range own.Variables {
		to, from := t.columnOfVariable(own, name), t.columnOfVariable(t.From, name)
		if to == nil || from == nil {
			return false
		}
		if i := slices.IndexFunc(link.To, to.SameName); i < 0 || !link.From[i].SameName(from) {
			return false
		}
	}
	return true
}

// columnOfVariable returns nil unless the variable is for a column of the endpoint's own table.
func (t Target) columnOfVariable(s *Spec, name string) *model.Column {
	if !slices.Contains(s.Variables, name) {
		if key := s.Model.Column(name); key != nil && key.Key {
			return key
		}
		return nil
	}
	root, err := t.registry.Root(s, nil)
	if err != nil {
		return nil
	}
	d := root.View.DeclaredAs(name)
	if d == nil || d.Path.Field == nil || len(d.Path.Via) > 0 || d.Path.Field.Table != s.Tables[0] {
		return nil
	}
	return d.Path.Field.Column
}

// ColumnsBeyond returns the target's columns that an endpoint of its table does not show.
func (t Target) ColumnsBeyond(own *Spec) ([]string, error) {
	root, err := t.registry.Root(own, nil)
	if err != nil {
		return nil, err
	}
	var beyond []string
	for _, f := range t.Fields {
		isSame := func(shown *Field) bool { return shown.Table == own.Tables[0] && shown.Column.SameName(f.Column) }
		if f.Column != nil && !slices.ContainsFunc(root.View.Fields, isSame) {
			beyond = append(beyond, f.Column.GoName)
		}
	}
	return beyond, nil
}

func (a *Access) target(m *model.Model, fields []*Field) Target {
	return Target{From: a.Spec, Model: m, Fields: fields, registry: a.registry}
}

// mayReach reports whether the caller may get at some fields at the end of a link.
func (s Scope) mayReach(link *model.Link, fields []*Field) bool {
	end := s.target(link.Target, fields)
	if len(s.Path) == 0 {
		end.fromOwnRow = link
	}
	return s.caller.MayReach(end) && (link.Junction == nil || s.caller.MayReach(s.target(link.Junction, nil)))
}

// Way is how an endpoint's options get at another table.
type Way struct {
	Target
	Kind WayKind
	Name string // of the path, the join's table or the argument
	// IsJunction is true for the table that a many-to-many relation goes through.
	IsJunction bool
}

// WayKind is the option that makes a Way.
type WayKind string

// The kinds of way, as messages name them.
const (
	ByRelation WayKind = "the relation"
	ByStar     WayKind = "the relation, opened by *,"
	ByJoin     WayKind = "the join to"
	ByArgument WayKind = "the argument"
	ByComputed WayKind = "the computed field"
)

// Ways lists every way from an endpoint, whose root scope s is. A catalog's foreign key that opens itself is none.
func (s Scope) Ways() []Way {
	ways := s.JoinWays()
	for _, d := range s.View.Declared {
		ways = append(ways, s.waysOf(d)...)
	}
	return s.appendRelationWays(ways, s.View, s.open, "", map[visit]bool{})
}

// JoinWays is Ways for what every read gets at: the joins and the computed fields.
func (s Scope) JoinWays() (ways []Way) {
	for _, t := range s.Spec.Tables[1:] {
		offered := slices.Concat(s.View.Fields, s.View.extra)
		for _, d := range s.View.Declared {
			if d.Path.Field != nil {
				offered = append(offered, d.Path.Field)
			}
		}
		offered = slices.DeleteFunc(offered, func(f *Field) bool { return f.Table != t })
		ways = append(ways, Way{Target: s.target(t.Model, offered), Kind: ByJoin, Name: t.Model.Name})
		if t.Junction != nil {
			ways = append(ways, Way{Target: s.target(t.Junction, nil), Kind: ByJoin, Name: t.Model.Name, IsJunction: true})
		}
	}
	for _, f := range s.View.Fields {
		for _, read := range f.sources.otherTables {
			ways = append(ways, Way{Target: s.target(read.Model, read.fields), Kind: ByComputed, Name: f.Name, IsJunction: read.IsJunction})
		}
	}
	return ways
}

func (a *Access) waysOf(d *Declared) (ways []Way) {
	for i, r := range d.Path.Via {
		var fields []*Field
		if i == len(d.Path.Via)-1 {
			fields = []*Field{d.Path.Field}
		}
		ways = a.appendLink(ways, r, fields, ByArgument, d.Name)
	}
	return ways
}

func (a *Access) appendLink(ways []Way, r *Relation, fields []*Field, kind WayKind, name string) []Way {
	link, _ := r.Source.Link() // the caller has checked it
	if link.Junction != nil {
		ways = append(ways, Way{Target: a.target(link.Junction, nil), Kind: kind, Name: name, IsJunction: true})
	}
	return append(ways, Way{Target: a.target(link.Target, fields), Kind: kind, Name: name})
}

func (a *Access) appendRelationWays(ways []Way, v *View, open *openRelations, prefix string, visited map[visit]bool) []Way {
	if visited[visit{v, open}] {
		return ways
	}
	visited[visit{v, open}] = true
	for _, r := range v.Relations {
		below := open.below(r.Source.Name)
		if below == nil {
			continue
		}
		end := a.ViewAt(r)
		if end == nil {
			continue
		}
		kind, path := ByRelation, strings.TrimPrefix(prefix+"."+r.Source.Name, ".")
		if open.next[r.Source.Name] == nil {
			kind = ByStar
		}
		ways = a.appendLink(ways, r, end.Fields, kind, path)
		ways = a.appendRelationWays(ways, end, below, path, visited)
	}
	return ways
}

// Offers reports whether the caller may use a declared argument. Under Strict, its path must be open to the caller too.
func (s Scope) Offers(d *Declared) bool {
	isClosed := func(way Way) bool { return !s.caller.MayReach(way.Target) }
	return !s.Spec.Strict || !slices.ContainsFunc(s.waysOf(d), isClosed)
}

// WithoutTables returns the scope with the relations to some tables closed.
func (s Scope) WithoutTables(isClosed func(*model.Model) bool) Scope {
	own := *s.Access
	own.isClosed = isClosed
	s.Access = &own
	return s
}
