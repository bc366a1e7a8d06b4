package postgres_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Album struct {
	ID      int64    `bun:",pk"`
	Tracks  []Track  `bun:"rel:has-many,join:id=album_id"`
	Reviews []Review `bun:"rel:has-many,join:id=album_id"`
}

type Track struct {
	ID      int64 `bun:",pk"`
	AlbumID int64
	Name    string
}

type Review struct {
	ID      int64 `bun:",pk"`
	AlbumID int64
	Stars   int64
}

// countedConn counts writes. Each is the start of a round trip.
type countedConn struct {
	net.Conn
	writes *atomic.Int64
}

func (c countedConn) Write(data []byte) (int, error) {
	c.writes.Add(1)
	return c.Conn.Write(data)
}

type albums struct {
	*testdb.DB
	s      *session.Session
	writes *atomic.Int64
	page   fluent.Query[Album]
}

// eachMode runs a test on one connection, with prepared statements and as for a pooler. Each statement has run once.
func eachMode(t *testing.T, test func(t *testing.T, a albums)) {
	for _, mode := range []pgx.QueryExecMode{pgx.QueryExecModeCacheStatement, pgx.QueryExecModeCacheDescribe} {
		t.Run(mode.String(), func(t *testing.T) {
			a := albums{DB: testdb.New(t, testdb.Postgres), writes: new(atomic.Int64)}
			a.Create((*Album)(nil), (*Track)(nil), (*Review)(nil))
			a.Seed(&[]Album{{ID: 1}, {ID: 2}, {ID: 3}}, &[]Track{{1, 1, "a"}, {2, 1, "b"}, {3, 2, "c"}}, &[]Review{{1, 2, 5}, {2, 3, 1}})
			config, err := pgx.ParseConfig(a.URL)
			require.NoError(t, err)
			config.DefaultQueryExecMode = mode
			dial := config.DialFunc
			config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
				conn, err := dial(ctx, network, address)
				return countedConn{conn, a.writes}, err
			}
			neverPings := stdlib.OptionShouldPing(func(context.Context, stdlib.ShouldPingParams) bool { return false })
			db := bun.NewDB(stdlib.OpenDB(*config, neverPings), pgdialect.New()).WithQueryHook(a.Log)
			db.SetMaxOpenConns(1)
			t.Cleanup(func() { _ = db.Close() })
			a.s, err = session.New(db)
			require.NoError(t, err)
			a.page = fluent.From[Album](a.s).OrderBy("id").Take(2).Include("Tracks", "Reviews")
			a.requireFirstPage(t)
			test(t, a)
		})
	}
}

func (a albums) requireFirstPage(t *testing.T) {
	t.Helper()
	rows, total, err := a.page.GetWithTotal(t.Context())
	require.NoError(t, err)
	require.EqualValues(t, 3, total)
	require.Equal(t, []Album{
		{ID: 1, Tracks: []Track{{1, 1, "a"}, {2, 1, "b"}}, Reviews: []Review{}},
		{ID: 2, Tracks: []Track{{3, 2, "c"}}, Reviews: []Review{{1, 2, 5}}},
	}, rows)
}

func TestSiblingsAndTheTotalShareARoundTrip(t *testing.T) {
	eachMode(t, func(t *testing.T, a albums) {
		a.Log.Take()
		a.writes.Store(0)
		a.requireFirstPage(t)
		require.EqualValues(t, 2, a.writes.Load())
		require.Len(t, a.Log.Take(), 4, "hooks see each statement once")

		api := autoquery.New(a.s, autoquery.Strict())
		require.NoError(t, autoquery.Expose[Album](api, "/albums", autoquery.Open("*")))
		for _, url := range []string{"/albums?take=2&include=total,tracks,reviews", "/albums?take=2&include=total,tracks,reviews&orderBy=random"} {
			for range 2 {
				a.writes.Store(0)
				w := httptest.NewRecorder()
				api.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, url, nil))
				require.Contains(t, w.Body.String(), `"total":3`)
			}
			require.EqualValues(t, 2, a.writes.Load(), url)
		}
	})
}

func TestSharedRoundTripSurvivesAChangedTable(t *testing.T) {
	eachMode(t, func(t *testing.T, a albums) {
		a.Exec("ALTER TABLE reviews ALTER stars TYPE smallint")
		a.requireFirstPage(t)
		a.requireFirstPage(t)
	})
}

func TestErrorInASharedRoundTripLeavesTheConnectionUsable(t *testing.T) {
	eachMode(t, func(t *testing.T, a albums) {
		_, _, err := a.page.WithRowLimit(3).GetWithTotal(t.Context())
		require.ErrorContains(t, err, "more than 3 rows")
		a.requireFirstPage(t)

		a.Exec("ALTER TABLE reviews RENAME TO gone")
		_, _, err = a.page.GetWithTotal(t.Context())
		require.ErrorContains(t, err, "reviews")
		a.Exec("ALTER TABLE gone RENAME TO reviews")
		a.requireFirstPage(t)
	})
}

func TestSharedRoundTripDoesNotWaitTwiceForALock(t *testing.T) {
	eachMode(t, func(t *testing.T, a albums) {
		if testdb.Pooled() {
			t.Skip("a pooler does not keep a connection's settings")
		}
		_, err := fluent.Exec(t.Context(), a.s, "SET lock_timeout = 10")
		require.NoError(t, err)
		tx, err := a.Bun.BeginTx(t.Context(), nil)
		require.NoError(t, err)
		defer func() { require.NoError(t, tx.Rollback()) }()
		_, err = tx.ExecContext(t.Context(), "LOCK TABLE reviews")
		require.NoError(t, err)
		a.writes.Store(0)
		_, err = a.page.Get(t.Context())
		require.ErrorIs(t, err, session.ErrLockNotAvailable)
		require.EqualValues(t, 2, a.writes.Load())
	})
}
