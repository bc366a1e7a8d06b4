package compile_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

// Many people share a club, so a path from a person to a club and on to its members searches a club again and again.
type (
	club[K any] struct {
		bun.BaseModel `bun:"table:club"`

		ID      int64 `bun:",pk"`
		Code    K
		Region  int64
		Members []person[K] `bun:"rel:has-many,join:code=code"`
		Locals  []person[K] `bun:"rel:has-many,join:code=code,join:region=region"`
		Seniors []person[K] `bun:"rel:has-many,join:code=code,join_on:id > 3"`
		Distant []person[K] `bun:"rel:has-many,join:code=code,join_on:region <> club.region"`
	}
	person[K any] struct {
		bun.BaseModel `bun:"table:person"`

		ID     int64  `bun:",pk"`
		Email  string `bun:",unique"`
		Code   K
		Region int64
		Club   *club[K] `bun:"rel:belongs-to,join:code=code"`
		Local  *club[K] `bun:"rel:belongs-to,join:code=code,join:region=region"`
	}
)

func usesSets[T any](t *testing.T, q fluent.Query[T]) bool {
	t.Helper()
	sql, _, err := q.ToSQL(t.Context())
	require.NoError(t, err)
	return strings.Contains(sql, " IN (SELECT ")
}

func TestSetsFindWhatExistsFinds(t *testing.T) {
	t.Run("text", func(t *testing.T) {
		types := []string{"TEXT", "TEXT COLLATE NOCASE", "TEXT COLLATE RTRIM", "NUMERIC", "BLOB"}
		compareWithExists[string](t, types, "'a'", "'A'", "'a '", "'1'", "1", "'01'", "NULL")
	})
	t.Run("integers", func(t *testing.T) {
		compareWithExists[int64](t, []string{"INTEGER", "TEXT", "REAL", "BLOB"}, "1", "'01'", "1.0", "2", "'1'", "NULL")
	})
	t.Run("times", func(t *testing.T) {
		compareWithExists[time.Time](t, []string{"TIMESTAMP", "TEXT"},
			"'2020-01-01 12:00:00'", "'2020-01-01T13:00:00+01:00'", "'2020-01-01 13:00:00'", "'2020-01-02'", "NULL")
	})
}

// nestsSteps reports whether a query has no join, which the steps of a path otherwise are.
func nestsSteps[T any](t *testing.T, q fluent.Query[T]) bool {
	t.Helper()
	sql, _, err := q.ToSQL(t.Context())
	require.NoError(t, err)
	return !strings.Contains(sql, " JOIN ")
}

func TestNestedStepsFindWhatJoinsFind(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	db.Exec("CREATE TABLE club (id int PRIMARY KEY, region int, code int)", "CREATE TABLE person (id int PRIMARY KEY, region int, code int)",
		"INSERT INTO club VALUES (1, 1, 1), (2, 2, 2), (3, NULL, 3), (4, 1, NULL)",
		"INSERT INTO person VALUES (1, 1, 1), (2, 2, 1), (3, NULL, 3), (4, 2, 2), (5, 1, NULL), (6, 1, 1), (7, 1, 9)")
	people, id := fluent.From[person[int64]](db.Session()).OrderBy("id"), fluent.ColOf[int64]("id")
	for _, path := range []string{"Club.Members", "Local.Locals", "Club.Seniors", "Club.Members.Local.Locals"} {
		tests := map[string]func(fluent.Cond) fluent.Cond{
			"Any":  func(c fluent.Cond) fluent.Cond { return relation.Any(path, c) },
			"None": func(c fluent.Cond) fluent.Cond { return relation.None(path, c) },
			"All":  func(c fluent.Cond) fluent.Cond { return relation.All(path, c) },
		}
		for name, test := range tests {
			for least := range int64(8) {
				nested := people.Where(test(id.Gt(least)))
				joined := people.Where(test(fluent.And(id.Gt(least), fluent.SQL("1 = 1"))))
				require.True(t, nestsSteps(t, nested), name)
				require.False(t, nestsSteps(t, joined), name)
				expected, err := fluent.Pluck(t.Context(), joined, id)
				require.NoError(t, err)
				got, err := fluent.Pluck(t.Context(), nested, id)
				require.NoError(t, err)
				require.Equal(t, expected, got, "%s of %s above %d", name, path, least)
			}
		}
	}
}

// compareWithExists gives the two ends of a relation each pair of types, and a row for each code.
func compareWithExists[K any](t *testing.T, types []string, codes ...string) {
	db := testdb.New(t, testdb.SQLite)
	for _, clubType := range types {
		for _, personType := range types {
			db.Exec("DROP TABLE IF EXISTS club", "DROP TABLE IF EXISTS person",
				"CREATE TABLE club (id INTEGER PRIMARY KEY, region INTEGER, code "+clubType+")",
				"CREATE TABLE person (id INTEGER PRIMARY KEY, region INTEGER, code "+personType+")",
				"CREATE INDEX by_code ON person (code)")
			for i, code := range codes {
				region := []string{"1", "1", "2", "NULL"}[i%4]
				db.Exec(fmt.Sprintf("INSERT INTO person VALUES (%d, %s, %s)", i+1, region, code))
				if i != 1 { // so that one code finds a club only by its collation or its affinity
					db.Exec(fmt.Sprintf("INSERT INTO club VALUES (%d, %s, %s)", i+1, region, code))
				}
			}
			compareTests(t, fluent.From[person[K]](db.Session()), len(codes), "club "+clubType+", person "+personType)
		}
	}
}

