package resilience

import (
	"context"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Shop struct {
	ID   int64 `bun:",pk"`
	Code int64
}

// shops makes nine shops. Each has a shelf with a box on it, a clerk, and a sign with a lamp.
func shops(db *testdb.DB) {
	db.Exec(
		"CREATE TABLE shops (id int PRIMARY KEY, code int UNIQUE)",
		"CREATE TABLE shelves (id int PRIMARY KEY, ref int, FOREIGN KEY (ref) REFERENCES shops (id) ON DELETE CASCADE)",
		"CREATE TABLE boxes (id int PRIMARY KEY, ref int, FOREIGN KEY (ref) REFERENCES shelves (id) ON DELETE CASCADE)",
		"CREATE TABLE clerks (id int PRIMARY KEY, ref int, FOREIGN KEY (ref) REFERENCES shops (id) ON DELETE SET NULL)",
		"CREATE TABLE signs (id int PRIMARY KEY, ref int UNIQUE, FOREIGN KEY (ref) REFERENCES shops (code) ON DELETE SET NULL ON UPDATE CASCADE)",
		"CREATE TABLE lamps (id int PRIMARY KEY, ref int, FOREIGN KEY (ref) REFERENCES signs (ref) ON UPDATE CASCADE)",
		"CREATE TABLE leases (id int PRIMARY KEY, ref int, FOREIGN KEY (ref) REFERENCES shops (id))",
		"INSERT INTO shops VALUES (1, 1), (2, 2), (3, 3), (4, 4), (5, 5), (6, 6), (7, 7), (8, 8), (9, 9)",
	)
	for _, table := range []string{"shelves", "boxes", "clerks", "signs", "lamps"} {
		db.Exec("INSERT INTO " + table + " SELECT id, id FROM shops")
	}
}

// changedBy checks that the cache is right about each table after a write, and that it has dropped only those that changed.
func changedBy(t *testing.T, s *session.Session, tables []string, write func() error) (changed []string) {
	t.Helper()
	read := func(table string, ttl time.Duration) []fluent.Row {
		rows, err := fluent.Table(s, table).OrderBy("id").Cached(ttl).Get(t.Context())
		require.NoError(t, err)
		return rows
	}
	before := map[string][]fluent.Row{}
	for _, table := range tables {
		before[table] = read(table, time.Hour)
	}
	require.NoError(t, write())
	for _, table := range tables {
		want, hits := read(table, 0), s.CacheStats().Hits
		assert.Equal(t, want, read(table, time.Hour), table)
		if assert.ObjectsAreEqual(want, before[table]) {
			assert.Equal(t, hits+1, s.CacheStats().Hits, "%s is still cached", table)
		} else {
			changed = append(changed, table)
		}
	}
	assert.Zero(t, s.CacheStats().Errors)
	return changed
}

func TestAForeignKeysActionInvalidates(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		shops(db)
		reader, s, ctx := db.Session(session.WithCache(store)), db.Session(session.WithCache(store)), t.Context()
		api := autoquery.New(s)
		require.NoError(t, autoquery.Expose[Shop](api, "/shops", autoquery.Writable(func(*autoquery.Request) error { return nil }, autoquery.Delete)))
		tables := []string{"shelves", "boxes", "clerks", "signs", "lamps", "leases"}
		for name, write := range map[string]func() error{
			"fluent": func() error { return fluent.Delete(ctx, s, &Shop{ID: 1}) },
			"a transaction": func() error {
				return s.InTx(ctx, func(ctx context.Context) error {
					return second(fluent.Table(s, "shops").WhereOp("id", "=", 2).Delete(ctx))
				})
			},
			"bun": func() error { return second(s.Bun(ctx).NewDelete().Model(&Shop{ID: 3}).WherePK().Exec(ctx)) },
			"raw": func() error {
				db.Exec("DELETE FROM shops WHERE id = 4")
				return s.Invalidate(ctx, "shops")
			},
			"HTTP": func() error {
				response := httptest.NewRecorder()
				api.ServeHTTP(response, httptest.NewRequestWithContext(ctx, http.MethodDelete, "/shops/5", nil))
				assert.Less(t, response.Code, 300, response.Body.String())
				return nil
			},
		} {
			assert.Equal(t, tables[:5], changedBy(t, reader, tables, write), "a delete by %s", name)
		}
		for name, write := range map[string]func() error{
			"fluent": func() error { return fluent.Update(ctx, s, &Shop{ID: 6, Code: 60}) },
			"upsert": func() error { return fluent.Upsert(ctx, s, &Shop{ID: 7, Code: 70}) },
			"bun":    func() error { return second(s.Bun(ctx).NewUpdate().Model(&Shop{ID: 8, Code: 80}).WherePK().Exec(ctx)) },
		} {
			assert.Equal(t, []string{"signs", "lamps"}, changedBy(t, reader, tables, write), "an update by %s", name)
		}
		assert.Empty(t, changedBy(t, reader, tables, func() error { return fluent.Insert(ctx, s, &Shop{ID: 10, Code: 10}) }))
	})
}

