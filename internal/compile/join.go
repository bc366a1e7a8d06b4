package compile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// addJoin finds the table of an explicit join, and adds it to the scope.
func (r *resolver) addJoin(join tree.Join) {
	s := r.scope
	t := r.joinTarget(join)
	if t == nil {
		return
	}
	t.kind = join.Kind
	t.on = join.On
	t.optional = t.optional || join.Kind == tree.LeftJoin
	switch {
	case needsRelation(join) && t.derived != nil:
		r.invalid("the join to the rows of %s needs a condition", t.derived.source.Method)
	case join.Kind == tree.CrossJoin && t.link != nil:
		r.invalid("a cross join takes a model or a table, and %s is a relation", t.relation.Name)
	case needsRelation(join) && t.parent == nil:
		r.invalid("the join to %s needs a condition, because no single relation leads there", t.Model.Name)
	case join.Kind == tree.RightJoin:
		for _, earlier := range s.tables {
			earlier.optional = true
		}
	}
	s.tables = append(s.tables, t)
}

// needsRelation reports whether only a relation can say how the join matches its rows.
func needsRelation(join tree.Join) bool { return join.On == nil && join.Kind != tree.CrossJoin }

// joinTarget returns nil after an error.
func (r *resolver) joinTarget(join tree.Join) *table {
	var m *model.Model
	var name string
	var err error
	switch target := join.Target; {
	case target.Op == tree.Subquery && target.Query.Source != nil:
		return r.joinSource(target.Query)
	case target.Op == tree.Field && target.Ref.Index == nil && len(target.Ref.Path) == 0:
		name = target.Ref.Alias
		m, err = r.env.Schema.Model(target.Ref.Root)
	case r.namesTable(join):
		var tableName string
		tableName, name = cutAlias(target.Text)
		m, err = r.env.table(tableName)
	default:
		return r.joinRelation(join)
	}
	if err != nil {
		r.fail(err)
		return nil
	}
	var t *table
	if needsRelation(join) {
		t = r.onlyRelationTo(m, join.Kind)
	}
	if t == nil {
		t = r.newTable(m, cmp.Or(name, m.Alias))
	}
	if needsRelation(join) && t.link == nil {
		t.parent, t.backLink = r.onlyRelationFrom(m)
	}
	t.name = name
	t.isNamedItself = true
	return t
}

// namesTable reports whether a join's target is the name of a table in the catalog, and not of a relation.
func (r *resolver) namesTable(join tree.Join) bool {
	switch {
	case join.Target.Op != tree.Name:
		return false
	case join.Kind == tree.CrossJoin:
		return true
	case join.On == nil && r.scope.root().Model.IsStruct(): // no relation of a struct leads to the catalog
		return false
	}
	first, rest, _ := strings.Cut(join.Target.Text, ".")
	startsAtTable := rest != "" && tableNamed(r.scope, first) != nil
	return ownerOf(r.scope, first) == nil && !startsAtTable
}

// cutAlias splits "table AS name".
func cutAlias(text string) (table, name string) {
	const as = " as "
	lower := strings.ToLower(text)
	i := strings.LastIndex(lower, as)
	if i <= 0 || len(lower) != len(text) {
		return text, ""
	}
	return text[:i], text[i+len(as):]
}

// onlyRelationTo follows the relation to m from the first table that has exactly one.
func (r *resolver) onlyRelationTo(m *model.Model, kind tree.JoinKind) *table {
	for _, parent := range r.scope.tables {
		if relation := onlyRelation(parent.Model, m); relation != nil {
			return r.follow(parent, relation, kind)
		}
	}
	return nil
}

// onlyRelationFrom finds the first table to which exactly one of m's relations leads, by its keys alone.
func (r *resolver) onlyRelationFrom(m *model.Model) (*table, *model.Link) {
	for _, t := range r.scope.tables {
		if relation := onlyRelation(m, t.Model); relation != nil && linkOf(relation).IsPlain() {
			return t, linkOf(relation)
		}
	}
	return nil, nil
}

// onlyRelation returns nil unless exactly one relation leads from one model to the other.
func onlyRelation(from, to *model.Model) *model.Relation {
	var found *model.Relation
	for _, relation := range from.Relations {
		if link, err := relation.Link(); err != nil || link.Target != to {
			continue
		}
		if found != nil {
			return nil
		}
		found = relation
	}
	return found
}

// joinRelation also joins the relations on the way, with the same kind of join.
func (r *resolver) joinRelation(join tree.Join) *table {
	t, path := r.relationPath("Join", join.Target)
	if len(path) == 0 {
		return nil
	}
	last := len(path) - 1
	for _, relation := range path[:last] {
		next := joinedTo(t, relation, t.scope.tables)
		if next == nil {
			next = r.follow(t, relation, join.Kind)
			r.scope.tables = append(r.scope.tables, next)
		}
		t = next
	}
	return r.follow(t, path[last], join.Kind)
}

// follow returns a new table for the other end of a relation.
func (r *resolver) follow(parent *table, relation *model.Relation, kind tree.JoinKind) *table {
	link := linkOf(relation)
	alias := link.Target.Alias
	if !relation.ToMany() && link.Alias != "" {
		alias = link.Alias
	}
	t := r.newTable(link.Target, alias)
	t.parent = parent
	t.kind = kind
	t.optional = kind == tree.LeftJoin
	r.arriveBy(t, relation)
	return t
}

// arriveBy makes a table the far end of a relation.
func (r *resolver) arriveBy(t *table, relation *model.Relation) {
	t.relation = relation
	t.link = linkOf(relation)
	if junction := t.link.Junction; junction != nil {
		t.junction = r.newTable(junction, junction.Alias)
	}
}

// linkOf is for a relation that a look-up has found, and so has checked. A link is built once, so it cannot fail later.
func linkOf(relation *model.Relation) *model.Link {
	link, _ := relation.Link()
	return link
}

// joinedTo returns the one of the tables that is joined through a relation of parent, or nil.
func joinedTo(parent *table, relation *model.Relation, tables []*table) *table {
	i := slices.IndexFunc(tables, func(t *table) bool { return t.parent == parent && t.relation == relation })
	if i < 0 {
		return nil
	}
	return tables[i]
}
