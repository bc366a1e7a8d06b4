package catalog_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/test/awkward"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/value"
)

// read uses a transaction, where a second open result set would fail.
func read(t testing.TB, db *testdb.DB) *catalog.Catalog {
	t.Helper()
	tx, err := db.Bun.BeginTx(t.Context(), nil)
	require.NoError(t, err)
	c, err := catalog.Read(t.Context(), tx.Tx, db.Bun.Dialect().Name())
	require.NoError(t, err)
	require.NoError(t, tx.Rollback())
	return c
}

func table(t *testing.T, c *catalog.Catalog, name string) *model.Model {
	t.Helper()
	m, err := c.Table(name)
	require.NoError(t, err)
	return m
}

func namesOf(columns []*model.Column) string {
	var all []string
	for _, c := range columns {
		all = append(all, c.Name)
	}
	return strings.Join(all, ",")
}

func relationsOf(m *model.Model) []string {
	var all []string
	for _, r := range m.Relations {
		all = append(all, r.Name+[...]string{"", "?", "*", "**"}[r.Kind])
	}
	return all
}

func TestRead(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		awkward.Load(t, db.Bun)
		c := read(t, db)
		t.Run("tables", func(t *testing.T) { checkTables(t, c, db) })
		t.Run("columns", func(t *testing.T) { checkColumns(t, c, db.Kind) })
		t.Run("relations", func(t *testing.T) { checkRelations(t, c, db.Kind) })
		t.Run("patterns", func(t *testing.T) { checkPatterns(t, c) })
	})
}

func checkTables(t *testing.T, c *catalog.Catalog, db *testdb.DB) {
	for _, m := range c.Models {
		var columns []string
		for _, column := range m.Columns {
			columns = append(columns, "t."+column.Quoted)
		}
		_, err := db.Bun.DB.ExecContext(t.Context(), "SELECT "+strings.Join(columns, ", ")+" FROM "+m.Quoted+" t")
		assert.NoError(t, err, m.Name)
	}
	assert.Equal(t, "Line No,Order ID", namesOf(table(t, c, "order_details").Keys))
	assert.Empty(t, table(t, c, "HEAP").Keys)
	assert.True(t, table(t, c, "family").View)
	assert.Equal(t, "userlog", table(t, c, "userlog").Name)
	for _, name := range []string{"broken", "sqlite_sequence", "search_data", "reading_low", "pg_class", "no_columns"} {
		_, err := c.Table(name)
		assert.ErrorIs(t, err, fault.ErrUnknownName, name)
	}
	_, err := c.Table("peple")
	assert.ErrorContains(t, err, `did you mean "people"`)
	_, err = c.Table("UserLog")
	assert.ErrorContains(t, err, "user_log or userlog")
	if db.Kind == testdb.Postgres {
		assert.Equal(t, "sales", table(t, c, "sales.post").Schema)
		assert.Empty(t, table(t, c, "public.post").Schema)
		assert.Equal(t, "sales.target", table(t, c, "target").Name)
	}
}

func checkColumns(t *testing.T, c *catalog.Catalog, kind string) {
	m := table(t, c, "kinds")
	kinds := map[string]value.Kind{
		"id": value.Int, "flag": value.Bool, "big": value.Int, "ratio": value.Float, "price": value.Decimal, "label": value.Text,
		"day": value.Time, "moment": value.Time, "clock": value.Other, "data": value.Bytes, "doc": value.JSON, "shape": value.Other,
	}
	switch kind {
	case testdb.Postgres:
		kinds["uid"], kinds["stock"], kinds["scores"], kinds["couple"] = value.UUID, value.Int, value.Array, value.Other
		assert.Equal(t, value.Int, m.Column("scores").Element)
		assert.Equal(t, []string{"sad", "ok", "Happy"}, m.Column("mood").Enum)
		assert.True(t, table(t, c, "extremes").Keys[0].AutoIncrement)
	case testdb.MySQL:
		kinds["huge"], kinds["bit1"], kinds["bits"] = value.Uint, value.Bool, value.Uint
		kinds["shape"] = value.Bytes
		assert.Equal(t, []string{"sad", "ok", "Happy", "it's"}, m.Column("mood").Enum)
	default:
		assert.False(t, table(t, c, "no rowid").Keys[0].AutoIncrement)
	}
	for name, kind := range kinds {
		assert.Equal(t, kind, m.Column(name).Kind, name)
	}
	assert.True(t, m.Column("id").AutoIncrement)
	assert.False(t, table(t, c, "people").Column("id").AutoIncrement)
	assert.True(t, m.Column("state").NotNull && m.Column("state").HasDefault)
	assert.False(t, m.Column("label").NotNull || m.Column("label").HasDefault || m.Column("label").Generated)
	assert.True(t, m.Column("twice").Generated)
}

