package rules

import (
	"context"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// Database tells what a table holds besides the fields of a struct.
type Database interface {
	ColumnNames(ctx context.Context, m *model.Model) ([]string, error)
	Table(ctx context.Context, name string) (*model.Model, error)
	ForgetCatalog()
}

// Complete is For, with the filters by column whose column the table has and the struct leaves out.
// Without them a short struct would read every tenant's rows. It asks the database once for each such struct.
func (s *Set) Complete(ctx context.Context, m *model.Model) (*Table, error) {
	t, err := s.For(m)
	if err != nil || len(t.unmapped) == 0 || s.Database == nil {
		return t, err
	}
	if complete := t.complete.Load(); complete != nil {
		return complete, nil
	}
	columns, err := s.Database.ColumnNames(ctx, m)
	if err != nil || len(columns) == 0 { // a table that is missing now may be created later
		return t, err
	}
	complete := &Table{SoftDelete: t.SoftDelete, IsFlag: t.IsFlag, Filters: slices.Clone(t.Filters)}
	for _, f := range t.unmapped {
		i := slices.IndexFunc(columns, func(name string) bool { return names.Fold(name) == names.Fold(f.Column) })
		if i < 0 {
			continue
		}
		s.Database.ForgetCatalog() // it may be older than the column
		table, err := s.Database.Table(ctx, strings.TrimPrefix(m.Schema+"."+m.Table, "."))
		if err != nil {
			return nil, err
		}
		column := table.Column(columns[i])
		if column == nil {
			return nil, table.NoColumn(columns[i])
		}
		complete.Filters = append(complete.Filters, Applied{f, table, column})
	}
	t.complete.Store(complete)
	return complete, nil
}
