package dburl_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/engine/dburl"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestTheDatabaseItselfRefusesWrites(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("SQL Server has no read-only connections")
		}
		db.Exec("CREATE TABLE note (id int)")
		for _, write := range []bool{false, true} {
			s, err := dburl.Open(db.URL, write, func(url string) (*session.Session, error) { return session.Open(t.Context(), url) })
			require.NoError(t, err)
			_, err = s.DB().ExecContext(t.Context(), "INSERT INTO note VALUES (1)")
			require.Equal(t, write, err == nil, "write is %t, and the error is %v", write, err)
			require.NoError(t, s.Close())
		}
	})
}
