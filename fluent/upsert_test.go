package fluent_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type pageCount struct {
	ID        int64  `bun:",pk,autoincrement"`
	Page      string `bun:",notnull,unique"`
	Hits      int64  `bun:",notnull,default:1"`
	Previous  int64  `bun:",notnull"`
	Note      *string
	Cost      string    `bun:"type:decimal(20,2),notnull,default:0"`
	Seen      time.Time `bun:",nullzero"`
	Version   int64     `bun:",notnull" sesame:"version"`
	UpdatedAt time.Time `sesame:"updated"`
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
}

// bothWays runs a test with the database's own upsert, and under a policy, where each row is looked for first.
func bothWays[T any](t *testing.T, db *testdb.DB, table string, test func(*testing.T, *session.Session)) {
	t.Helper()
	always := func(context.Context) (session.Cond, error) { return session.Cond{}, nil }
	t.Run("plain", func(t *testing.T) { test(t, db.Session()) })
	db.Exec("DELETE FROM " + table)
	t.Run("policy", func(t *testing.T) {
		test(t, db.Session(session.Policy[T](session.Rules{Read: always, Create: always, Update: always, Delete: always})))
	})
}

func TestUpsertByExpressions(t *testing.T) {
	p := fluent.Fields[pageCount]()
	hits := fluent.Num(&p.Hits)
	add := fluent.SetExpr(&p.Hits, hits.AddCol(fluent.Excluded(&p.Hits)))
	noon := time.Date(2020, 2, 3, 12, 0, 0, 0, time.UTC)
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*pageCount)(nil))
		bothWays[pageCount](t, db, "page_counts", func(t *testing.T, s *session.Session) {
			ctx, byPage := t.Context(), fluent.From[pageCount](s).OnConflict(&p.Page)
			upsert := func(q fluent.Query[pageCount], row pageCount, set ...fluent.Assignment) pageCount {
				t.Helper()
				require.NoError(t, fluent.OnConflictSet(q, set...).Upsert(ctx, &row))
				require.Equal(t, []pageCount{row}, rowsOf(t, fluent.From[pageCount](s).WhereOp("page", "=", row.Page)))
				return row
			}
			rows := []*pageCount{{Page: "a", Hits: 5, Note: new("kept")}, {Page: "b"}, {Page: "a", Hits: 2, Previous: 9}, {Page: "a"}}
			require.NoError(t, fluent.OnConflictSet(byPage, add).Upsert(ctx, rows...))
			require.Equal(t, []int64{5, 1, 7, 8}, []int64{rows[0].Hits, rows[1].Hits, rows[2].Hits, rows[3].Hits}, "the last adds its default")
			require.Equal(t, []any{rows[0].ID, "kept", int64(0), int64(3)}, []any{rows[3].ID, *rows[3].Note, rows[3].Previous, rows[3].Version})

			db.Exec("UPDATE page_counts SET updated_at = NULL")
			row := upsert(byPage, pageCount{Page: "a"}, add, fluent.SetExpr(&p.Previous, hits))
			require.WithinDuration(t, time.Now(), row.UpdatedAt, time.Minute)
			require.Equal(t, []int64{9, 8}, []int64{row.Hits, row.Previous}, "each reads the row as it was")
			row = upsert(byPage.Select(&p.Note), pageCount{Page: "a", Hits: 100, Note: new("new")},
				fluent.SetExpr(&p.Hits, fluent.Num(&p.Previous).AddCol(fluent.Excluded(&p.Hits))), fluent.SetExpr(&p.Previous, hits))
			require.Equal(t, []any{int64(108), int64(9), "new", int64(5)}, []any{row.Hits, row.Previous, *row.Note, row.Version}, "also in a circle")

			best := fluent.Case(fluent.WhenCol(fluent.Excluded(&p.Hits).GtCol(hits), fluent.Excluded(&p.Hits)), fluent.ElseCol(hits))
			isBetter := fluent.Case(fluent.When(fluent.Excluded(&p.Hits).Gt(108), "better"), fluent.Else("worse"))
			row = upsert(byPage, pageCount{Page: "a", Hits: 20}, fluent.SetExpr(&p.Hits, best),
				fluent.SetExpr(p.Note, fluent.Concat(isBetter, " on ", fluent.Excluded(&p.Page))))
			require.Equal(t, []any{int64(108), "worse on a"}, []any{row.Hits, *row.Note})

			others := fluent.From[pageCount](s).Select(fluent.Col(&p.Hits).Max()).Where(fluent.Col(&p.Page).NeCol(fluent.Excluded(&p.Page)))
			row = upsert(byPage, pageCount{Page: "b"}, fluent.SetExpr(&p.Previous, fluent.Scalar[int64](others)))
			require.EqualValues(t, 108, row.Previous)

			cost := fluent.NumOf[string](&p.Cost)
			row = upsert(byPage, pageCount{Page: "a", Cost: "1234567890123.25", Seen: noon},
				cost.SetExpr(cost.AddCol(fluent.Excluded(&p.Cost))), fluent.SetExpr(&p.Seen, fluent.Excluded(&p.Seen)),
				fluent.SetExpr(&p.Note, fluent.Excluded(&p.Note)))
			require.Equal(t, []any{"1234567890123.25", noon, (*string)(nil)}, []any{row.Cost, row.Seen.UTC(), row.Note})

			require.NoError(t, fluent.Delete(ctx, s, &row))
			require.EqualValues(t, 109, upsert(byPage, pageCount{Page: "a"}, add).Hits, "a deleted row comes back")

			byName := fluent.NumOf[int64]("hits")
			table := fluent.OnConflictSet(fluent.Table(s, "page_counts").OnConflict("page"), byName.SetExpr(byName.AddCol(fluent.ExcludedOf[int64]("hits"))))
			cells := newRow("page", "b", "hits", 4, "previous", 0, "version", 1)
			require.NoError(t, table.Upsert(ctx, cells))
			require.EqualValues(t, 5, cells.Get("hits"))
			require.ErrorContains(t, table.Upsert(ctx, newRow("page", "b")), "give it a value")

			var writers errgroup.Group
			for range 6 {
				writers.Go(func() error { return fluent.OnConflictSet(byPage, add).Upsert(ctx, &pageCount{Page: "raced", Hits: 2}) })
			}
			require.NoError(t, writers.Wait())
			require.EqualValues(t, 13, upsert(byPage, pageCount{Page: "raced"}, add).Hits)
		})

		s, fresh := db.Session(), &pageCount{Page: "never"}
		byPage := fluent.From[pageCount](s).OnConflict(&p.Page)
		db.Log.Take()
		for want, q := range map[string]fluent.Query[pageCount]{
			"at least one assignment":   fluent.OnConflictSet(byPage),
			"zero value":                fluent.OnConflictSet(byPage, fluent.Assignment{}),
			"by which the upsert finds": fluent.OnConflictSet(byPage, fluent.Set(&p.Page, "x")),
			"nothing":                   fluent.OnConflictSet(byPage, hits.SetExpr(fluent.ExcludedOf[int64]("nothing"))),
			"is not a column":           fluent.OnConflictSet(byPage, hits.SetExpr(fluent.ExcludedOf[int64](hits.Add(1)))),
			"give it a value":           fluent.OnConflictSet(byPage, hits.SetExpr(fluent.Excluded(&p.ID))),
			"needs OnConflict":          fluent.OnConflictWhere(fluent.From[pageCount](s), hits.Gt(0)),
			"as an index does":          fluent.OnConflictWhere(byPage, fluent.Exists(byPage)),
			"Excluded belongs":          fluent.OnConflictWhere(byPage, fluent.Excluded(&p.Hits).Gt(0)),
		} {
			err := q.Upsert(t.Context(), fresh)
			require.ErrorIs(t, err, fluent.ErrInvalidQuery)
			require.ErrorContains(t, err, want)
		}
		require.ErrorContains(t, failureOf(fluent.From[pageCount](s).AllRows().Update(t.Context(), add)), "Excluded belongs")
		require.Empty(t, db.Log.Take())
	})
}

