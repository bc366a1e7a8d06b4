package rules

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// Known is For, with the filters by column whose column the table has and the struct leaves out. Without them a short
// struct would read every tenant's rows. It reports false if that takes a look at the table, and [Table.Complete].
func (s *Set) Known(m *model.Model) (t *Table, complete bool, err error) {
	t, err = s.For(m)
	if err != nil || len(t.unmapped) == 0 {
		return t, true, err
	}
	if completed := t.complete.Load(); completed != nil {
		return completed, true, nil
	}
	return t, false, nil
}

// FindsColumn reports whether one of a table's columns is that of a filter which the struct has no field for.
func (t *Table) FindsColumn(columns []string) bool {
	return slices.ContainsFunc(t.unmapped, func(f *Filter) bool { return slices.ContainsFunc(columns, f.isOn) })
}

func (f *Filter) isOn(column string) bool { return names.Fold(column) == names.Fold(f.Column) }

// Complete settles the rules of a struct whose table has the named columns. The catalog's model of that table
// is needed only if FindsColumn holds.
func (t *Table) Complete(columns []string, fromCatalog *model.Model) (*Table, error) {
	complete := &Table{SoftDelete: t.SoftDelete, IsFlag: t.IsFlag, Filters: slices.Clone(t.Filters)}
	for _, f := range t.unmapped {
		i := slices.IndexFunc(columns, f.isOn)
		if i < 0 {
			continue
		}
		column := fromCatalog.Column(columns[i])
		if column == nil {
			return nil, fromCatalog.NoColumn(columns[i])
		}
		complete.Filters = append(complete.Filters, Applied{f, fromCatalog, column})
	}
	t.complete.Store(complete)
	return complete, nil
}
