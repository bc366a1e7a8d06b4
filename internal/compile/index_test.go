package compile_test

import (
	"database/sql"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

type event struct {
	bun.BaseModel `bun:"table:event"`

	ID       int64 `bun:",pk"`
	Score    int64
	At       time.Time
	ParentID int64
	Children []event `bun:"rel:has-many,join:id=parent_id"`
}

func explain(t *testing.T, db *testdb.DB, st compile.Statement) string {
	t.Helper()
	command := "EXPLAIN "
	switch db.Kind {
	case testdb.SQLite:
		command += "QUERY PLAN "
	case testdb.MySQL:
		command += "FORMAT=TRADITIONAL "
	}
	rows, err := db.Bun.DB.QueryContext(t.Context(), command+st.SQL, st.Args...)
	require.NoError(t, err)
	defer rows.Close()
	columns, err := rows.Columns()
	require.NoError(t, err)
	var plan strings.Builder
	for rows.Next() {
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = new(sql.NullString)
		}
		require.NoError(t, rows.Scan(cells...))
		for i, cell := range cells {
			fmt.Fprintf(&plan, "%s=%s ", columns[i], cell.(*sql.NullString).String)
		}
	}
	require.NoError(t, rows.Err())
	return plan.String()
}

func TestStatementsUseAnIndex(t *testing.T) {
	events, start := make([]event, 5000), time.Unix(1e9, 0)
	for i := range events {
		events[i] = event{ID: int64(i + 1), Score: int64(i / 2), At: start.AddDate(0, 0, i), ParentID: int64(i / 3)}
	}
	// An index is sought when the search starts inside it, and walked when it only gives the order.
	sought := map[string]string{testdb.SQLite: `SEARCH event USING .*INDEX %s`, testdb.Postgres: `%s.*Index Cond`, testdb.MySQL: `type=(range|ref) .* key=%s`}
	walked := map[string]string{testdb.SQLite: `USING INDEX %s`, testdb.Postgres: `Index Scan.* using %s`, testdb.MySQL: ` key=%s`}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("SQL Server has no EXPLAIN")
		}
		db.Create((*event)(nil))
		db.Seed(&events)
		db.Exec("CREATE INDEX by_score ON event (score)", "CREATE INDEX by_time ON event (at)", "CREATE INDEX by_parent ON event (parent_id)",
			map[bool]string{true: "ANALYZE TABLE event", false: "ANALYZE event"}[db.Kind == testdb.MySQL])
		env := &compile.Env{Context: t.Context(), Schema: (*engine.Engine)(db.Session())}
		read := func(o compile.Options, edit func(*tree.Select)) compile.Read {
			q := tree.New()
			q.Model, o.Into = reflect.TypeFor[event](), reflect.TypeFor[event]()
			edit(&q)
			read, err := compile.Select(env, &q, o)
			require.NoError(t, err)
			return read
		}
		uses := func(how map[string]string, index string, st compile.Statement) {
			t.Helper()
			require.Regexp(t, fmt.Sprintf(how[db.Kind], index), explain(t, db, st), st.SQL)
		}
		firstTen := func(keys ...any) func(*tree.Select) {
			return func(q *tree.Select) { q.AddOrder(keys, false); q.SetTake(10) }
		}
		uses(walked, "by_score", read(compile.Options{}, firstTen("Score")).Statement)
		for score, keys := range map[int64][]any{2400: {"Score"}, 100: {"-Score", "-ID"}} {
			after := &compile.Position{Order: read(compile.Options{Keyset: true}, firstTen(keys...)).Keyset.Order, Values: []any{score, 2 * score}}
			uses(sought, "by_score", read(compile.Options{Keyset: true, After: after}, firstTen(keys...)).Statement)
		}
		at := tree.Column("At")
		for _, where := range []*tree.Node{
			tree.WithValue(tree.Eq, at, start), tree.WithValue(tree.Lt, at, start.AddDate(0, 0, 5)), tree.WithValue(tree.Gte, at, events[4990].At),
			{Op: tree.In, Left: at, Value: []any{start, start.Add(time.Hour)}},
		} {
			uses(sought, "by_time", read(compile.Options{}, func(q *tree.Select) { q.Where = where }).Statement)
		}
		if db.Kind == testdb.SQLite { // with no statistics, as most of its databases have
			db.Exec("DROP TABLE IF EXISTS sqlite_stat1", "DROP TABLE IF EXISTS sqlite_stat4", "DROP INDEX by_time", "CREATE INDEX by_time ON event (at)")
			oneDay := read(compile.Options{}, func(q *tree.Select) { q.Where = tree.WithValue(tree.Eq, at, events[4990].At) })
			require.Contains(t, explain(t, db, oneDay.Statement), "(at>? AND at<?)", "both bounds are searched by")
		}
		children := read(compile.Options{}, func(q *tree.Select) { q.AddIncludes([]any{"Children"}) }).Includes[0]
		for _, count := range []int64{2, 100} {
			var keys []any
			for key := range count {
				keys = append(keys, key)
			}
			st, err := children.Statement(env, keys)
			require.NoError(t, err)
			uses(sought, "by_parent", st)
		}
		env.Schema = (*engine.Engine)(db.Session(session.WithUniformTimes()))
		uses(walked, "by_time", read(compile.Options{}, firstTen("At")).Statement)
	})
}
