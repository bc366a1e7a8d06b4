package property

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
	"github.com/sesame-orm/sesame/softdelete"
)

// world is a database and the same rows in memory.
type world struct {
	db      *testdb.DB
	session *session.Session
	rows    map[string][]*row // by table, in the order of their keys
}

type row struct {
	Data
	deleted  bool
	document any               // what Extra holds
	related  map[string][]edge // by relation
	cells    []any             // by output of a projection
}

// edge leads to a related row, perhaps through a row of the junction table.
type edge struct{ to, junction *row }

type tenantKey struct{}

func currentTenant(ctx context.Context) (int64, error) {
	tenant, ok := ctx.Value(tenantKey{}).(int64)
	if !ok {
		return 0, errors.New("no tenant")
	}
	return tenant, nil
}

func newWorld(t testing.TB, db *testdb.DB) *world {
	// Text gets a collation that orders by code point and keeps trailing spaces, as Go does.
	textType, timeType, jsonType := "TEXT", "TIMESTAMP", "JSON"
	switch db.Kind {
	case testdb.Postgres:
		textType = `TEXT COLLATE "C"`
		timeType, jsonType = "TIMESTAMPTZ", "JSONB"
	case testdb.MySQL:
		var collation string
		require.NoError(t, db.Bun.NewRaw(`SELECT IF(VERSION() LIKE '%MariaDB%', 'utf8mb4_nopad_bin', 'utf8mb4_0900_bin')`).Scan(t.Context(), &collation))
		textType = "VARCHAR(40) COLLATE " + collation
		timeType = "DATETIME(6)"
	case testdb.SQLServer:
		t.Skip("SQL Server has no collation that tells trailing spaces apart")
	}
	types := strings.NewReplacer("$text", textType, "$time", timeType, "$json", jsonType)
	const data = `id BIGINT PRIMARY KEY, tenant_id BIGINT NOT NULL, name $text NOT NULL, note $text, age BIGINT NOT NULL, score INTEGER,
		big BIGINT NOT NULL, ratio DOUBLE PRECISION, price DECIMAL(8,2) NOT NULL, active BOOLEAN, seen $time, extra $json`
	for _, definition := range []string{
		"team (" + data + ", gone BOOLEAN, parent_id BIGINT)",
		"person (" + data + ", deleted_at $time, team_id BIGINT)",
		"post (" + data + ", person_id BIGINT, tag_code $text)",
		"tag (" + data + ", deleted_at $time, code $text NOT NULL UNIQUE, owner_id BIGINT UNIQUE)",
		"person_tag (person_id BIGINT, tag_id BIGINT, tenant_id BIGINT NOT NULL, deleted_at $time, PRIMARY KEY (person_id, tag_id))",
	} {
		db.Exec("CREATE TABLE " + types.Replace(definition))
	}
	return &world{db: db, session: db.Open(session.WithModels((*PersonTag)(nil)),
		session.Tenant("tenant_id", currentTenant), softdelete.Flag(&fluent.Fields[Team]().Gone))}
}