func TestAForeignKeyThatIsNewerThanTheSessionIsFollowed(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		stock(t, db.Bun)
		s, ctx := db.Session(session.WithCache(cache.Memory(1<<20))), t.Context()
		cachedPrice(ctx, t, s)
		action := "SET DEFAULT"
		if db.Kind == testdb.MySQL { // InnoDB has no such action
			action = "SET NULL"
		}
		const create = "CREATE TABLE notes (id int PRIMARY KEY, ref bigint DEFAULT 3, FOREIGN KEY (ref) REFERENCES books (id) ON DELETE "
		db.Exec(create+action+")", "INSERT INTO notes VALUES (1, 1)")
		notes := []string{"notes"}
		assert.Equal(t, notes, changedBy(t, s, notes, func() error { return fluent.Delete(ctx, s, &Book{ID: 1}) }))

		for _, statement := range []string{"DROP TABLE notes", strings.Replace(create, "books", "tags", 1) + "CASCADE)", "INSERT INTO notes VALUES (1, 1)"} {
			require.NoError(t, second(s.Bun(ctx).ExecContext(ctx, statement)))
		}
		assert.Equal(t, notes, changedBy(t, s, notes, func() error { return fluent.Delete(ctx, s, &Tag{ID: 1}) }))
	})
}

func TestAForeignKeyThatAnotherProgramAddsIsFollowedAfterAMinute(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, ctx, notes := open(t, "sqlite::memory:", session.WithCache(cache.Memory(1<<20))), t.Context(), []string{"notes"}
		stock(t, s.DB())
		execute(t, s, "CREATE TABLE notes (id int PRIMARY KEY)")
		read := fluent.Table(s, "notes").Cached(time.Hour)
		require.NoError(t, second(read.Get(ctx)))
		execute(t, s, "DROP TABLE notes", "CREATE TABLE notes (id int PRIMARY KEY REFERENCES books ON DELETE CASCADE)", "INSERT INTO notes VALUES (1)")
		time.Sleep(time.Minute)
		require.NoError(t, second(read.Get(ctx)))
		synctest.Wait()
		assert.Equal(t, notes, changedBy(t, s, notes, func() error { return fluent.Delete(ctx, s, &Book{ID: 1}) }))
	})
}

type attachedPost struct {
	bun.BaseModel `bun:"table:aux.posts"`
	ID            int64 `bun:",pk"`
}

func TestSQLitesOwnWaysToCascade(t *testing.T) {
	s, ctx := open(t, "sqlite::memory:", session.WithCache(cache.Memory(1<<20)), session.WithMaxConnections(1)), t.Context()
	execute(t, s, "CREATE TABLE shops (id int PRIMARY KEY, code int UNIQUE ON CONFLICT REPLACE)", "INSERT INTO shops VALUES (1, 1)",
		"CREATE TABLE notes (id int REFERENCES SHOPS ON DELETE CASCADE)", "INSERT INTO notes VALUES (1)",
		"ATTACH ':memory:' AS aux", "CREATE TABLE aux.blogs (id int PRIMARY KEY)", "INSERT INTO aux.blogs VALUES (1)",
		"CREATE TABLE aux.posts (id int REFERENCES blogs ON DELETE CASCADE)", "INSERT INTO aux.posts VALUES (1)")
	notes := []string{"notes"}
	assert.Equal(t, notes, changedBy(t, s, notes, func() error { return fluent.Insert(ctx, s, &Shop{ID: 2, Code: 1}) }))
	posts := fluent.From[attachedPost](s).Cached(time.Hour)
	assert.Equal(t, results(int64(1), nil), results(posts.Count(ctx)))
	require.NoError(t, second(s.Bun(ctx).NewDelete().Table("aux.blogs").Where("id = 1").Exec(ctx)))
	assert.Equal(t, results(int64(0), nil), results(posts.Count(ctx)))
}

type shopFront struct {
	bun.BaseModel `bun:"table:shop_fronts"`
	ID            int64 `bun:",pk"`
}

func TestAViewAndItsTableInvalidateEachOther(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		shops(db)
		db.Exec("CREATE VIEW open_shops AS SELECT id FROM shops", "CREATE VIEW shop_fronts AS SELECT id FROM open_shops",
			"CREATE VIEW rents AS SELECT l.id FROM leases AS l JOIN shops AS s ON s.id = l.ref")
		if db.Kind == testdb.SQLite {
			db.Exec("CREATE TRIGGER closing INSTEAD OF DELETE ON shop_fronts BEGIN DELETE FROM shops WHERE id = old.id; END")
		}
		s, ctx := db.Session(session.WithCache(cache.Memory(1<<20))), t.Context()
		fronts := fluent.From[shopFront](s).Cached(time.Hour)
		assert.Equal(t, results(int64(9), nil), results(fronts.Count(ctx)))
		require.NoError(t, fluent.Delete(ctx, s, &Shop{ID: 1}))
		assert.Equal(t, results(int64(8), nil), results(fronts.Count(ctx)))

		tables := []string{"shops", "boxes", "leases"}
		assert.Equal(t, tables[:2], changedBy(t, s, tables, func() error {
			return second(s.Bun(ctx).NewDelete().Table("shop_fronts").Where("id = 2").Exec(ctx))
		}))
	})
}

