package chinook

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"
)

// SQLiteFile returns the path of the test's own copy of the published SQLite database. Its names are in PascalCase.
func SQLiteFile(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "chinook.sqlite")
	require.NoError(t, os.WriteFile(path, readFile(t, "Chinook_Sqlite.sqlite"), 0o600))
	return path
}

var (
	scripts      = map[dialect.Name]string{dialect.PG: "Chinook_PostgreSql.sql", dialect.MySQL: "Chinook_MySql.sql"}
	statementEnd = regexp.MustCompile(`;\r?\n`)
)

// RunScript loads the published PostgreSQL (snake_case) or MySQL (PascalCase) form into an empty database.
// It leaves out the start of the script, which drops and creates a database called Chinook.
func RunScript(t testing.TB, db *bun.DB) {
	t.Helper()
	name, ok := scripts[db.Dialect().Name()]
	if !ok {
		t.Skipf("there is no Chinook script for %s", db.Dialect().Name())
	}
	script := string(readFile(t, name))
	start := strings.Index(script, "CREATE TABLE")
	require.Positive(t, start, "%s creates no table", name)
	for _, statement := range statementEnd.Split(script[start:], -1) {
		if strings.TrimSpace(statement) != "" {
			_, err := db.DB.ExecContext(t.Context(), statement) // bun's own method would read ? as a placeholder
			require.NoError(t, err, "%.80s", statement)
		}
	}
}