// fill replaces all rows. Some keys are NULL, and some lead to no row, a deleted one or another tenant's.
func (w *world) fill(t testing.TB, d dice) {
	w.rows = map[string][]*row{}
	stored := map[string][][]any{}
	for _, name := range []string{"team", "person", "post", "tag"} {
		for id := range map[string]int{"team": 8, "person": 14, "post": 20, "tag": 8}[name] {
			r := &row{Data: d.data(id), deleted: tables[name].softDeletes && d.oneIn(5), related: map[string][]edge{}}
			w.rows[name] = append(w.rows[name], r)
		}
	}
	store := func(name string, r *row, more ...any) {
		seen := orNil(r.Seen)
		if r.Seen != nil && w.db.Kind == testdb.SQLite {
			seen = d.storedTime(*r.Seen)
		}
		var extra any
		if !d.oneIn(6) {
			r.document = d.document(2)
			extra = asJSON(r.document)
		}
		stored[name] = append(stored[name], append([]any{r.ID, r.TenantID, r.Name, r.Note, r.Age, r.Score, r.Big, r.Ratio, r.Price, r.Active, seen, extra}, more...))
	}
	deletedAt := func(r *row) any {
		at := d.time() // drawn for every row, so that deleting one does not change the later draws
		if !r.deleted {
			return nil
		}
		return at
	}
	// refer links a row to one of a table, both ways, and returns that one's key.
	refer := func(from *row, forth, target, back string) *int64 {
		id := maybe(d, d.Int64N(int64(len(w.rows[target]))+1))
		if id != nil && *id < int64(len(w.rows[target])) {
			connect(from, forth, w.rows[target][*id], back, nil)
		}
		return id
	}
	codes := []string{"a", "A", "a ", "", "é", `"\`, "NULL", "1", "no such code"}
	for _, r := range w.rows["team"] {
		gone := pick[any](d, false, nil)
		if r.deleted {
			gone = true
		}
		store("team", r, gone, refer(r, "Parent", "team", "Children"))
	}
	for _, r := range w.rows["person"] {
		store("person", r, deletedAt(r), refer(r, "Team", "team", "People"))
		for _, tag := range w.rows["tag"] {
			junction := (&row{Data: d.data(0), deleted: d.oneIn(5)})
			if d.oneIn(3) {
				connect(r, "Tags", tag, "People", junction)
				connect(r, "Follows", w.rows["person"][tag.ID], "Followers", junction)
				stored["person_tag"] = append(stored["person_tag"], []any{r.ID, tag.ID, junction.TenantID, deletedAt(junction)})
			}
		}
	}
	for _, r := range w.rows["post"] {
		var code any
		if id := refer(r, "Tag", "tag", "Posts"); id != nil {
			code = codes[*id]
		}
		store("post", r, refer(r, "Person", "person", "Posts"), code)
		for _, other := range w.rows["post"] {
			if r.Note != nil && *r.Note == other.Name {
				connect(r, "Echoes", other, "Echoed", nil)
			}
		}
	}
	owners := d.Perm(len(w.rows["person"]))
	for i, r := range w.rows["tag"] {
		connect(w.rows["person"][owners[i]], "Badge", r, "Owner", nil)
		store("tag", r, deletedAt(r), codes[i], owners[i])
	}
	for _, name := range []string{"team", "person", "post", "tag", "person_tag"} {
		rows := stored[name]
		d.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		tuples := slices.Repeat([]string{"(?" + strings.Repeat(", ?", len(rows[0])-1) + ")"}, len(rows))
		w.db.Exec("DELETE FROM " + name)
		_, err := w.db.Bun.ExecContext(t.Context(), "INSERT INTO "+name+" VALUES "+strings.Join(tuples, ", "), slices.Concat(rows...)...)
		require.NoError(t, err)
		if w.db.Kind == testdb.Postgres { // or it expects large tables, and compiles each statement to machine code
			w.db.Exec("VACUUM ANALYZE " + name)
		}
	}
}

func connect(from *row, forth string, to *row, back string, junction *row) {
	from.related[forth] = append(from.related[forth], edge{to, junction})
	to.related[back] = append(to.related[back], edge{from, junction})
}

const casesPerFill = 100

// eachCase runs check on each case. A case's number alone decides its choices and its rows.
func (w *world) eachCase(t *testing.T, quick int, check func(context.Context, *generator) error) {
	eachNumber(t, quick, func(number int) error {
		if w.rows == nil || number%casesPerFill == 0 {
			w.fill(t, roll(number/casesPerFill, 0))
		}
		g := &generator{dice: roll(number, 1), world: w}
		g.tenant = pick[int64](g.dice, 1, 1, 1, 1, 1, 1, 1, 2)
		err := check(context.WithValue(t.Context(), tenantKey{}, g.tenant), g)
		statements := w.db.Log.Take()
		if err != nil {
			return fmt.Errorf("%w\n%.3000s", err, strings.Join(statements, "\n"))
		}
		return nil
	})
}
