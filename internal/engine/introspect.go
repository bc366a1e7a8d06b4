package engine

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// ask puts a question of Sesame's own to the primary, or to the context's transaction. Query hooks do not see it.
func (e *Engine) ask(ctx context.Context, question func(db catalog.Querier) error) error {
	if tx := e.Tx(ctx); tx != nil {
		if err := tx.enter(ctx); err != nil {
			return err
		}
		defer tx.leave()
		return tx.noteFailure(ctx, e.classify(ctx, question(tx.root.sql())), false)
	}
	return e.classify(ctx, question(e.db.DB))
}

func askRow(ctx context.Context, db catalog.Querier, query string, args []any, dest ...any) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	if rows.Next() {
		return rows.Scan(dest...)
	}
	return errors.Join(rows.Err(), sql.ErrNoRows)
}

// Catalog returns the database's tables. It reads them on first use, and again after ForgetCatalog.
func (e *Engine) Catalog(ctx context.Context) (c *catalog.Catalog, err error) {
	if err := e.Check(); err != nil {
		return nil, err
	}
	if known := e.catalog.Load(); known != nil {
		return known, nil
	}
	// There is no lock: its holder could be waiting for the very connection that the next caller's transaction has.
	err = e.ask(ctx, func(db catalog.Querier) (err error) {
		c, err = catalog.Read(ctx, db, e.dialect.Name)
		return err
	})
	if err != nil {
		return nil, err
	}
	e.catalog.Store(c)
	return c, nil
}

// ForgetCatalog makes the next use read the catalog again.
func (e *Engine) ForgetCatalog() {
	e.catalog.Store(nil)
	if e.cache != nil {
		e.cache.ForgetSchema()
	}
	e.constraints.Clear()
	e.types.Clear()
	e.references.Clear()
}

// KnownTable is Table without a question to the database. It reports false if there must be one.
func (e *Engine) KnownTable(name string) (*model.Model, bool) {
	known := e.catalog.Load()
	if known == nil {
		return nil, false
	}
	m, err := known.Table(name)
	return m, err == nil
}

// Table describes a table of the catalog. A name that it does not know may be new, so it looks once more.
func (e *Engine) Table(ctx context.Context, name string) (*model.Model, error) {
	if known := e.catalog.Load(); known != nil {
		if m, err := known.Table(name); !errors.Is(err, fault.ErrUnknownName) {
			return m, err
		}
		e.ForgetCatalog()
	}
	c, err := e.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	return c.Table(name)
}

// CompleteRules is Rules, with the filters on columns that the table has and the struct leaves out.
// It asks the database once for each such struct.
func (e *Engine) CompleteRules(ctx context.Context, m *model.Model) (*rules.Table, error) {
	t, complete, err := e.rules.Known(m)
	if err != nil || complete {
		return t, err
	}
	columns, err := e.columnNames(ctx, m)
	if err != nil || len(columns) == 0 { // a table that is missing now may be created later
		return t, err
	}
	if !t.FindsColumn(columns) {
		return t.Complete(columns, nil)
	}
	e.ForgetCatalog() // it may be older than the column
	fromCatalog, err := e.Table(ctx, m.FullName())
	if err != nil {
		return nil, err
	}
	return t.Complete(columns, fromCatalog)
}

// columnNames returns the columns that a model's table really has, or none if there is no such table.
func (e *Engine) columnNames(ctx context.Context, m *model.Model) (columns []string, err error) {
	if query := e.dialect.ColumnsQuery; query != "" {
		return e.askColumns(ctx, query, m)
	}
	err = e.ask(ctx, func(db catalog.Querier) error {
		rows, err := db.QueryContext(ctx, "SELECT * FROM "+m.Quoted+" WHERE 1 = 0")
		if err != nil {
			return err
		}
		defer rows.Close()
		columns, err = rows.Columns()
		return errors.Join(err, rows.Err())
	})
	if isKind(err, drivers.ErrSchemaChanged) {
		return nil, nil
	}
	return columns, err
}

// NullByDefault returns the columns of a table for which DEFAULT means NULL. The dialect must have that query.
func (e *Engine) NullByDefault(ctx context.Context, m *model.Model) ([]string, error) {
	return e.askColumns(ctx, e.dialect.NullByDefaultQuery, m)
}

// Listable returns the columns of a table that an insert can fill from arrays. The dialect must have that query.
func (e *Engine) Listable(ctx context.Context, m *model.Model) ([]string, error) {
	return e.askColumns(ctx, e.dialect.ListableQuery, m)
}

// KeyStep returns the step between the keys that one insert into a table draws, or 0 if the insert must not rely on that.
func (e *Engine) KeyStep(ctx context.Context, m *model.Model) (step int64, err error) {
	err = e.ask(ctx, func(db catalog.Querier) error {
		return askRow(ctx, db, e.dialect.KeyStepQuery, []any{m.Schema, m.Table, m.Schema, m.Table}, &step)
	})
	return step, err
}

func (e *Engine) askColumns(ctx context.Context, query string, m *model.Model) (columns []string, err error) {
	err = e.ask(ctx, func(db catalog.Querier) error {
		var list []byte
		if err := askRow(ctx, db, query, []any{m.Quoted}, &list); err != nil {
			return err
		}
		return json.Unmarshal(list, &columns)
	})
	return columns, err
}

// Collation returns the collation of a text column.
func (e *Engine) Collation(ctx context.Context, c *model.Column) (collation string, err error) {
	query := fmt.Sprintf(e.dialect.CollationQuery, c.Quoted, c.Model.QuotedSelect)
	err = e.ask(ctx, func(db catalog.Querier) error { return askRow(ctx, db, query, nil, &collation) })
	return collation, err
}

// LastKey returns the key that the context's transaction last drew for a column, or nil. The dialect must have that query.
func (e *Engine) LastKey(ctx context.Context, c *model.Column) (key any, err error) {
	err = e.ask(ctx, func(db catalog.Querier) error {
		return askRow(ctx, db, e.dialect.LastKeyQuery, []any{c.Model.Quoted, c.Name}, &key)
	})
	return key, err
}

// SkipKey makes the keys that are drawn for a column come after one that is taken, where the database does not see to that.
func (e *Engine) SkipKey(ctx context.Context, c *model.Column, key int64) error {
	if e.dialect.SkipKeyQuery == "" {
		return nil
	}
	return e.ask(ctx, func(db catalog.Querier) error {
		return askRow(ctx, db, e.dialect.SkipKeyQuery, []any{c.Model.Quoted, c.Name, key}, new(int))
	})
}
