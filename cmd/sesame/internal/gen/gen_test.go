package gen_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/cmd/sesame/internal/gen"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/test/awkward"
	"github.com/sesame-orm/sesame/internal/test/chinook"
	"github.com/sesame-orm/sesame/internal/test/needs"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func generate(t *testing.T, db *bun.DB, exclude ...string) string {
	t.Helper()
	c, err := catalog.Read(t.Context(), db.DB, db.Dialect().Name())
	require.NoError(t, err)
	tables, err := c.Select(nil, exclude)
	require.NoError(t, err)
	source, err := gen.Source(t.Context(), db, "models", tables)
	require.NoError(t, err)
	return string(source)
}

// program is testdata/main.go with generated packages. They are laid over the module, so nothing is written into it.
type program struct {
	files           map[string]string
	imports, checks string
	want            string
}

// add takes a package of models, and statements that call it "models".
func (p *program) add(name, source, checks, want string) {
	p.files[name+"/models.go"] = source
	p.imports += fmt.Sprintf("import %s \"github.com/sesame-orm/sesame/cmd/sesame/internal/gen/testdata/%[1]s\"\n", name)
	p.checks += "{\n" + strings.ReplaceAll(checks, "models.", name+".") + "\n}\n"
	p.want += want
}

func (p *program) run(t *testing.T) {
	p.files["checks.go"] = "package main\n" + p.imports + "func main() {\n" + p.checks + "}\n"
	folder, replace := t.TempDir(), map[string]string{}
	for name, source := range p.files {
		path := filepath.Join(folder, fmt.Sprint(len(replace), ".go"))
		require.NoError(t, os.WriteFile(path, []byte(source), 0o600))
		replace[filepath.Join("testdata", name)] = path
	}
	overlay, err := json.Marshal(map[string]any{"Replace": replace})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(folder, "overlay.json"), overlay, 0o600))
	needs.Sources(t, "../../../..")
	// The main package instantiates a whole Query for each model. Optimizing that would be most of the test's time.
	output, err := exec.CommandContext(t.Context(), "go", "run", "-gcflags=-N -l -dwarf=false", "-overlay", filepath.Join(folder, "overlay.json"), "./testdata").CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.Equal(t, p.want, string(output)) // bun's warnings about tags would show here
}

func kinds(t *testing.T) []string {
	t.Helper()
	return testdb.Available(t, testdb.SQLite, testdb.Postgres, testdb.MySQL)
}

func TestChinookModelsLoadTheirRelations(t *testing.T) {
	p := program{files: map[string]string{}}
	for _, kind := range kinds(t) {
		db := testdb.New(t, kind)
		if kind == testdb.SQLite {
			db.URL = "sqlite:" + chinook.SQLiteFile(t)
			s, err := session.Open(t.Context(), db.URL)
			require.NoError(t, err)
			t.Cleanup(func() { require.NoError(t, s.Close()) })
			db.Bun = s.DB()
		} else {
			chinook.RunScript(t, db.Bun)
		}
		p.add(kind, generate(t, db.Bun), fmt.Sprintf(`
			count[models.Artist](%q, models.Register, "Albums", "Tracks")
			count[models.Genre](%[1]q, models.Register, "Tracks", "Playlists")`, db.URL),
			"275 347 3503\n275 347 3503\n25 3503 8715\n25 3503 8715\n")
	}
	p.run(t)
}

var structName = regexp.MustCompile(`(?m)^type (\S+) struct`)

func TestAwkwardModelsCompileAndRun(t *testing.T) {
	p := program{files: map[string]string{}}
	for _, kind := range kinds(t) {
		db := testdb.New(t, kind)
		awkward.Load(t, db.Bun)
		untyped := "extremes" // its values, such as an infinite time, fit no Go field
		if kind == testdb.SQLite {
			untyped = "mismatch"
		}
		source, checks := generate(t, db.Bun, untyped), fmt.Sprintf("s := open(%q)\ndefer s.Close()\n", db.URL)
		require.Contains(t, source, `// The table "report.csv" is left out`)
		for _, match := range structName.FindAllStringSubmatch(source, -1) {
			checks += "read[models." + match[1] + "](s)\n"
		}
		p.add(kind, source, checks+"copyRow[models.Kind](s)", "copied as 5\n")
	}
	p.run(t)
}

func TestSource(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Exec(`
		CREATE TABLE registers (id INTEGER PRIMARY KEY, base_model text NOT NULL, "2fa" boolean, user_url text, UserURL decimal(5,2));
		CREATE TABLE log (register_id int REFERENCES registers, "type" text)`)
	require.Equal(t, strings.ReplaceAll(`// Package models holds bun models. They were written by sesame gen and are yours to edit.
package models

import (
	"encoding/json"

	"github.com/uptrace/bun"
)

// Register tells bun about the junction tables. Call it before you use the models in bun's own queries.
func Register(db *bun.DB) {
}

// Log is a row of the table "log".
type Log struct {
	bun.BaseModel ~bun:"table:log"~

	RegisterID *int64  ~bun:"register_id"~
	Type       *string ~bun:"column:type"~

	Register *Register2 ~bun:"rel:belongs-to,join:register_id=id"~
}

// Register2 is a row of the table "registers".
type Register2 struct {
	bun.BaseModel ~bun:"table:registers"~

	ID         int64        ~bun:"id,pk,autoincrement"~
	BaseModel2 string       ~bun:"base_model,notnull"~
	X2fa       *bool        ~bun:"2fa"~
	UserURL    *string      ~bun:"user_url"~
	UserURL2   *json.Number ~bun:"UserURL,type:decimal(5,2)"~

	Logs []Log ~bun:"rel:has-many,join:id=register_id"~
}
`, "~", "`"), generate(t, db.Bun))
}
