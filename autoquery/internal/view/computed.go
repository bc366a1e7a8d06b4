package view

import (
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Computed fills a result field from an expression.
type Computed struct {
	Field Name
	Node  *tree.Node
}

// sources is what a computed field is made from, so that the guards of those tables and columns hold for it.
type sources struct {
	columns     []*Field
	otherTables []tableRead
}

type tableRead struct {
	compile.Reading
	fields []*Field // the ones that it shows, and that another endpoint of the table may not
}

// ResolveComputed finds what each computed field reads.
func (s *Spec) ResolveComputed(read func(*tree.Node) ([]compile.Reading, error)) error {
	members, _ := membersOf(s.Result, s.Model)
	s.sources = map[*tree.Node]sources{}
	for _, c := range s.Computed {
		if c.fieldAmong(members) == nil {
			continue
		}
		readings, err := read(c.Node)
		if err != nil {
			return err
		}
		s.sources[c.Node] = s.sourcesOf(readings)
	}
	return nil
}

func (s *Spec) sourcesOf(readings []compile.Reading) (all sources) {
	for _, reading := range readings {
		t := Table{compile.Table{Model: reading.Model}}
		fields := slices.DeleteFunc(t.fields(), func(f *Field) bool { return !slices.Contains(reading.Columns, f.Column) })
		all.columns = append(all.columns, fields...)
		switch {
		case reading.IsOwnRow:
		case reading.IsJunction, reading.Model.SameTable(s.Model):
			all.otherTables = append(all.otherTables, tableRead{Reading: reading})
		default:
			all.otherTables = append(all.otherTables, tableRead{reading, fields})
		}
	}
	return all
}

// isMadeFromHidden reports whether the rules hide a column that the field is computed from.
func (f *Field) isMadeFromHidden(rules []ColumnRule) bool {
	return slices.ContainsFunc(f.sources.columns, func(source *Field) bool { return hides(rules, source) })
}

// bind makes the expression fill the field that it names.
func (c Computed) bind(fields []*Field, from sources) error {
	name := c.Field.Text
	f := c.fieldAmong(fields)
	if f == nil {
		if c.Field.Optional {
			return nil
		}
		return fmt.Errorf("the result has no field %q to compute%s", name, names.Hint(name, NamesOf(fields)))
	}
	f.node = c.Node
	f.sources = from
	f.Table = nil
	f.Column = nil
	f.setType(typeOfColumn(f.holder))
	return nil
}

func (c Computed) fieldAmong(fields []*Field) *Field {
	return first(fields, func(f *Field) bool { return f.holder != nil && f.isCalled(c.Field.Text) })
}
