package check

import (
	"context"
	"errors"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// checkTable checks what a model reads: that it exists, and has each column with a type that suits its field.
func (c *checker) checkTable(ctx context.Context, s *subject) error {
	m := s.model
	var table *model.Model
	if m.QuotedSelect == m.Quoted {
		table = c.catalog.Exactly(m)
	}
	var problems []error
	for _, field := range m.Columns {
		column, err := c.findColumn(ctx, table, field)
		if err != nil {
			return err
		}
		if column == nil {
			problems = append(problems, missingColumn(table, field))
			continue
		}
		s.found = append(s.found, field)
		if problem := c.wrongType(field, column); problem != nil {
			problems = append(problems, problem)
		}
	}
	if table == nil && len(s.found) == 0 && len(problems) > 0 {
		problems = []error{c.missingTable(m)}
	}
	for _, problem := range problems {
		c.report(s.origin, problem)
	}
	return nil
}

// findColumn returns the database's column for a field, or nil. The table is nil if the catalog does not have it.
//
// Where the catalog has no name that is spelt exactly so, the database is asked to read the column. Only it knows whether
// case counts, and the catalog leaves out temporary tables, partitions, other databases and a model's own subquery.
func (c *checker) findColumn(ctx context.Context, table *model.Model, field *model.Column) (*model.Column, error) {
	if table != nil {
		if column := table.Column(field.Name); column != nil && column.Name == field.Name {
			return column, nil
		}
	}
	sqlType, err := c.askType(ctx, field)
	switch {
	case err == nil:
		return c.catalog.ColumnOfType(sqlType), nil
	case errors.Is(drivers.KindOf(err), drivers.ErrSchemaChanged):
		return nil, nil
	}
	return nil, err
}

// askType asks inside a savepoint where a missing name would fail the caller's transaction.
func (c *checker) askType(ctx context.Context, field *model.Column) (sqlType string, err error) {
	if c.engine.Tx(ctx) == nil || !c.engine.Dialect().ErrorFailsTx {
		return c.engine.AskType(ctx, field)
	}
	err = c.engine.InTx(ctx, func(ctx context.Context) (err error) {
		sqlType, err = c.engine.AskType(ctx, field)
		return err
	}, engine.TxOptions{})
	return sqlType, err
}

func (c *checker) missingTable(m *model.Model) error {
	if m.QuotedSelect != m.Quoted {
		return fault.New(fault.ErrUnknownName, "%s reads from %s, which is missing or has none of its columns; create it, or correct the model's select tag",
			m.Name, m.QuotedSelect)
	}
	var known []string
	for _, table := range c.catalog.Models {
		known = append(known, table.Name)
	}
	return fault.New(fault.ErrUnknownName, "%s needs the table %q, which the database does not have; create it, or correct the model's table tag%s",
		m.Name, m.FullName(), names.Hint(m.FullName(), known))
}

func missingColumn(table *model.Model, field *model.Column) error {
	m := field.Model
	cure := `add it, correct the name in the field's tag, or tag the field bun:"-"`
	if relationCure := m.MissingRelationTag(field.GoName); relationCure != "" {
		cure += "; if it is a relation, " + relationCure
	}
	var unused []string // a column that has a field already is not the one that was meant
	if table != nil {
		for _, column := range table.Columns {
			if own := m.Column(column.Name); own == nil || own == field {
				unused = append(unused, column.Name)
			}
		}
	}
	return fault.New(fault.ErrUnknownName, "%s needs the column %q, which %s does not have; %s%s",
		field, field.Name, m.QuotedSelect, cure, names.Hint(field.Name, unused))
}
