package resilience

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"

	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// promptly bounds the wait for a call whose context has ended. It is below the drivers' own timeouts, of 5 s and more.
const promptly = 4 * time.Second

// returned runs a call, and fails the test if it goes on long after its context has ended.
func returned(ctx context.Context, t *testing.T, name string, call func(context.Context) error) error {
	t.Helper()
	result := make(chan error, 1)
	go func() { result <- call(ctx) }()
	select {
	case err := <-result:
		return err
	case <-ctx.Done():
	}
	select {
	case err := <-result:
		return err
	case <-time.After(promptly):
		require.FailNow(t, "the call outlives its context", name)
		return nil
	}
}

// A route is one way to a server: a driver, and how its sessions are made.
type route struct {
	name, kind string
	sessions   func(t *testing.T, url string) sessions
}

type sessions func(...session.Option) (*session.Session, error)

// ofOne returns a session with one connection, so that each query meets what the last has left.
func (newSession sessions) ofOne(t *testing.T) *session.Session {
	s, err := newSession(session.WithMaxConnections(1), junction)
	require.NoError(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func opened(t *testing.T, url string) sessions {
	return func(opts ...session.Option) (*session.Session, error) { return session.Open(t.Context(), url, opts...) }
}

func sessionsOn(t *testing.T, db *bun.DB, always ...session.Option) sessions {
	t.Cleanup(func() { _ = db.Close() })
	return func(opts ...session.Option) (*session.Session, error) {
		return session.New(db, append(opts, always...)...)
	}
}

var routes = []route{
	{"pgx by Open", testdb.Postgres, opened},
	{"pgx by New", testdb.Postgres, func(t *testing.T, url string) sessions {
		pool, err := sql.Open("pgx", url)
		require.NoError(t, err)
		return sessionsOn(t, bun.NewDB(pool, pgdialect.New()))
	}},
	{"pgdriver", testdb.Postgres, func(t *testing.T, url string) sessions { return sessionsOn(t, onPgdriver(t, url)) }},
	{"pgdriver unprepared", testdb.Postgres, func(t *testing.T, url string) sessions {
		return sessionsOn(t, onPgdriver(t, url), session.WithoutPreparedStatements())
	}},
	{"mysql by Open", testdb.MySQL, opened},
	{"mysql by New", testdb.MySQL, func(t *testing.T, url string) sessions { return sessionsOn(t, onMySQLDriver(t, url)) }},
}
