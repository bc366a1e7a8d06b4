package autoquery

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
)

// concealedByResult reports whether the result struct has a field for the column, and tags it json:"-".
func (e *endpoint) concealedByResult(f *field) bool {
	c := e.result.Column(f.column.GoName)
	return c != nil && c.Tag.Get("json") == "-"
}

// resultFields binds each field of the result to its column or expression.
func (e *endpoint) resultFields() ([]*field, []*edge, error) {
	fields, edges := membersOf(e.result, e.model)
	for _, relation := range edges {
		relation.byDefault = e.result != e.model
	}
	columns := e.tableFields()
	for _, f := range fields {
		tag, err := parse.ParseTag(f.tag.Get("autoquery"))
		if err != nil {
			return nil, nil, fmt.Errorf("the result field %s: %w", f.name, err)
		}
		switch {
		case f.column != nil:
			f.bind(e.from[0], f.column)
		case f.holder == nil:
		case tag.Column != "":
			source := columnNamed(columns, tag.Column)
			if source == nil {
				return nil, nil, fmt.Errorf("the result field %s: there is no column %q%s", f.name, tag.Column, names.Hint(tag.Column, namesOf(columns)))
			}
			f.bind(source.table, source.column)
		default:
			if source := columnNamed(columns, f.holder.GoName, f.holder.Name); source != nil {
				f.bind(source.table, source.column)
			}
		}
	}
	for _, c := range e.computed {
		i := slices.IndexFunc(fields, func(f *field) bool { return f.holder != nil && rule{mention: c.mention}.matches(f) })
		if i >= 0 {
			f := fields[i]
			f.node, f.table, f.column = c.node, nil, nil
			f.setType(typeOfColumn(f.holder))
		} else if !c.lenient {
			return nil, nil, fmt.Errorf("the result has no field %q to compute%s", c.name, names.Hint(c.name, namesOf(fields)))
		}
	}
	return fields, edges, nil
}

// columnNamed finds the first table's column with one of the names, else one called {Table}{Field} or Table.Field.
func columnNamed(columns []*field, wanted ...string) *field {
	for _, qualified := range [...]bool{false, true} {
		for _, f := range columns {
			for _, name := range f.table.namesFor(f, qualified) {
				if slices.ContainsFunc(wanted, func(w string) bool { return names.Fold(strings.ReplaceAll(w, ".", "")) == names.Fold(name) }) {
					return f
				}
			}
		}
	}
	return nil
}