func checkRelations(t *testing.T, c *catalog.Catalog, kind string) {
	people := strings.Fields("parent followsByFollower* followsByFollowee* likes* children* posts* profile? followees** followers** postsViaLikes**")
	switch kind {
	case testdb.SQLite:
		people = append(people, "noRowids*")
		assert.Equal(t, []string{"person", "airport"}, relationsOf(table(t, c, "no rowid")))
	case testdb.Postgres:
		people = append(people, "salesPosts*")
	}
	assert.ElementsMatch(t, people, relationsOf(table(t, c, "people")))
	assert.Equal(t, []string{"origin", "destinationAirport"}, relationsOf(table(t, c, "flight")))
	assert.Equal(t, []string{"person", "likes*", "peopleViaLikes**"}, relationsOf(table(t, c, "post")))
	assert.Equal(t, []string{"заказы*"}, relationsOf(table(t, c, "顧客")))

	link, err := table(t, c, "shipment").Relation("orderDetail").Link()
	require.NoError(t, err)
	assert.Equal(t, "line,order_no = Line No,Order ID", namesOf(link.From)+" = "+namesOf(link.To))
	link, err = table(t, c, "people").Relation("followers").Link()
	require.NoError(t, err)
	assert.Equal(t, "followee_id to follower_id", namesOf(link.JunctionFrom)+" to "+namesOf(link.JunctionTo))
}

func checkPatterns(t *testing.T, c *catalog.Catalog) {
	chosen, err := c.Select([]string{"f*", "Order_Details"}, []string{"FAMILY"})
	require.NoError(t, err)
	assert.Equal(t, []*model.Model{table(t, c, "Order Details"), table(t, c, "flight"), table(t, c, "follows")}, chosen)
	_, err = c.Select(nil, []string{"secret*"})
	assert.ErrorContains(t, err, `no table matches "secret*"`)

	for pattern, want := range map[string]string{
		"password": "password", "People.parentId": "parent_id", "follows.*": "follower_id,followee_id", "report.csv.id": "id", "g.h": "g.h",
	} {
		columns, err := c.Columns(pattern)
		require.NoError(t, err)
		assert.Equal(t, want, namesOf(columns), pattern)
	}
	_, err = c.Columns("people.pasword")
	assert.ErrorContains(t, err, `did you mean "people.password"`)
}

func TestRelationNames(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Exec(`
		CREATE TABLE categories (id int PRIMARY KEY);
		CREATE TABLE status (code text PRIMARY KEY);
		CREATE TABLE totals (id int PRIMARY KEY);
		CREATE TABLE employee (employeeid int PRIMARY KEY, reports_to int REFERENCES employee, items int);
		CREATE TABLE items (
			id int PRIMARY KEY, id_category int REFERENCES categories, status text REFERENCES status, status_ref int,
			total_id int REFERENCES totals, ownerid int REFERENCES employee, FOREIGN KEY (ownerid) REFERENCES employee (employeeid))`)
	c := read(t, db)
	assert.Equal(t, []string{"category", "statusRef2", "totalRef", "owner"}, relationsOf(table(t, c, "items")))
	assert.Equal(t, []string{"reportsToEmployee", "employees*", "itemsByOwner*"}, relationsOf(table(t, c, "employee")))
}

func TestReadSkipsWhatTheUserMayNotRead(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	tx, err := db.Bun.BeginTx(t.Context(), nil) // never committed, so the role does not outlive the test
	require.NoError(t, err)
	defer func() { require.NoError(t, tx.Rollback()) }()
	_, err = tx.ExecContext(t.Context(), `
		CREATE TABLE vault (id int PRIMARY KEY);
		CREATE TABLE account (id int PRIMARY KEY, pin int, vault_id int REFERENCES vault);
		CREATE ROLE sesame_catalog_reader;
		GRANT SELECT (id, vault_id) ON account TO sesame_catalog_reader;
		SET LOCAL ROLE sesame_catalog_reader`)
	require.NoError(t, err)
	c, err := catalog.Read(t.Context(), tx.Tx, db.Bun.Dialect().Name())
	require.NoError(t, err)
	require.Len(t, c.Models, 1)
	assert.Equal(t, "id,vault_id", namesOf(c.Models[0].Columns))
	assert.Equal(t, "id", namesOf(c.Models[0].Keys))
	assert.Empty(t, c.Models[0].Relations)
}

func BenchmarkRead1000Tables(b *testing.B) {
	for _, kind := range []string{testdb.SQLite, testdb.Postgres, testdb.MySQL} {
		b.Run(kind, func(b *testing.B) {
			db := testdb.New(b, kind)
			for i := range 1000 {
				db.Exec(fmt.Sprintf(`CREATE TABLE t%dx (id int PRIMARY KEY, name varchar(20) UNIQUE, note text, day date, owner_id int,
					FOREIGN KEY (owner_id) REFERENCES t%dx (id))`, i, i/2))
			}
			for b.Loop() {
				require.Len(b, read(b, db).Models, 1000)
			}
		})
	}
}
