package view

import (
	"fmt"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
)

// resultMembers returns the result's fields, each bound to its column or expression, and its relations.
func (s *Spec) resultMembers() ([]*Field, []*Relation, error) {
	fields, relations := membersOf(s.Result, s.Model)
	for _, r := range relations {
		r.ByDefault = s.Result != s.Model
	}
	columns := s.tableFields()
	for _, f := range fields {
		if err := s.bindResultField(f, columns); err != nil {
			return nil, nil, fmt.Errorf("the result field %s: %w", f.Name, err)
		}
	}
	for _, c := range s.Computed {
		if err := c.bind(fields, s.sources[c.Node]); err != nil {
			return nil, nil, err
		}
	}
	return fields, relations, nil
}

// bindResultField finds the column that fills f. Unless its tag names one, there need be none.
func (s *Spec) bindResultField(f *Field, columns []*Field) error {
	tag, err := parse.TagOf(f.tag.Get("autoquery"))
	if err != nil {
		return err
	}
	switch {
	case f.Column != nil:
		f.bind(s.Tables[0], f.Column)
	case f.holder == nil:
		// Bun would not scan into it.
	case tag.Column != "":
		source := columnNamed(columns, tag.Column)
		if source == nil {
			return noColumn(tag.Column, columns)
		}
		f.bind(source.Table, source.Column)
	default:
		if source := columnNamed(columns, f.holder.GoName, f.holder.Name); source != nil {
			f.bind(source.Table, source.Column)
		}
	}
	return nil
}

// resultOmits reports whether the result struct has a field for the column, and tags it json:"-".
func (s *Spec) resultOmits(column *Field) bool {
	c := s.Result.Column(column.Column.GoName)
	return c != nil && c.Tag.Get("json") == "-"
}

// noColumn is the error for an option or a tag that names none of the columns.
func noColumn(name string, columns []*Field) error {
	return fmt.Errorf("there is no column %q%s", name, names.Hint(name, NamesOf(columns)))
}
