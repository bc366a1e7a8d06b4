package view

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/relation"
)

// FieldPath is a field, with the relations that lead to it from an endpoint.
type FieldPath struct {
	Field *Field
	Via   []*Relation
}

// Name returns the path as a request spells it, such as album.artist.name.
func (p FieldPath) Name() string { return dottedPrefix(p.Via) + p.Field.Name }

// Equal reports whether two paths reach the same field by the same relations.
func (p FieldPath) Equal(other FieldPath) bool {
	return p.Field == other.Field && slices.Equal(p.Via, other.Via)
}

// ToMany reports whether the path has many values for each of the endpoint's rows.
func (p FieldPath) ToMany() bool {
	many, _ := p.split()
	return len(many) > 0
}

// Joins returns a name for each join that the path adds to the endpoint's statement.
// A to-many path adds none, since it is a subquery.
func (p FieldPath) Joins() (joins []string) {
	if p.ToMany() {
		return nil
	}
	for i := range p.Via {
		joins = append(joins, dottedPrefix(p.Via[:i+1]))
	}
	return joins
}

// split cuts the relations after the last to-many one.
func (p FieldPath) split() (many, toOne []*Relation) {
	for i, r := range slices.Backward(p.Via) {
		if r.Source.ToMany() {
			return p.Via[:i+1], p.Via[i+1:]
		}
	}
	return nil, p.Via
}

// Expr returns the field's value for a row of root, which is the endpoint's model.
// For a to-many path it is the value for a row of the last to-many relation, and Within completes a condition on it.
func (p FieldPath) Expr(root *model.Model) fluent.Expr[any] {
	many, toOne := p.split()
	if len(toOne) == 0 {
		return p.Field.Expr()
	}
	if len(many) > 0 {
		link, _ := many[len(many)-1].Source.Link() // Follow has checked it
		root = link.Target
	}
	start := Table{compile.Table{Root: root.Type}}
	return ExprOf(start.node(sourceNames(toOne), p.Field.Column))
}

// Within turns a condition on Expr into one on the endpoint's rows.
func (p FieldPath) Within(cond fluent.Cond) fluent.Cond {
	many, _ := p.split()
	if len(many) == 0 {
		return cond
	}
	return relation.Any(strings.Join(sourceNames(many), "."), cond)
}

// dottedPrefix returns the relations' names in JSON, each with a dot after it.
func dottedPrefix(path []*Relation) (prefix string) {
	for _, r := range path {
		prefix += r.Name + "."
	}
	return prefix
}

// sourceNames returns the relations' names in their models.
func sourceNames(path []*Relation) []string {
	all := make([]string, len(path))
	for i, r := range path {
		all[i] = r.Source.Name
	}
	return all
}
