package property

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// A large insert reads its fields, binds NULL and finds its keys in faster ways than a small one. These tests hold them equal.

// smallInsert is a number of rows for which none of those ways is taken.
const smallInsert = 15

type Crate struct {
	ID     int64 `bun:",pk,autoincrement"`
	Label  string
	Weight int64 `bun:",nullzero"`
	Ratio  float64
	Note   *string
	Shelf  *string
	Stamp  *string
}

func crates(seed, count int) []*Crate {
	d, rows := roll(seed, 0), make([]*Crate, count)
	for i := range rows {
		rows[i] = &Crate{
			Label: fmt.Sprint(d.text(), i), Weight: pick(d, d.small(), pick(d, bigs...)), Ratio: d.ratio(),
			Note: maybe(d, pick(d, d.text(), "", `a"\`)), Shelf: maybe(d, "high"), Stamp: maybe(d, d.text()),
		}
	}
	return rows
}

// insertedCrates is the rows as they were written back, and as they are stored.
type insertedCrates struct {
	Given  []*Crate
	Stored []Crate
}

// insertCrates makes the table anew, and fills it by inserts of a size. It also returns the statements of those.
func insertCrates(t *testing.T, db *testdb.DB, schema []string, rows []*Crate, size int) (insertedCrates, []string) {
	db.Exec("DROP TABLE IF EXISTS crates")
	db.Exec(schema...)
	s := db.Session()
	db.Log.Take()
	require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
		for batch := range slices.Chunk(rows, size) {
			if err := fluent.Insert(ctx, s, batch...); err != nil {
				return err
			}
		}
		return nil
	}))
	statements := slices.DeleteFunc(db.Log.Take(), func(sql string) bool { return !strings.HasPrefix(sql, "INSERT") })
	stored, err := fluent.From[Crate](s).OrderBy("id").Get(t.Context())
	require.NoError(t, err)
	return insertedCrates{rows, stored}, statements
}

const crateColumns = ", label varchar(200), weight bigint, ratio double precision, note varchar(200), " +
	"shelf varchar(9) DEFAULT 'NULL', stamp varchar(200))"

func TestLargeInsertEqualsSmallOnes(t *testing.T) {
	keys := map[string]string{testdb.SQLite: "INTEGER", testdb.Postgres: "bigserial", testdb.MySQL: "bigint AUTO_INCREMENT"}
	for kind, key := range keys {
		t.Run(kind, func(t *testing.T) {
			db := testdb.New(t, kind)
			schema := []string{"CREATE TABLE crates (id " + key + " PRIMARY KEY" + crateColumns}
			isMariaDB := kind == testdb.MySQL && !db.IsMySQLItself()
			count := 150
			if isMariaDB {
				count = 1020 // a full statement, and a short one
				schema = append(schema, "CREATE TRIGGER stamps BEFORE INSERT ON crates FOR EACH ROW SET NEW.stamp = COALESCE(NEW.stamp, 'new')")
			}
			small, _ := insertCrates(t, db, schema, crates(1, count), smallInsert)
			large, _ := insertCrates(t, db, schema, crates(1, count), count)
			require.Equal(t, small.Stored, large.Stored)
			if kind == testdb.MySQL && !isMariaDB { // where a small insert reads only its keys back
				for i, row := range large.Given {
					require.Equal(t, small.Given[i].ID, row.ID)
				}
				return
			}
			require.Equal(t, small.Given, large.Given)

			if isMariaDB {
				rows := crates(2, count)
				for _, row := range rows {
					row.Shelf = new("high")
				}
				_, statements := insertCrates(t, db, schema, rows, count)
				require.NotContains(t, statements[0], "DEFAULT")
			}
		})
	}
}

func TestLargeInsertCountsRowIDsOnlyWhereTheyFollow(t *testing.T) {
	const count = 320
	table := func(key string) string { return "CREATE TABLE crates (id " + key + crateColumns }
	plain := table("INTEGER PRIMARY KEY")
	db := testdb.New(t, testdb.SQLite)
	for name, c := range map[string]struct {
		schema []string
		counts bool
	}{
		"plain":         {[]string{plain}, true},
		"negative keys": {[]string{plain, "INSERT INTO crates (id) VALUES (-200)"}, true},
		"autoincrement": {[]string{table("INTEGER PRIMARY KEY AUTOINCREMENT"), "INSERT INTO crates (id) VALUES (70)", "DELETE FROM crates"}, true},
		"a trigger": {[]string{plain, "CREATE TRIGGER copies AFTER INSERT ON Crates WHEN NEW.id % 7 = 0 " +
			"BEGIN INSERT INTO crates (label) VALUES ('copy'); END"}, false},
		"a conflict clause": {[]string{table("INTEGER PRIMARY KEY, kind DEFAULT 1 UNIQUE ON CONFLICT REPLACE")}, false},
		"no rowid alias":    {[]string{table("INT PRIMARY KEY DEFAULT (random())")}, false},
		"a descending key":  {[]string{table("INTEGER PRIMARY KEY DESC DEFAULT (random())")}, false},
		"another key":       {[]string{table("INTEGER DEFAULT (random()), own INTEGER PRIMARY KEY")}, false},
		"without rowid":     {[]string{table("INTEGER PRIMARY KEY DEFAULT (random())") + " WITHOUT ROWID"}, false},
		"the largest rowid": {[]string{plain, fmt.Sprintf("INSERT INTO crates (id) VALUES (%d)", math.MaxInt64-150)}, false},
	} {
		inserted, statements := insertCrates(t, db, c.schema, crates(3, count), count)
		require.Equal(t, c.counts, !strings.Contains(statements[len(statements)-1], "RETURNING"), name)
		labels := map[int64]string{}
		for _, row := range inserted.Stored {
			labels[row.ID] = row.Label
		}
		if name == "a conflict clause" { // each row has replaced the one before it
			inserted.Given = inserted.Given[count-1:]
		}
		for _, row := range inserted.Given {
			require.Equal(t, row.Label, labels[row.ID], name)
		}
	}
}

func TestLargeInsertThatFailsLeavesNothing(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Exec("CREATE TABLE crates (id INTEGER PRIMARY KEY"+crateColumns, "CREATE UNIQUE INDEX by_label ON crates (label)")
	s := db.Session()
	for name, spoil := range map[string]func(rows []*Crate){
		"a duplicate":    func(rows []*Crate) { rows[310].Label = rows[0].Label },
		"a NUL":          func(rows []*Crate) { rows[310].Note = new("a\x00") },
		"no UTF-8":       func(rows []*Crate) { rows[310].Label = "\xff" },
		"no number":      func(rows []*Crate) { rows[310].Ratio = math.NaN() },
		"a field's name": func(rows []*Crate) { rows[310].Note = &fluent.Fields[Crate]().Label },
	} {
		rows := crates(4, 320)
		spoil(rows)
		small, large := fluent.Insert(t.Context(), s, rows[0], rows[310]), fluent.Insert(t.Context(), s, rows...)
		require.Error(t, small, name)
		require.EqualError(t, large, small.Error(), name)
		require.False(t, slices.ContainsFunc(rows, func(row *Crate) bool { return row.ID != 0 }), name)
	}

	type tinyCrate struct {
		bun.BaseModel `bun:"table:crates"`

		ID    int8 `bun:",pk,autoincrement"`
		Ratio float64
	}
	rows := make([]*tinyCrate, 320)
	for i := range rows {
		rows[i] = new(tinyCrate)
	}
	require.ErrorContains(t, fluent.Insert(t.Context(), s, rows...), "cannot take its key")
	require.Zero(t, rows[0].ID)

	left, err := fluent.From[Crate](s).Count(t.Context())
	require.NoError(t, err)
	require.Zero(t, left)
}
