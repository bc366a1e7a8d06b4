package resilience

import (
	"context"
	"database/sql"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/driver/sqliteshim"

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
