package view

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Field is something that a request can name: a column, a computed value, or a result field that nothing fills.
type Field struct {
	Name   string        // in JSON; the name of a nested field has dots
	Out    *render.Field // nil if the result does not show it
	Table  *Table        // nil unless it is a column
	Column *model.Column // nil unless it is a column
	Type   parse.Type
	// Counted is set for the number of a relation's rows. Each look-up makes such a field anew.
	Counted *Relation

	Operators []parse.Operator // that an undeclared argument may apply
	Narrowed  bool             // an option has limited Operators

	node    *tree.Node // its value in SQL; nil if nothing fills it
	sources sources    // empty unless it is computed
	// holder is the field of the result struct, or the catalog's column. It is nil for a field that bun passes over.
	holder *model.Column
	goType reflect.Type // nil for a catalog's column
	tag    reflect.StructTag
	// notInJSON marks a column that its model leaves out of JSON, as with the tag json:"-".
	notInJSON bool
}

// Relation is a relation that requests may be able to name.
type Relation struct {
	Name      string // in JSON
	Source    *model.Relation
	Out       *render.Field // nil if the result has no field for it
	ByDefault bool          // it loads without being asked for

	rowType reflect.Type // of a struct's related rows
}

// ExprOf returns a node as an expression for a chain.
func ExprOf(n *tree.Node) fluent.Expr[any] { return fluent.ColOf[any](tree.Hold(n)) }

// Derived returns the path of a value that a request computes from a column, which may be the zero path.
// It is filtered by no operator that an option has taken from that column.
func Derived(call parse.Call, expr fluent.Expr[any], t parse.Type, source FieldPath) FieldPath {
	f := &Field{Name: cmp.Or(call.Alias, call.Spelt), node: tree.Column(expr)}
	f.setType(t)
	if source.Field != nil && source.Field.Narrowed {
		f.Narrowed = true
		f.Operators = slices.DeleteFunc(slices.Clone(f.Operators), func(op parse.Operator) bool { return !source.Allows(op) })
	}
	return FieldPath{Field: f}
}

// HasValue reports whether a column or an expression fills the field.
func (f *Field) HasValue() bool { return f.node != nil }

// Expr returns the field's value. The field must have one.
func (f *Field) Expr() fluent.Expr[any] { return ExprOf(f.node) }

// Selected returns the field's value under the name that scans it into the result.
func (f *Field) Selected() any { return f.Expr().As(f.holder.Name) }

// IsFrom reports whether the field is a column of the table that has the given title.
func (f *Field) IsFrom(title string) bool {
	return f.Table != nil && anyFoldsTo(f.Table.titles(), names.Fold(title))
}

// bind makes f stand for a column of t.
func (f *Field) bind(t *Table, c *model.Column) {
	f.Table = t
	f.Column = c
	f.node = t.node(nil, c)
	f.setType(typeOfColumn(c))
}

func (f *Field) setType(t parse.Type) {
	f.Type = t
	f.Operators = f.suitableOperators()
}

func typeOfColumn(c *model.Column) parse.Type {
	if c.Field == nil {
		return parse.Type{Kind: c.Kind, Enum: c.Enum, Unusual: c.Unusual}
	}
	return parse.TypeOf(c.Type, c.Kind)
}

// spellings returns the names that f goes by, the likeliest first.
func (f *Field) spellings() []string {
	all := []string{f.Name}
	for _, c := range [...]*model.Column{f.holder, f.Column} {
		if c != nil {
			all = append(all, c.GoName, c.Name)
		}
	}
	return all
}

func (f *Field) nullable() bool {
	if f.goType == nil {
		return !f.Column.NotNull
	}
	return value.CanHoldNull(f.goType)
}

// NamesOf returns the fields' names.
func NamesOf(fields []*Field) []string {
	all := make([]string, len(fields))
	for i, f := range fields {
		all[i] = f.Name
	}
	return all
}

func anyFoldsTo(spellings []string, folded string) bool {
	return slices.ContainsFunc(spellings, func(name string) bool { return names.Fold(name) == folded })
}

// first returns the first item that matches, or nil.
func first[T any](items []*T, matches func(*T) bool) *T {
	if i := slices.IndexFunc(items, matches); i >= 0 {
		return items[i]
	}
	return nil
}
