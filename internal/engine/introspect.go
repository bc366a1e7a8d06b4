package engine

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/engine/tablecache"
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
		return tx.noteFailure(e.classify(ctx, question(tx.root.bun.Tx)), false)
	}
	return e.classify(ctx, question(e.db.DB))
}

func askRow(ctx context.Context, db catalog.Querier, query string, dest ...any) error {
	return askRowWith(ctx, db, query, nil, dest...)
}

func askRowWith(ctx context.Context, db catalog.Querier, query string, args []any, dest ...any) error {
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
	if c = e.catalog.Load(); c != nil {
		return c, nil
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
func (e *Engine) ForgetCatalog() { e.catalog.Store(nil) }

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

// ColumnNames returns the columns that a model's table really has, or none if there is no such table.
func (e *Engine) ColumnNames(ctx context.Context, m *model.Model) (columns []string, err error) {
	if e.dialect.Name == dialect.PG { // where asking a missing table would fail the transaction
		return e.postgresColumns(ctx, m, "TRUE")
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
	if err != nil && errors.Is(kindOf(err), errSchemaChanged) {
		return nil, nil
	}
	return columns, err
}

// NullByDefault returns the columns of a PostgreSQL table for which DEFAULT means NULL.
func (e *Engine) NullByDefault(ctx context.Context, m *model.Model) ([]string, error) {
	return e.postgresColumns(ctx, m, "NOT atthasdef AND attidentity = '' "+
		"AND (SELECT typdefault IS NULL FROM pg_type WHERE oid = atttypid) "+
		"AND (SELECT relkind IN ('r', 'p') FROM pg_class WHERE oid = attrelid)") // a view has its table's defaults
}

func (e *Engine) postgresColumns(ctx context.Context, m *model.Model, condition string) (columns []string, err error) {
	query := "SELECT COALESCE(json_agg(attname), '[]')::text FROM pg_attribute " +
		"WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped AND " + condition
	err = e.ask(ctx, func(db catalog.Querier) error {
		var list []byte
		if err := askRowWith(ctx, db, query, []any{m.Quoted}, &list); err != nil {
			return err
		}
		return json.Unmarshal(list, &columns)
	})
	return columns, err
}

// Collation returns the collation of a MySQL column.
func (e *Engine) Collation(ctx context.Context, c *model.Column) (collation string, err error) {
	query := "SELECT COLLATION(MAX(t." + c.Quoted + ")) FROM " + c.Model.QuotedSelect + " AS t WHERE FALSE"
	err = e.ask(ctx, func(db catalog.Querier) error { return askRow(ctx, db, query, &collation) })
	return collation, err
}

// identityQueries return the database's name, and what tells this view of it from any other.
// The start time sets a restored copy apart from its original, which has the same system identifier and perhaps address.
var identityQueries = map[dialect.Name]string{
	dialect.SQLite: "SELECT file, file FROM pragma_database_list WHERE name = 'main'",
	dialect.PG: "SELECT current_database()::text, concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), " +
		"(SELECT oid FROM pg_database WHERE datname = current_database()), current_user, current_schemas(false))",
	dialect.MySQL: "SELECT COALESCE(DATABASE(), ''), CONCAT_WS(' ', @@hostname, @@port, @@datadir, @@server_id, CURRENT_USER())",
	dialect.MSSQL: "SELECT DB_NAME(), CONCAT(@@SERVERNAME, ' ', USER_NAME(), ' ', SCHEMA_NAME())",
}

// identify asks the database who it is, because two URLs can name one database and one URL two.
func (e *Engine) identify(ctx context.Context) (id tablecache.Identity, err error) {
	if err := askRow(ctx, e.db.DB, identityQueries[e.dialect.Name], &id.Database, &id.Instance); err != nil {
		return id, e.classify(ctx, err)
	}
	if e.dialect.Name != dialect.SQLite {
		return id, nil
	}
	if id.Database == "" { // in memory
		id.Instance = rand.Text()
	}
	host, _ := os.Hostname()
	return tablecache.Identity{Database: filepath.Base(id.Database), Instance: host + " " + id.Instance}, nil
}
