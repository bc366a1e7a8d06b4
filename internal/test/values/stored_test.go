package values

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// exactly is SQL that shows the column v as it is stored, in text that any driver leaves alone.
var exactly = map[string]string{
	testdb.SQLite:   "typeof(v) || ' ' || CASE typeof(v) WHEN 'text' THEN hex(v) || ' ' || quote(v) ELSE quote(v) END",
	testdb.Postgres: "COALESCE(v::text, 'NULL')",
	testdb.MySQL:    "COALESCE(HEX(CAST(v AS BINARY)), 'NULL')",
}

// storedIn returns what the rows of a table hold.
func storedIn(t testing.TB, db *testdb.DB, table string) []string {
	t.Helper()
	var stored []string
	require.NoError(t, db.Bun.NewRaw("SELECT "+exactly[db.Kind]+" FROM "+table+" ORDER BY id").Scan(t.Context(), &stored))
	return stored
}

func storedText(t testing.TB, db *testdb.DB) []string {
	t.Helper()
	return storedIn(t, db, "cells")
}

// createTable returns the statement for a table whose column v has a type.
func createTable(db *testdb.DB, table, sqlType string) string {
	create := "CREATE TABLE "
	if db.Kind == testdb.Postgres {
		create = "CREATE UNLOGGED TABLE " // no write waits for the disk
	}
	return create + table + " (id int PRIMARY KEY, v " + sqlType + ")"
}

func createCells(db *testdb.DB, sqlType string) {
	db.Exec("DROP TABLE IF EXISTS cells", createTable(db, "cells", sqlType))
}

// eachDriverInParallel is testdb.EachDriver for a test that mostly waits for its server. It skips SQL Server, whose types it lacks.
func eachDriverInParallel(t *testing.T, test func(t *testing.T, db *testdb.DB)) {
	t.Helper()
	t.Parallel()
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("no column types are listed for SQL Server")
		}
		t.Parallel()
		test(t, db)
	})
}
