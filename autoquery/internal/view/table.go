package view

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// Table is an endpoint's own table, or one that it joins, with the way that a chain refers to it.
type Table struct {
	Model *model.Model
	// Single is true for a table that is joined by its primary key, so that the join repeats no row.
	Single bool

	root  reflect.Type
	alias string
	path  []string // the relations from root
}

// Column returns one of the table's columns as an expression.
func (t *Table) Column(c *model.Column) fluent.Expr[any] { return ExprOf(t.node(nil, c)) }

// node refers to a column at the end of further relations. It refers to a struct's field by its index, since a name
// could also be taken for another table's column or for an alias.
func (t *Table) node(through []string, c *model.Column) *tree.Node {
	path := slices.Concat(t.path, through)
	if c.Field == nil {
		return &tree.Node{Op: tree.Name, Text: strings.Join(append(path, c.Name), ".")}
	}
	return &tree.Node{Op: tree.Field, Ref: &standin.Ref{Root: t.root, Alias: t.alias, Path: path, Index: c.Index, Field: c.GoName}}
}

// fields returns a new field for each of the table's columns. They are no part of a result, so none has Out.
func (t *Table) fields() []*Field {
	members, _ := membersOf(t.Model, t.Model)
	fields := make([]*Field, len(t.Model.Columns))
	for i, c := range t.Model.Columns {
		f := new(Field)
		if member := fieldOf(members, c); member != nil {
			f.Name = member.Name
		} else {
			f.Name = parse.Camel(c.GoName)
			f.notInJSON = true
		}
		if c.Field != nil {
			f.goType = c.Type
		}
		f.bind(t, c)
		fields[i] = f
	}
	return fields
}

// tableFields returns the fields of all the spec's tables.
func (s *Spec) tableFields() (fields []*Field) {
	for _, t := range s.Tables {
		fields = append(fields, t.fields()...)
	}
	return fields
}

// fieldOf returns the first of the fields that stands for a column, or nil.
func fieldOf(fields []*Field, c *model.Column) *Field {
	return first(fields, func(f *Field) bool { return f.Column == c })
}
