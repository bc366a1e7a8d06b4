// Package awkward is test support: a small database with the names, keys and types that real ones have.
package awkward

import (
	"embed"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"
)

//go:embed *.sql
var scripts embed.FS

// Load fills an empty database with the tables that all databases share, and with those of its own kind.
func Load(t testing.TB, db *bun.DB) {
	t.Helper()
	own, err := scripts.ReadFile(db.Dialect().Name().String() + ".sql")
	if err != nil {
		t.Skipf("there is no awkward schema for %s", db.Dialect().Name())
	}
	common, err := scripts.ReadFile("common.sql")
	require.NoError(t, err)
	Exec(t, db, string(common))
	Exec(t, db, string(own))
}

var mysqlQuotes = strings.NewReplacer(`""`, `"`, `"`, "`", "`", "``")

// Exec runs statements that each end a line with a semicolon, on one connection.
// Identifiers stand in double quotes, also for MySQL; a double quote within one, or within a string for MySQL, is doubled.
func Exec(t testing.TB, db *bun.DB, script string) {
	t.Helper()
	if db.Dialect().Name() == dialect.MySQL {
		script = mysqlQuotes.Replace(script)
	}
	conn, err := db.DB.Conn(t.Context())
	require.NoError(t, err)
	defer conn.Close()
	for statement := range strings.SplitSeq(script, ";\n") {
		if strings.TrimSpace(statement) != "" {
			_, err := conn.ExecContext(t.Context(), statement)
			require.NoError(t, err, statement)
		}
	}
}
