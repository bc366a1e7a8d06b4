package fluent_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

func TestTableWithoutAStruct(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE room (name VARCHAR(9), id INTEGER PRIMARY KEY)", "INSERT INTO room VALUES ('hall', 1), ('den', 2)",
			"CREATE TABLE lamp (watts INTEGER, id INTEGER PRIMARY KEY, room_id INTEGER, FOREIGN KEY (room_id) REFERENCES room (id))",
			"INSERT INTO lamp VALUES (40, 1, 1), (60, 2, 1), (NULL, 3, NULL)")
		s, ctx := db.Session(), t.Context()
		lamps, rooms := fluent.Table(s, "lamp"), fluent.Table(s, "room")
		for want, q := range map[string]fluent.Query[fluent.Row]{
			`[{"watts":60,"id":2,"room_id":1}]`:     lamps.WhereOp("Watts", ">", 50),
			`[{"id":3,"watts":null}]`:               lamps.Select("id", "watts").WhereNull("room.name"),
			`[{"name":"hall","watts":60}]`:          rooms.Join("lamp", fluent.Named("lamp.room_id").EqCol(fluent.Named("room.id"))).Select("name", "watts").OrderBy("-watts").Take(1),
			`[{"name":"den"}]`:                      rooms.Select("name").Where(relation.None("lamps")),
			`[{"room_id":1,"total":100,"count":2}]`: lamps.WhereNotNull("room_id").GroupBy("room_id").Select("room_id", fluent.NumOf[int]("watts").Sum().As("total"), fluent.CountAll()),
		} {
			text, err := json.Marshal(rowsOf(t, q))
			require.NoError(t, err)
			require.Equal(t, want, string(text))
		}
		hall, err := rooms.Include(relation.Of("lamps").OrderBy("-watts").Take(1)).Find(ctx, 1)
		require.NoError(t, err)
		require.Equal(t, int64(60), hall.Get("lamps").([]fluent.Row)[0].Get("watts"))

		db.Log.Take()
		for want, q := range map[string]fluent.Query[fluent.Row]{"lamp": fluent.Table(s, "lamb"), "watts": lamps.OrderBy("wats"), "DROP": fluent.Table(s, "lamp; DROP TABLE room")} {
			_, err := q.Get(ctx)
			require.ErrorIs(t, err, fluent.ErrUnknownName)
			require.ErrorContains(t, err, want)
		}
		require.Empty(t, db.Log.Take())
	})
}

func TestAColumnIsAddedOrChangesTypeUnderAPreparedStatement(t *testing.T) {
	type gauge struct {
		bun.BaseModel `bun:"table:gauge"`

		ID    int `bun:",pk"`
		Level string
	}
	retype := map[string][]string{
		testdb.SQLite:    {"ALTER TABLE gauge DROP level", "ALTER TABLE gauge ADD level TEXT DEFAULT '7'"},
		testdb.Postgres:  {"ALTER TABLE gauge ALTER level TYPE TEXT"},
		testdb.MySQL:     {"ALTER TABLE gauge MODIFY level TEXT"},
		testdb.SQLServer: {"ALTER TABLE gauge ALTER COLUMN level NVARCHAR(9)"},
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE gauge (id INTEGER PRIMARY KEY, level INTEGER)", "INSERT INTO gauge VALUES (1, 7)")
		s := db.Session()
		read := func(columns int) {
			t.Helper()
			for range 7 { // PostgreSQL settles on a plan after five runs
				require.Equal(t, []gauge{{ID: 1, Level: "7"}}, rowsOf(t, fluent.From[gauge](s).WhereOp("level", "=", "7")))
				row, err := fluent.Raw[fluent.Row](s, "SELECT * FROM gauge WHERE id = ?", 1).Single(t.Context())
				require.NoError(t, err)
				require.Len(t, row.Columns(), columns)
				require.Len(t, rowsOf(t, fluent.Table(s, "gauge")), 1)
			}
		}
		read(2)
		db.Exec("ALTER TABLE gauge ADD note INTEGER")
		read(3)
		require.Len(t, rowsOf(t, fluent.Table(s, "gauge").WhereNull("note")), 1)
		db.Exec(retype[db.Kind]...)
		read(3)
	})
}

func TestAWriteToATableFindsAColumnThatWasAddedSinceTheCatalogWasRead(t *testing.T) {
	type table = fluent.Query[fluent.Row]
	update := func(q table, column string) (int64, error) { return q.Update(t.Context(), fluent.Named(column).Set(1)) }
	writes := map[string]func(q table, column string) (int64, error){
		"update": func(q table, column string) (int64, error) { return update(q.AllRows(), column) },
		"union": func(q table, column string) (int64, error) {
			return update(fluent.Union(q, q).WhereNull(column), "level")
		},
		"delete": func(q table, column string) (int64, error) { return q.WhereNull(column).Delete(t.Context()) },
		"returned": func(q table, column string) (int64, error) {
			rows, err := fluent.DeleteReturning(t.Context(), q.WhereNull(column))
			return int64(len(rows)), err
		},
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE gauge (id INTEGER PRIMARY KEY, level INTEGER)")
		gauges := fluent.Table(db.Session(), "gauge")
		for name, write := range writes {
			db.Exec("DELETE FROM gauge", "INSERT INTO gauge (id, level) VALUES (1, 7)")
			require.Len(t, rowsOf(t, gauges), 1)
			column := "for_" + name
			db.Exec("ALTER TABLE gauge ADD " + column + " INTEGER")
			n, err := write(gauges, column)
			require.NoError(t, err, name)
			require.EqualValues(t, 1, n, name)
		}
		_, err := update(gauges.AllRows(), "missing")
		require.ErrorIs(t, err, fluent.ErrUnknownName)
	})
}
