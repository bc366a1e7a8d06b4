package release

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/sesame-orm/sesame/"

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", append([]string{"list"}, args...)...)
	list.Dir = root
	out, err := list.Output()
	require.NoError(t, err)
	return strings.Split(strings.TrimSpace(string(out)), "\n")
}

func TestAProgramLinksOnlyWhatItImports(t *testing.T) {
	linked := goList(t, "-deps", "./fluent", "./session/sqlite")
	require.Contains(t, linked, "modernc.org/sqlite")
	for _, name := range linked {
		assert.NotRegexp(t, `jackc|pgdriver|go-sql-driver|mssql|mattn/go-sqlite3|redis|openapi|autoquery|testify`, name)
	}
}

// layers are the top-level folders, highest first.
var layers = []string{"cmd", "examples", "autoquery", "fluent", "relation", "softdelete", "session", "internal", "cache"}

// testSupport stands above the library, which it helps to test.
var testSupport = []string{"internal/test/testdb", "internal/test/testserver", "internal/test/chinook", "internal/test/awkward"}

func TestImportsPointDownAndUnsafeHasOneHome(t *testing.T) {
	layerOf := func(name string) int { return slices.Index(layers, strings.Split(name, "/")[0]) }
	for _, line := range goList(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
		imports := strings.Fields(line)
		name := strings.TrimPrefix(imports[0], module)
		require.GreaterOrEqual(t, layerOf(name), 0, "%s is in no layer", name)
		for _, imported := range imports[1:] {
			assert.False(t, imported == "unsafe" && name != "internal/mem", "%s imports unsafe", name)
			if own, ok := strings.CutPrefix(imported, module); ok && !slices.Contains(testSupport, name) {
				assert.GreaterOrEqual(t, layerOf(own), layerOf(name), "%s imports %s", name, own)
				assert.NotContains(t, testSupport, own, "%s imports test support", name)
			}
		}
	}
}
