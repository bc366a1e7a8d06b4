package fluent_test

import (
	"context"
	"database/sql"
	"net/url"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/mysqldialect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// gadget has a column of each kind that an insert can leave to the database.
type gadget struct {
	bun.BaseModel `bun:"table:gadgets"`
	ID            int64  `bun:",pk,autoincrement"`
	Code          string `bun:",notnull,unique"`
	Stock         int64  `bun:",notnull,default:7"`
	Spare         int64  `bun:",notnull"`
	Active        bool   `bun:",notnull,default:true"`
	Note          *string
	Rank          int64     `bun:",nullzero"`
	CreatedAt     time.Time `bun:",nullzero,notnull,default:current_timestamp"`
}

type wallet struct {
	bun.BaseModel `bun:"table:wallets"`
	ID            int64 `bun:",pk"`
	Balance       int64 `bun:",notnull"`
	Version       int32 `bun:",notnull" sesame:"version"`
}

// eachWriter is testdb.EachDriver, and also MySQL's driver with no settings, which counts only the rows that an update changes.
func eachWriter(t *testing.T, test func(t *testing.T, db *testdb.DB)) {
	t.Helper()
	testdb.EachDriver(t, test)
	t.Run("plain mysql", func(t *testing.T) {
		db := testdb.New(t, testdb.MySQL)
		u, err := url.Parse(db.URL)
		require.NoError(t, err)
		config := mysql.NewConfig()
		config.User, config.Addr, config.DBName = u.User.Username(), u.Host, u.Path[1:]
		config.Passwd, _ = u.User.Password()
		connector, err := mysql.NewConnector(config)
		require.NoError(t, err)
		db.Bun = bun.NewDB(sql.OpenDB(connector), mysqldialect.New())
		db.Bun.SetMaxOpenConns(20)
		t.Cleanup(func() { _ = db.Bun.Close() })
		test(t, db)
	})
}

// storedRows reads a whole table through plain bun, soft-deleted rows and other tenants' too.
func storedRows[T any](t *testing.T, db *testdb.DB) []T {
	t.Helper()
	rows := []T{}
	table := db.Bun.NewSelect().Model(&rows).GetTableName()
	require.NoError(t, db.Bun.NewRaw("SELECT * FROM ? ORDER BY 1", bun.Ident(table)).Scan(t.Context(), &rows))
	return rows
}

// storedColumn returns the one column that hand-written SQL selects.
func storedColumn[V any](t *testing.T, db *testdb.DB, query string) []V {
	t.Helper()
	values := []V{}
	require.NoError(t, db.Bun.NewRaw(query).Scan(t.Context(), &values))
	return values
}

// affects returns a check for the results of a write, or of a count.
func affects(t *testing.T, want int64) func(int64, error) {
	return func(n int64, err error) {
		t.Helper()
		require.NoError(t, err)
		require.Equal(t, want, n)
	}
}

func failureOf[V any](_ V, err error) error { return err }

func newRow(pairs ...any) *fluent.Row {
	row := new(fluent.Row)
	for i := 0; i < len(pairs); i += 2 {
		row.Set(pairs[i].(string), pairs[i+1])
	}
	return row
}

// begun returns the context of a transaction that is rolled back when the test ends.
func begun(t *testing.T, s *session.Session) context.Context {
	t.Helper()
	ctx, tx, err := s.Begin(t.Context())
	require.NoError(t, err)
	t.Cleanup(func() { _ = tx.Rollback() })
	return ctx
}