type lowSale struct {
	bun.BaseModel `bun:"table:area.sales_low"`
	ID            int64 `bun:",pk"`
}

func TestAPartitionAndItsTableInvalidateEachOther(t *testing.T) {
	db, ctx := testdb.New(t, testdb.Postgres), t.Context()
	db.Exec("CREATE SCHEMA area", "CREATE TABLE sales (id int PRIMARY KEY) PARTITION BY RANGE (id)",
		"CREATE TABLE sales_all PARTITION OF sales FOR VALUES FROM (0) TO (100) PARTITION BY RANGE (id)",
		"CREATE TABLE area.sales_low PARTITION OF sales_all FOR VALUES FROM (0) TO (10)",
		"CREATE TABLE area.items (id int REFERENCES sales ON DELETE CASCADE)",
		"CREATE TABLE animals (id int)", "CREATE TABLE dogs () INHERITS (animals)",
		"INSERT INTO sales VALUES (1), (2), (3)", "INSERT INTO area.items VALUES (1), (2), (3)", "INSERT INTO dogs VALUES (1), (2)")
	s := db.Session(session.WithCache(cache.Memory(1 << 20)))
	deleteFrom := func(table string, id int) func() error {
		return func() error { return second(fluent.Table(s, table).WhereOp("id", "=", id).Delete(ctx)) }
	}
	tables := []string{"sales", "area.items", "animals", "dogs"}
	assert.Equal(t, tables[:2], changedBy(t, s, tables, func() error { return fluent.Delete(ctx, s, &lowSale{ID: 1}) }))
	assert.Equal(t, tables[2:], changedBy(t, s, tables, deleteFrom("animals", 1)))
	assert.Equal(t, tables[2:], changedBy(t, s, tables, deleteFrom("dogs", 2)))
	low := fluent.From[lowSale](s).OrderBy("id").Cached(time.Hour)
	assert.Equal(t, results([]lowSale{{ID: 2}, {ID: 3}}, nil), results(low.Get(ctx)))
	require.NoError(t, deleteFrom("sales", 2)())
	assert.Equal(t, results([]lowSale{{ID: 3}}, nil), results(low.Get(ctx)))
}

func TestAWriteToAnotherMySQLDatabaseInvalidatesThere(t *testing.T) {
	there, here, ctx := testdb.New(t, testdb.MySQL), testdb.New(t, testdb.MySQL), t.Context() // here refers to there, so is dropped first
	shops(there)
	u, err := url.Parse(there.URL)
	require.NoError(t, err)
	other, store := u.Path[1:], session.WithCache(cache.Memory(1<<20))
	here.Exec("CREATE TABLE shops (id int PRIMARY KEY)", "CREATE VIEW far_boxes AS SELECT id FROM "+other+".boxes",
		"CREATE TABLE ads (id int PRIMARY KEY, FOREIGN KEY (id) REFERENCES "+other+".shelves (id) ON DELETE CASCADE)",
		"INSERT INTO ads VALUES (1), (2), (3), (4)")
	// A model takes the other database's name from a tag, so the struct is given a table after bun has read it.
	table := here.Bun.Table(reflect.TypeFor[Shop]())
	table.Name = other + ".shops"
	table.SQLName = schema.Safe("`" + other + "`.`shops`")
	table.SQLNameForSelects = table.SQLName
	near, far := here.Session(store), there.Session(store)

	tables := []string{"shops", "boxes", "leases"}
	assert.Equal(t, tables[:2], changedBy(t, far, tables, func() error { return fluent.Delete(ctx, near, &Shop{ID: 1}) }))
	assert.Equal(t, tables[:2], changedBy(t, far, tables, func() error {
		return second(near.Bun(ctx).NewDelete().Table(other + ".shops").Where("id = 2").Exec(ctx))
	}))
	assert.Equal(t, tables[:2], changedBy(t, far, tables, func() error {
		there.Exec("DELETE FROM shops WHERE id = 3")
		return near.Invalidate(ctx, "`"+other+"`.`shops`")
	}))
	assert.Equal(t, tables[:1], changedBy(t, far, tables[:1], func() error {
		return second(near.Bun(ctx).NewUpdate().Table(other+".shops", "ads").Set("code = 90").Where("shops.id = 9").Exec(ctx))
	}))

	farShops := fluent.From[Shop](near).Cached(time.Hour)
	assert.Equal(t, results(int64(6), nil), results(farShops.Count(ctx)))
	tables = []string{"ads", "far_boxes", "shops"}
	assert.Equal(t, tables[:2], changedBy(t, near, tables, func() error { return fluent.Delete(ctx, far, &Shop{ID: 4}) }))
	assert.Equal(t, results(int64(5), nil), results(farShops.Count(ctx)))
}
