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

// storedText returns what the rows of the table cells hold.
func storedText(t testing.TB, db *testdb.DB) []string {
	t.Helper()
	var texts []string
	require.NoError(t, db.Bun.NewRaw("SELECT "+exactly[db.Kind]+" FROM cells ORDER BY id").Scan(t.Context(), &texts))
	return texts
}

// createCells replaces the table cells by an empty one whose column v has a type.
func createCells(db *testdb.DB, sqlType string) {
	table := "TABLE"
	if db.Kind == testdb.Postgres {
		table = "UNLOGGED TABLE" // no write waits for the disk
	}
	db.Exec("DROP TABLE IF EXISTS cells", "CREATE "+table+" cells (id integer PRIMARY KEY, v "+sqlType+")")
}
