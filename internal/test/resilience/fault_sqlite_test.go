package resilience

import (
	"context"
	"database/sql"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/driver/sqliteshim"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// eachSQLite runs a test on each way to a stocked SQLite database.
func eachSQLite(t *testing.T, test func(t *testing.T, db *testdb.DB, sessions sessions)) {
	for name, way := range map[string]func(t *testing.T, url string) sessions{"modernc by Open": opened, "sqliteshim by New": onShim} {
		t.Run(name, func(t *testing.T) {
			db := testdb.New(t, testdb.SQLite)
			stock(t, db.Bun)
			test(t, db, way(t, db.URL))
		})
	}
}

func onShim(t *testing.T, url string) sessions {
	pool, err := sql.Open(sqliteshim.ShimName, strings.TrimPrefix(url, "sqlite:"))
	require.NoError(t, err)
	return sessionsOn(t, bun.NewDB(pool, sqlitedialect.New()))
}

func TestSQLiteStopsSearchingForTheNextRow(t *testing.T) {
	const endless = "WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n) SELECT id FROM n WHERE id < 2"
	eachSQLite(t, func(t *testing.T, _ *testdb.DB, sessions sessions) {
		s := sessions.ofOne(t)
		search := func(ctx context.Context) {
			ctx, cancel := context.WithCancel(ctx)
			defer cancel()
			require.ErrorIs(t, returned(ctx, t, "the search", func(ctx context.Context) error {
				for _, err := range fluent.Raw[Author](s, endless).Stream(ctx) {
					if err != nil {
						return err
					}
					time.AfterFunc(4*tick, cancel)
				}
				return nil
			}), context.Canceled)
		}
		search(t.Context())
		requireOwnRows(t.Context(), t, s, "on the pool")
		for i, begin := range []beginFunc{beginSesames, beginBuns} {
			inside, commit := begin(t.Context(), t, s)
			require.NoError(t, setPrice(inside, s, int64(i)))
			search(inside)
			require.NoError(t, commit(), "a read that is stopped leaves its transaction whole")
			require.EqualValues(t, i, price(t.Context(), t, firstBook(s)))
		}
	})
}

func TestSQLiteInterruptsNoOtherQuery(t *testing.T) {
	const slow = "WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n LIMIT 5000) SELECT max(id) FROM n"
	eachSQLite(t, func(t *testing.T, _ *testdb.DB, sessions sessions) {
		s := sessions.ofOne(t)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		for _, err := range fluent.Raw[Author](s, "SELECT id FROM authors").Stream(ctx) {
			require.NoError(t, err)
			cancel() // the rows close, and the next query has their connection before the interrupt is due
			break
		}
		for start := time.Now(); time.Since(start) < 20*tick; {
			require.Equal(t, results(5000, nil), results(fluent.RawScalar[int](t.Context(), s, slow)))
		}
	})
}

func TestSQLiteWaitsForAnotherWriterUntilTheDeadline(t *testing.T) {
	eachSQLite(t, func(t *testing.T, db *testdb.DB, sessions sessions) {
		s := sessions.ofOne(t)
		_, other, err := db.Open().Begin(t.Context())
		require.NoError(t, err)
		defer other.Rollback() //nolint:errcheck // for a test that fails
		ctx, cancel := context.WithTimeout(t.Context(), 20*tick)
		defer cancel()
		write := func(ctx context.Context) error {
			return s.InTx(ctx, func(ctx context.Context) error { return setPrice(ctx, s, 11) })
		}
		require.ErrorIs(t, returned(ctx, t, "the start", write), context.DeadlineExceeded)
		require.NoError(t, other.Rollback())
		require.NoError(t, write(t.Context()))
	})
}
