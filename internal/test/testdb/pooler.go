package testdb

import (
	"net/url"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/session"
)

// PoolerVariable holds the HOST:PORT of a PgBouncer in front of the PostgreSQL server. If it is set, Each and EachDriver
// run on PostgreSQL alone, through the pooler and without prepared statements.
const PoolerVariable = "SESAME_TEST_POOLER"

// Pooled reports whether PostgreSQL is reached through a pooler in transaction mode.
func Pooled() bool { return os.Getenv(PoolerVariable) != "" }

func skipIfPooled(t *testing.T) {
	t.Helper()
	if Pooled() {
		t.Skip(PoolerVariable + " is set, and only PostgreSQL on pgx goes through the pooler")
	}
}

func (db *DB) usePooler() {
	u, err := url.Parse(db.URL)
	require.NoError(db.t, err)
	u.Host = os.Getenv(PoolerVariable)
	u.RawQuery = "sslmode=disable"
	db.URL = u.String()
	db.options = []session.Option{session.WithoutPreparedStatements()}
}