func compareTests[T any](t *testing.T, people fluent.Query[T], count int, types string) {
	id := fluent.ColOf[int64]("id")
	tests := map[string]func(fluent.Cond) fluent.Cond{
		"Any":             func(c fluent.Cond) fluent.Cond { return relation.Any("Club.Members", c) },
		"None":            func(c fluent.Cond) fluent.Cond { return relation.None("Club.Members", c) },
		"All":             func(c fluent.Cond) fluent.Cond { return relation.All("Club.Members", fluent.Not(c)) },
		"not All":         func(c fluent.Cond) fluent.Cond { return fluent.Not(relation.All("Club.Members", fluent.Not(c))) },
		"composite":       func(c fluent.Cond) fluent.Cond { return relation.Any("Local.Locals", c) },
		"None, composite": func(c fluent.Cond) fluent.Cond { return relation.None("Local.Locals", c) },
		"join_on":         func(c fluent.Cond) fluent.Cond { return relation.Any("Club.Seniors", c) },
		"nested":          func(c fluent.Cond) fluent.Cond { return relation.Any("Club", relation.None("Members", c)) },
	}
	for name, test := range tests {
		found := 0
		for wanted := range int64(count) {
			condition := id.Eq(wanted + 1)
			bySets := people.Where(test(condition)).OrderBy("id")
			byExists := people.Where(test(fluent.And(condition, fluent.SQL("1 = 1")))).OrderBy("id")
			require.True(t, usesSets(t, bySets), name)
			require.False(t, usesSets(t, byExists), name)
			expected, err := fluent.Pluck(t.Context(), byExists, id)
			require.NoError(t, err)
			got, err := fluent.Pluck(t.Context(), bySets, id)
			require.NoError(t, err)
			require.Equal(t, expected, got, "%s, person %d, %s", name, wanted+1, types)
			found += len(got)
		}
		require.NotZero(t, found, "%s, %s", name, types)
	}
}

func TestOnlyATestThatSearchesAgainUsesSets(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Create((*club[int64])(nil), (*person[int64])(nil))
	people, clubs := fluent.From[person[int64]](db.Session()), fluent.From[club[int64]](db.Session())
	p, c := fluent.Fields[person[int64]](), fluent.Fields[club[int64]]()
	inRegion := fluent.Col(&p.Region).Eq(1)
	hasFellow := relation.Any("Club.Members", inRegion)

	require.True(t, usesSets(t, people.Where(hasFellow)))
	require.True(t, usesSets(t, people.Where(inRegion, hasFellow)))
	require.True(t, usesSets(t, people.Where(fluent.Col(&p.ID).Eq(1)).OrWhere(hasFellow)))
	require.True(t, usesSets(t, clubs.Where(fluent.Col(&c.ID).Eq(1), relation.Any("Members.Club.Members"))), "one club has many members")

	require.False(t, usesSets(t, clubs.Where(relation.Any("Members", inRegion))), "one step")
	require.False(t, usesSets(t, clubs.Where(relation.Any("Members.Club"))), "no list after the shared row")
	require.False(t, usesSets(t, people.Where(fluent.Col(&p.ID).Eq(1), hasFellow)), "by key")
	require.False(t, usesSets(t, people.Where(hasFellow, fluent.Col(&p.ID).In(1, 2))), "by a few keys")
	require.False(t, usesSets(t, people.Where(fluent.Col(&p.Email).Eq("x"), hasFellow)), "by a unique column")
	require.False(t, usesSets(t, people.Where(relation.Any("Club.Distant"))), "join_on reads the parent")
	require.False(t, usesSets(t, clubs.Where(relation.Any("Members.Club.Members", fluent.Col(&p.Region).EqCol(fluent.Col(&c.Region))))),
		"the condition reads the outer row")

	rule := func(context.Context) (session.Cond, error) { return hasFellow, nil }
	guarded := db.Session(session.Policy[person[int64]](session.Rules{Read: rule}))
	require.False(t, usesSets(t, fluent.From[person[int64]](guarded)), "a rule")
}

func TestSetsKeepTheFiltersOfEachStep(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*club[int64])(nil), (*person[int64])(nil))
		db.Seed(&[]club[int64]{{ID: 1, Code: 1, Region: 1}, {ID: 2, Code: 2, Region: 9}, {ID: 3, Code: 3, Region: 1}})
		db.Seed(&[]person[int64]{
			{ID: 1, Email: "a", Code: 1, Region: 1}, {ID: 2, Email: "x1", Code: 1, Region: 1},
			{ID: 3, Email: "b", Code: 2, Region: 1}, {ID: 4, Email: "x2", Code: 2, Region: 1}, // their club is hidden
			{ID: 5, Email: "c", Code: 3, Region: 1}, {ID: 6, Email: "x3", Code: 3, Region: 9}, // the match is hidden
		})
		s := db.Session(session.ColumnFilter("near", "region", func(context.Context) (session.Cond, error) {
			return fluent.ColOf[int64]("region").Eq(1), nil
		}))
		people, id := fluent.From[person[int64]](s).OrderBy("id"), fluent.ColOf[int64]("id")
		isMatch := fluent.TextOf("email").StartsWith("x")
		require.Equal(t, db.Kind == testdb.SQLite, usesSets(t, people.Where(relation.Any("Club.Members", isMatch))))

		with, err := fluent.Pluck(t.Context(), people.Where(relation.Any("Club.Members", isMatch)), id)
		require.NoError(t, err)
		require.Equal(t, []int64{1, 2}, with)
		without, err := fluent.Pluck(t.Context(), people.Where(relation.None("Club.Members", isMatch)), id)
		require.NoError(t, err)
		require.Equal(t, []int64{3, 4, 5}, without)
	})
}
