package view

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/relation"
)

// FieldPath is a field, with the relations that lead to it from an endpoint.
type FieldPath struct {
	Field *Field
	Via   []*Relation
	// Keys lead on to a value inside a JSON field.
	Keys []string

	// skipped is how many relations of Via lie before the rows that the path is about.
	skipped int
}

// Name returns the path as a request spells it, such as album.artist.name.
func (p FieldPath) Name() string {
	if len(p.Keys) > 0 {
		return dottedPrefix(p.Via) + p.Field.Name + "." + strings.Join(p.Keys, ".")
	}
	return dottedPrefix(p.Via) + p.Field.Name
}

// ShownName is Name for a key of a result.
func (p FieldPath) ShownName() string {
	if r := p.Field.Counted; r != nil {
		return dottedPrefix(p.Via) + r.CountName()
	}
	return p.Name()
}

// Allows reports whether an undeclared argument may apply an operator. A value inside a document may have any type.
func (p FieldPath) Allows(op parse.Operator) bool {
	if len(p.Keys) > 0 && !p.Field.Narrowed {
		return op != parse.HasAll && op != parse.HasAny
	}
	return slices.Contains(p.Field.Operators, op)
}

// Equal reports whether two paths reach the same field by the same relations.
func (p FieldPath) Equal(other FieldPath) bool {
	countAlike := p.Field != nil && other.Field != nil && p.Field.Counted != nil && p.Field.Counted == other.Field.Counted
	return (p.Field == other.Field || countAlike) && slices.Equal(p.Via, other.Via) && slices.Equal(p.Keys, other.Keys)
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
	for i := p.skipped; i < len(p.Via); i++ {
		joins = append(joins, dottedPrefix(p.Via[:i+1]))
	}
	return joins
}

// split cuts the relations after the last to-many one.
func (p FieldPath) split() (many, toOne []*Relation) {
	via := p.Via[p.skipped:]
	for i, r := range slices.Backward(via) {
		if r.Source.ToMany() {
			return via[:i+1], via[i+1:]
		}
	}
	return nil, via
}

// Expr returns the field's value for a row of root, which is the model of the scope that the path was found in.
// For a to-many path it is the value for a row of the last to-many relation, and Within completes a condition on it.
func (p FieldPath) Expr(root *model.Model) fluent.Expr[any] {
	if len(p.Keys) > 0 {
		return KeyAs[any](p, root)
	}
	return p.column(root)
}

// column is Expr without the keys.
func (p FieldPath) column(root *model.Model) fluent.Expr[any] {
	many, toOne := p.split()
	if len(toOne) == 0 {
		return p.Field.Expr()
	}
	if p.Field.Counted != nil {
		return ExprOf(countNode(append(slices.Clip(toOne), p.Field.Counted)))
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

// MayBeNull errs towards true.
func (p FieldPath) MayBeNull(root *model.Model) bool {
	f := p.Field
	if f == nil || f.Column == nil || !f.Column.NotNull || len(p.Via) > p.skipped || len(p.Keys) > 0 {
		return true
	}
	return f.Table.Model != root || f.Table.Alias != "" || len(f.Table.Path) > 0 // a join may find no row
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
