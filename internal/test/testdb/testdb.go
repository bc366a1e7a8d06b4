// Package testdb gives each test an empty database of its own: on SQLite, and on every server that the environment names.
package testdb

import (
	"context"
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/driver/pgdriver"
	"github.com/uptrace/bun/driver/sqliteshim"

	"github.com/sesame-orm/sesame/internal/test/needs"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/mysql" // the drivers under test
	_ "github.com/sesame-orm/sesame/session/postgres"
	_ "github.com/sesame-orm/sesame/session/sqlite"
	_ "github.com/sesame-orm/sesame/session/sqlserver"
)

// The kinds of database.
const (
	SQLite    = "sqlite"
	Postgres  = "postgres"
	MySQL     = "mysql"
	SQLServer = "sqlserver"
)

// DB is an empty database that is dropped when its test ends.
type DB struct {
	Kind string
	URL  string
	// Bun is for setting up and for checking. Its statements are not logged.
	Bun *bun.DB
	// Log holds the statements of the sessions that Session and Open made.
	Log *Log

	t       testing.TB
	options []session.Option // of every session
}

// Each runs a test on each kind of database, as a subtest. That of a server whose SESAME_TEST_ variable is not set is
// skipped, or fails if SESAME_TEST_REQUIRE lists the variable.
func Each(t *testing.T, test func(t *testing.T, db *DB)) {
	t.Helper()
	for _, kind := range []string{SQLite, Postgres, MySQL, SQLServer} {
		t.Run(kind, func(t *testing.T) {
			if kind != Postgres {
				skipIfPooled(t)
			}
			test(t, New(t, kind))
		})
	}
}

// Available returns those of kinds that the environment provides or requires, for a test that uses several databases
// at once and so has no subtest for each. It logs the others.
func Available(t testing.TB, kinds ...string) []string {
	t.Helper()
	var available []string
	for _, kind := range kinds {
		variable := serverVariable(kind)
		if kind == SQLite || os.Getenv(variable) != "" || needs.IsRequired(variable) {
			available = append(available, kind)
		} else {
			t.Logf("%s is left out: %s is not set", kind, variable)
		}
	}
	return available
}

// EachDriver is Each, and also runs the test on bun's own drivers as a user would open them, with no settings.
func EachDriver(t *testing.T, test func(t *testing.T, db *DB)) {
	t.Helper()
	Each(t, test)
	t.Run("sqliteshim", func(t *testing.T) {
		skipIfPooled(t)
		db := New(t, SQLite)
		pool, err := sql.Open(sqliteshim.ShimName, strings.Split(strings.TrimPrefix(db.URL, "sqlite:"), "?")[0]+"?_pragma=foreign_keys(1)&_pragma=synchronous(OFF)")
		require.NoError(t, err)
		test(t, db.on(bun.NewDB(pool, sqlitedialect.New())))
	})
	t.Run("pgdriver", func(t *testing.T) {
		skipIfPooled(t)
		db := New(t, Postgres)
		pool := sql.OpenDB(pgdriver.NewConnector(pgdriver.WithDSN(db.URL)))
		pool.SetMaxOpenConns(20)
		test(t, db.on(bun.NewDB(pool, pgdialect.New())))
	})
}

func (db *DB) on(other *bun.DB) *DB {
	db.t.Cleanup(func() { _ = other.Close() })
	db.Bun = other
	return db
}

func serverVariable(kind string) string { return "SESAME_TEST_" + strings.ToUpper(kind) }

// New returns a database of one kind. Without that server's variable it ends the test, as needs.Variable does.
// It fails the test if the server does not answer.
func New(t testing.TB, kind string) *DB {
	t.Helper()
	db := &DB{Kind: kind, Log: new(Log), t: t}
	if kind == SQLite {
		db.URL = "sqlite:" + filepath.Join(t.TempDir(), "test.db") + "?_pragma=synchronous(OFF)"
	} else {
		db.URL = createDatabase(t, kind)
	}
	if kind == Postgres && Pooled() {
		db.usePooler()
	}
	s, err := session.Open(t.Context(), db.URL, db.options...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	db.Bun = s.DB()
	return db
}

func createDatabase(t testing.TB, kind string) string {
	t.Helper()
	server := needs.Variable(t, serverVariable(kind))
	admin, err := session.Open(t.Context(), server)
	require.NoError(t, err, "%s is set, so its server must answer", serverVariable(kind))
	name := "sesame_" + strings.ToLower(rand.Text()[:12])
	create, drop := "CREATE DATABASE "+name, "DROP DATABASE "+name
	u, err := url.Parse(server)
	require.NoError(t, err)
	switch kind {
	case Postgres:
		u.Path = "/" + name
		drop += " WITH (FORCE)"
	case MySQL:
		u.Path = "/" + name
		create += " CHARACTER SET utf8mb4"
	case SQLServer:
		drop = "ALTER DATABASE " + name + " SET SINGLE_USER WITH ROLLBACK IMMEDIATE; " + drop
		parameters := u.Query()
		parameters.Set("database", name)
		u.RawQuery = parameters.Encode()
	}
	_, err = admin.DB().ExecContext(t.Context(), create)
	require.NoError(t, err)
	t.Cleanup(func() {
		_, err := admin.DB().ExecContext(context.Background(), drop)
		require.NoError(t, admin.Close())
		require.NoError(t, err)
	})
	return u.String()
}

// IsMySQLItself tells MySQL from MariaDB, which are of one kind.
func (db *DB) IsMySQLItself() bool {
	db.t.Helper()
	if db.Kind != MySQL {
		return false
	}
	var version string
	require.NoError(db.t, db.Bun.QueryRowContext(db.t.Context(), "SELECT VERSION()").Scan(&version))
	return !strings.Contains(version, "MariaDB")
}

// Session returns a session on Bun, which shares its pool and its registered models.
func (db *DB) Session(opts ...session.Option) *session.Session {
	db.t.Helper()
	return db.closeLater(session.New(db.Bun.WithQueryHook(db.Log), slices.Concat(db.options, opts)...))
}

// Open returns a session with connections of its own.
func (db *DB) Open(opts ...session.Option) *session.Session {
	db.t.Helper()
	return db.closeLater(session.Open(db.t.Context(), db.URL, slices.Concat(db.options, []session.Option{session.WithQueryHook(db.Log)}, opts)...))
}

func (db *DB) closeLater(s *session.Session, err error) *session.Session {
	db.t.Helper()
	require.NoError(db.t, err)
	db.t.Cleanup(func() { require.NoError(db.t, s.Close()) })
	return s
}

// Create creates the tables of models, each given as (*T)(nil). Junction models go first, as bun requires.
func (db *DB) Create(models ...any) {
	db.t.Helper()
	for _, model := range models {
		_, err := db.Bun.NewCreateTable().Model(model).Exec(db.t.Context())
		require.NoError(db.t, err)
	}
}

// Seed inserts rows through bun. Each argument is a pointer to a model or to a slice of them.
func (db *DB) Seed(rows ...any) {
	db.t.Helper()
	for _, model := range rows {
		_, err := db.Bun.NewInsert().Model(model).Exec(db.t.Context())
		require.NoError(db.t, err)
	}
}

// Exec runs statements through bun.
func (db *DB) Exec(statements ...string) {
	db.t.Helper()
	for _, statement := range statements {
		_, err := db.Bun.ExecContext(db.t.Context(), statement)
		require.NoError(db.t, err, statement)
	}
}
