package session_test

import (
	"database/sql"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/driver/sqliteshim"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func openWithTallies(t *testing.T, address string) *session.Session {
	t.Helper()
	s, err := session.Open(t.Context(), address)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	_, err = s.DB().NewCreateTable().Model((*tally)(nil)).Exec(t.Context())
	require.NoError(t, err)
	return s
}

func TestOpenSQLiteHasSoundDefaults(t *testing.T) {
	path := filepath.Join(t.TempDir(), "50% of #1 é.db")
	s := openWithTallies(t, "sqlite:"+path)
	require.FileExists(t, path)
	for pragma, want := range map[string]string{"journal_mode": "wal", "foreign_keys": "1", "busy_timeout": "30000"} {
		got, err := fluent.RawScalar[string](t.Context(), s, "PRAGMA "+pragma)
		require.NoError(t, err)
		require.Equal(t, want, got, pragma)
	}
	require.Equal(t, 20, s.DB().Stats().MaxOpenConnections)

	readOnly, err := session.Open(t.Context(), "SQLite://"+path+"?mode=ro")
	require.NoError(t, err)
	require.ErrorContains(t, fluent.Insert(t.Context(), readOnly, &tally{}), "readonly")
	require.NoError(t, readOnly.Close())
	require.ErrorIs(t, fluent.Insert(t.Context(), readOnly, &tally{}), session.ErrUnavailable)
}

func TestSQLiteInMemoryIsOneDatabaseForManyGoroutines(t *testing.T) {
	requireIncrements(t, openWithTallies(t, "sqlite::memory:"))
	requireIncrements(t, openWithTallies(t, "sqlite::memory:")) // and a new one each time

	pool, err := sql.Open(sqliteshim.ShimName, "file:tallies?mode=memory&cache=shared")
	require.NoError(t, err)
	defer pool.Close()
	s, err := session.New(bun.NewDB(pool, sqlitedialect.New()))
	require.NoError(t, err)
	_, err = s.DB().NewCreateTable().Model((*tally)(nil)).Exec(t.Context())
	require.NoError(t, err)
	requireIncrements(t, s)
	require.NoError(t, s.Close())
	require.NoError(t, pool.PingContext(t.Context()), "the database stays the caller's")
}

func TestOpenNamesWhatIsWrong(t *testing.T) {
	notes := filepath.Join(t.TempDir(), "notes.txt")
	require.NoError(t, os.WriteFile(notes, []byte("These are notes, and no database of any kind."), 0o600))
	for address, want := range map[string]string{
		"": "starts with sqlite:", "music.db": "starts with sqlite:", "sqlite:": "no path", "sqlite:" + notes: "not a database", "postgres:music": "not of the form",
	} {
		_, err := session.Open(t.Context(), address)
		require.ErrorContains(t, err, want, address)
	}
	for _, opt := range []session.Option{nil, session.WithMaxConnections(0), session.Filter[tally]("x", nil), session.Tenant[int]("", nil)} {
		_, err := session.Open(t.Context(), "sqlite::memory:", opt)
		require.ErrorIs(t, err, fluent.ErrInvalidQuery)
	}
	_, err := session.New(nil)
	require.ErrorIs(t, err, fluent.ErrInvalidQuery)
}

func TestOpenNeverShowsAPassword(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_ = conn.Close()
		}
	}()
	for _, scheme := range []string{"postgres", "mysql", "oracle"} {
		for _, odd := range []string{"", "@", "/", "?", "#", "%", " ", ":", "'", "&", "+", "é", "\n"} {
			password := "zebra" + odd + "quilt"
			for _, address := range []string{
				fmt.Sprintf("%s://me:%s@%s/db", scheme, password, listener.Addr()),
				fmt.Sprintf("%s://%s@%s/db?sslmode=wrong&timeout=wrong", scheme, url.UserPassword("me", password), listener.Addr()),
				fmt.Sprintf("%s://me@%s/db?password=%s&sslmode=wrong&timeout=wrong", scheme, listener.Addr(), url.QueryEscape(password)),
			} {
				_, err := session.Open(t.Context(), address)
				require.Error(t, err)
				require.NotRegexp(t, "zebra|quilt", fmt.Sprintf("%+v", err))
			}
		}
	}
}

func TestOpenKeepsIdleConnections(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*tally)(nil))
		s := db.Open()
		requireIncrements(t, s)
		require.Zero(t, s.DB().Stats().MaxIdleClosed)
	})
}

func TestRegistryHoldsSessionsWithTransactionsOfTheirOwn(t *testing.T) {
	var registry session.Registry
	first, second := openWithTallies(t, "sqlite::memory:"), openWithTallies(t, "sqlite::memory:")
	require.NoError(t, registry.Add("orders", first))
	require.ErrorContains(t, registry.Add("orders", second), "already")
	_, err := registry.Get("order")
	require.ErrorContains(t, err, `"orders"`)

	ctx, tx, err := first.Begin(t.Context())
	require.NoError(t, err)
	require.NoError(t, fluent.Insert(ctx, second, &tally{ID: 1}))
	require.NoError(t, tx.Rollback())
	_, err = fluent.From[tally](second).Find(ctx, 1)
	require.NoError(t, err)
	require.NoError(t, registry.Close())
	require.ErrorIs(t, fluent.Insert(t.Context(), first, &tally{}), session.ErrUnavailable)
}