type subscriber struct {
	ID        int64 `bun:",pk,autoincrement"`
	Email     string
	Seat      int64
	State     string `bun:",notnull,default:'open'"`
	Visits    int64
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
}

func TestUpsertOnAPartialIndex(t *testing.T) {
	u := fluent.Fields[subscriber]()
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*subscriber)(nil))
		if db.Kind == testdb.MySQL {
			db.Exec(`ALTER TABLE subscribers ADD live BOOL AS (IF(deleted_at IS NULL, TRUE, NULL)), ADD UNIQUE (email, live),
				ADD is_open BOOL AS (IF(state = 'open', TRUE, NULL)), ADD UNIQUE (seat, is_open)`)
		} else {
			db.Exec("CREATE UNIQUE INDEX live ON subscribers (email) WHERE deleted_at IS NULL",
				"CREATE UNIQUE INDEX is_open ON subscribers (seat) WHERE state = 'open'")
		}
		bothWays[subscriber](t, db, "subscribers", func(t *testing.T, s *session.Session) {
			ctx, all := t.Context(), fluent.From[subscriber](s)
			upsert := func(q fluent.Query[subscriber], row subscriber) subscriber {
				t.Helper()
				require.NoError(t, q.Upsert(ctx, &row))
				return row
			}
			byEmail := fluent.OnConflictWhere(all.OnConflict(&u.Email), fluent.Col(&u.DeletedAt).IsNull())
			gone := upsert(byEmail, subscriber{Email: "a", Seat: 1})
			require.NoError(t, fluent.Delete(ctx, s, &gone))
			live := upsert(byEmail, subscriber{Email: "a", Seat: 2})
			require.NotEqual(t, gone.ID, live.ID, "a deleted row is not found")
			require.Equal(t, subscriber{ID: live.ID, Email: "a", Seat: 3, State: "open"}, upsert(byEmail, subscriber{Email: "a", Seat: 3}))
			outside := upsert(byEmail, subscriber{Email: "a", Seat: 4, DeletedAt: time.Now()})
			require.Greater(t, outside.ID, live.ID, "a row outside the index finds none")
			require.ErrorIs(t, byEmail.Upsert(ctx, &subscriber{Email: "b", Seat: 3}), session.ErrDuplicateKey, "another index")

			bySeat := fluent.OnConflictWhere(all.OnConflict(&u.Seat), fluent.Col(&u.State).Eq("open"))
			closed := upsert(bySeat, subscriber{Email: "c", Seat: 3, State: "closed"})
			require.NotEqual(t, live.ID, closed.ID)
			closing := fluent.OnConflictSet(bySeat, fluent.Set(&u.State, "closed"), fluent.SetExpr(&u.Visits, fluent.Num(&u.Visits).Add(1)))
			require.Equal(t, subscriber{ID: live.ID, Email: "a", Seat: 3, State: "closed", Visits: 1}, upsert(closing, subscriber{Email: "d", Seat: 3}))

			var writers errgroup.Group
			counting := fluent.OnConflictSet(bySeat, fluent.SetExpr(&u.Visits, fluent.Num(&u.Visits).Add(1)))
			for range 4 {
				writers.Go(func() error { return counting.Upsert(ctx, &subscriber{Email: "e", Seat: 3, Visits: 1}) })
			}
			require.NoError(t, writers.Wait())
			visits, err := fluent.Pluck(ctx, all.WithDeleted().OrderBy(&u.ID), fluent.Col(&u.Visits))
			require.NoError(t, err)
			require.Equal(t, []int64{0, 1, 0, 0, 4}, visits)
		})
	})
}
