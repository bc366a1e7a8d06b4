package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// Table is an endpoint's own table, or one that it joins, with the way that a chain refers to it.
type Table struct{ compile.Table }

// ResolveJoins has the compiler find the table behind each join.
func (s *Spec) ResolveJoins() error {
	joins := make([]tree.Join, len(s.Joins))
	for i, j := range s.Joins {
		joins[i] = tree.Join{Target: tree.Argument("Join", j.Target), On: tree.AllOf(j.On)}
	}
	tables, err := compile.Tables(s.Engine, s.Model, joins)
	if err != nil {
		return fmt.Errorf("join: %w", err)
	}
	s.Tables = nil
	for _, t := range tables {
		// A pointer into the model would mean the earlier table.
		isShadowed := func(earlier *Table) bool {
			return len(t.Path) == 0 && earlier.Model == t.Model && earlier.Alias == t.Alias
		}
		if slices.ContainsFunc(s.Tables, isShadowed) {
			return fmt.Errorf("join: %s is there already; join it by a relation or under a fluent.Alias", cmp.Or(t.Alias, t.Model.Name))
		}
		if !slices.ContainsFunc(s.Tables, func(earlier *Table) bool { return earlier.SameAs(t) }) {
			s.Tables = append(s.Tables, &Table{t})
		}
	}
	return nil
}

// Column returns one of the table's columns as an expression.
func (t *Table) Column(c *model.Column) fluent.Expr[any] { return ExprOf(t.node(nil, c)) }

// node refers to a column at the end of further relations. It refers to a struct's field by its index, since a name
// could also be taken for another table's column or for an alias.
func (t *Table) node(through []string, c *model.Column) *tree.Node {
	path := slices.Concat(t.Path, through)
	if c.Field == nil {
		return &tree.Node{Op: tree.Name, Text: strings.Join(append(path, c.Name), ".")}
	}
	return &tree.Node{Op: tree.Field, Ref: &standin.Ref{Root: t.Root, Alias: t.Alias, Path: path, Index: c.Index, Field: c.GoName}}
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

// ColumnsNotInJSON returns those that a struct leaves out of JSON, as with the tag json:"-".
func ColumnsNotInJSON(m *model.Model) (columns []*model.Column) {
	t := Table{compile.Table{Model: m}}
	for _, f := range t.fields() {
		if f.notInJSON {
			columns = append(columns, f.Column)
		}
	}
	return columns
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

// titles returns what the table is called in {Table}{Field}.
func (t *Table) titles() []string {
	titles := []string{t.Model.Name, t.Model.Table}
	if len(t.Path) > 0 {
		titles = append(titles, t.Path[len(t.Path)-1])
	}
	if t.Alias != "" {
		titles = append(titles, t.Alias)
	}
	return titles
}

// namesFor returns f's names if it is one of the table's columns, plain or as {Table}{Field}.
func (t *Table) namesFor(f *Field, qualified bool) (all []string) {
	if f.Table != t {
		return nil
	}
	plain := []string{f.Column.GoName, f.Column.Name}
	if f.Out == nil {
		plain = append(plain, f.Name)
	}
	if !qualified {
		return plain
	}
	for _, title := range t.titles() {
		for _, name := range plain {
			all = append(all, title+name)
		}
	}
	return all
}

// columnNamed finds one of the columns as a chain would. It also takes a column's name in JSON, and Table.Field.
func columnNamed(columns []*Field, spellings ...string) *Field {
	var tables []*Table
	for _, f := range columns {
		if !slices.Contains(tables, f.Table) {
			tables = append(tables, f.Table)
		}
	}
	in := func(t *Table, name string) (*Field, bool) {
		folded := names.Fold(name)
		f := first(columns, func(f *Field) bool { return anyFoldsTo(t.namesFor(f, false), folded) })
		return f, f != nil
	}
	all := slices.Clone(spellings)
	for _, name := range spellings {
		all = append(all, strings.ReplaceAll(name, ".", ""))
	}
	found, _ := compile.FindColumn(tables, (*Table).titles, in, all...)
	return found
}
