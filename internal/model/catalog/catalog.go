// Package catalog describes a database's tables and views from what the database says about itself.
package catalog

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// Querier is a database or a transaction.
type Querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// Catalog is the tables and views of one database. It does not change once read.
type Catalog struct {
	Models []*model.Model // those of the default schema first, each schema's by name

	dialect       dialect.Name
	defaultSchema string
	byName        map[string]*model.Model
	// withoutTransactions has the storage engine of each table that cannot roll back, by the table's name.
	withoutTransactions map[string]string
}

var readers = map[dialect.Name]func(context.Context, Querier) (*draft, error){
	dialect.SQLite: readSQLite,
	dialect.PG:     readPostgres,
	dialect.MySQL:  readMySQL,
	dialect.MSSQL:  readSQLServer,
}

// Read describes every table and view, with relations from the foreign keys. It runs one statement at a time.
func Read(ctx context.Context, db Querier, name dialect.Name) (*Catalog, error) {
	read, ok := readers[name]
	if !ok {
		return nil, fmt.Errorf("sesame: cannot read the catalog of a %s database", name)
	}
	d, err := read(ctx, db)
	if err != nil {
		return nil, fmt.Errorf("read the catalog: %w", err)
	}
	tables := d.finish()
	relate(tables)
	c := &Catalog{
		dialect: name, defaultSchema: d.defaultSchema, byName: make(map[string]*model.Model, len(tables)),
		withoutTransactions: d.withoutTransactions,
	}
	for _, t := range tables {
		c.Models = append(c.Models, t.Model)
		c.byName[t.Name] = cmp.Or(c.byName[t.Name], t.Model)
	}
	return c, nil
}

// Table finds a table by name: exactly, else ignoring case, spaces and underscores.
// The schema may be left out where only one has such a table.
// The error matches fault.ErrUnknownName and suggests the nearest name.
func (c *Catalog) Table(name string) (*model.Model, error) {
	if m, ok := c.byName[name]; ok {
		return m, nil
	}
	folded := names.Fold(name)
	for _, spelling := range []func(*model.Model) string{
		func(m *model.Model) string { return m.Name },
		c.fullName,
		func(m *model.Model) string { return m.Table },
	} {
		found := slices.DeleteFunc(slices.Clone(c.Models), func(m *model.Model) bool { return names.Fold(spelling(m)) != folded })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return nil, fault.New(fault.ErrUnknownName, "table %q could be %s", name, strings.Join(namesOf(found), " or "))
		}
	}
	return nil, fault.New(fault.ErrUnknownName, "the database has no table %q%s", name, names.Hint(name, namesOf(c.Models)))
}

// Exactly returns the table whose name is spelt just as a struct's model spells it, or nil.
func (c *Catalog) Exactly(m *model.Model) *model.Model {
	for _, table := range c.Models {
		if table.Table == m.Table && (table.Schema == m.Schema || table.Home == m.Schema) {
			return table
		}
	}
	return nil
}

// EngineWithoutTransactions returns the storage engine of a model's table if that cannot roll back, as MyISAM cannot.
// Otherwise it returns "".
func (c *Catalog) EngineWithoutTransactions(m *model.Model) string {
	table := c.Exactly(m)
	if table == nil { // some servers ignore the case of tables' names
		i := slices.IndexFunc(c.Models, m.SameTable)
		if i < 0 {
			return ""
		}
		table = c.Models[i]
	}
	return c.withoutTransactions[table.Table]
}

func (c *Catalog) fullName(m *model.Model) string {
	return cmp.Or(m.Schema, c.defaultSchema) + "." + m.Table
}

func namesOf(models []*model.Model) []string {
	all := make([]string, len(models))
	for i, m := range models {
		all[i] = m.Name
	}
	return all
}

// each runs a query, and calls row whenever it has scanned a row into dest.
func each(ctx context.Context, db Querier, query string, dest []any, row func(), args ...any) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		row()
	}
	return rows.Err()
}
