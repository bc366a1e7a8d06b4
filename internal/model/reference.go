package model

import (
	"slices"
	"strings"
)

// Reference is a foreign key: the columns From of one table hold the columns To of another's row.
type Reference struct {
	From, To []*Column
	// IsConstraint is true if the database has the key, and not only a struct's tag.
	IsConstraint bool
}

// Parent returns the table that is referred to.
func (ref Reference) Parent() *Model { return ref.To[0].Model }

// Into returns the reference with its parent as another model of that table has it, or as it is if that lacks a column.
func (ref Reference) Into(parent *Model) Reference {
	to := make([]*Column, len(ref.To))
	for i, c := range ref.To {
		at := slices.IndexFunc(parent.Columns, c.SameName)
		if at < 0 {
			return ref
		}
		to[i] = parent.Columns[at]
	}
	ref.To = to
	return ref
}

// Same reports whether two references are one key, whichever models describe its tables.
func (ref Reference) Same(other Reference) bool {
	return slices.EqualFunc(ref.From, other.From, (*Column).SameName) && ref.Parent().SameTable(other.Parent())
}

// References returns the foreign keys that the model's relations imply, in its own table and in others.
// A relation that does not load, or that has a condition besides its keys, implies none.
func (m *Model) References() []Reference {
	var all []Reference
	add := func(from, to []*Column) {
		all = append(all, Reference{From: from, To: to, IsConstraint: !m.IsStruct()})
	}
	for _, relation := range m.Relations {
		link, err := relation.Link()
		switch {
		case err != nil:
		case link.Junction != nil:
			add(link.JunctionFrom, link.From)
			add(link.JunctionTo, link.To)
		case !link.IsPlain():
		case m.HoldsKeyOf(relation.Kind, link):
			add(link.From, link.To)
		case slices.Equal(link.From, m.Keys):
			add(link.To, link.From)
		}
	}
	return all
}

// HoldsKeyOf reports whether the model is the end of a link that refers to the other. Bun reads belongs-to and has-one alike,
// so tags often have the wrong one of the two, and the primary keys tell better.
func (m *Model) HoldsKeyOf(kind RelationKind, link *Link) bool {
	startsAtKey := slices.Equal(link.From, m.Keys)
	if m.IsStruct() && kind != HasMany && startsAtKey != link.LeadsToKey() {
		return link.LeadsToKey()
	}
	return kind == BelongsTo
}

// SameName reports whether two columns of one table are the same, whichever models they come from.
func (c *Column) SameName(other *Column) bool { return strings.EqualFold(c.Name, other.Name) }

// WithColumns appends those of more whose names the columns do not have yet.
func WithColumns(columns, more []*Column) []*Column {
	for _, c := range more {
		if !slices.ContainsFunc(columns, c.SameName) {
			columns = append(columns, c)
		}
	}
	return columns
}
