package fluent_test

import (
	"context"
	"database/sql"
	"math"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func TestTerminals(t *testing.T) {
	eachLibrary(t, func(t *testing.T, l library) {
		ctx := t.Context()
		none, one, two := l.books.WhereIn("id", 9), l.books.WhereIn("id", 3), l.books.WhereIn("pages", 250)
		t.Run("Get of nothing is empty and not nil", func(t *testing.T) { require.Equal(t, []book{}, rowsOf(t, none)) })
		t.Run("First", func(t *testing.T) {
			for want, q := range map[int64]fluent.Query[book]{2: two, 4: two.Skip(1), 5: l.books.OrderBy("-Title").Take(3)} {
				row, err := q.First(ctx)
				require.NoError(t, err)
				require.Equal(t, want, row.ID)
			}
			for _, q := range []fluent.Query[book]{none, one.Take(0)} {
				_, err := q.First(ctx)
				require.ErrorIs(t, err, sql.ErrNoRows)
				row, err := q.FirstOrNil(ctx)
				require.NoError(t, err)
				require.Nil(t, row)
			}
		})
		t.Run("Single", func(t *testing.T) {
			row, err := one.Include("Author").Single(ctx)
			require.NoError(t, err)
			require.Equal(t, "Bo", row.Author.Name)
			_, err = none.Single(ctx)
			require.ErrorIs(t, err, sql.ErrNoRows)
			_, err = two.Single(ctx)
			require.ErrorIs(t, err, session.ErrTooManyRows)
			_, err = two.SingleOrNil(ctx)
			require.ErrorIs(t, err, session.ErrTooManyRows)
			missing, err := none.SingleOrNil(ctx)
			require.NoError(t, err)
			require.Nil(t, missing)
		})
		t.Run("Find", func(t *testing.T) {
			row, err := l.books.Find(ctx, 3)
			require.NoError(t, err)
			require.Equal(t, "Cedar", row.Title)
			_, err = two.OrWhere(fluent.Named("id").Eq(1)).Find(ctx, 3)
			require.ErrorIs(t, err, sql.ErrNoRows)
			_, err = l.books.Find(ctx, 1, 2)
			require.ErrorIs(t, err, fluent.ErrInvalidQuery)
		})
		t.Run("Take(0) has no rows, and Take(-1) is an error", func(t *testing.T) {
			require.Empty(t, rowsOf(t, l.books.Take(0)))
			exists, err := l.books.Take(0).Exists(ctx)
			require.NoError(t, err)
			require.False(t, exists)
			_, err = l.books.Take(-1).Take(1).Get(ctx)
			require.ErrorContains(t, err, "Take(-1)")
		})
		t.Run("Skip and Take at their ends", func(t *testing.T) {
			require.Equal(t, []int{4, 5}, idsOf(t, l.books.Skip(3)))
			require.Equal(t, []int{4, 5}, idsOf(t, l.books.Skip(3).Take(math.MaxInt)))
			require.Empty(t, idsOf(t, l.books.Skip(math.MaxInt).Take(math.MaxInt)))
		})
		t.Run("GetWithTotal counts only if it must", func(t *testing.T) {
			for _, c := range []struct{ skip, take, rows, statements int }{{0, 2, 2, 2}, {4, 2, 1, 1}, {9, 2, 0, 2}, {0, 0, 0, 2}, {0, 9, 5, 1}} {
				l.Log.Take()
				rows, total, err := l.books.Skip(c.skip).Take(c.take).GetWithTotal(ctx)
				require.NoError(t, err)
				require.Equal(t, []int{c.rows, 5, c.statements}, []int{len(rows), int(total), len(l.Log.Take())}, "%+v", c)
			}
		})
		t.Run("WithRowLimit counts included rows", func(t *testing.T) {
			require.Len(t, rowsOf(t, l.authors.Include("Books").WithRowLimit(7)), 3)
			_, err := l.authors.Include("Books").WithRowLimit(6).Get(ctx)
			require.ErrorIs(t, err, fluent.ErrRowLimit)
		})
		t.Run("ToSQL binds every value and sends nothing", func(t *testing.T) {
			l.Log.Take()
			q := l.books.WhereOp("Author.Name", "=", "secret").Take(7)
			text, args, err := q.ToSQL(ctx)
			require.NoError(t, err)
			require.NotContains(t, text, "secret")
			require.Equal(t, []any{"secret", int64(7)}, args)
			require.Empty(t, l.Log.Take())
			require.Empty(t, rowsOf(t, q))
			require.Equal(t, []string{text}, l.Log.Take())
		})
		t.Run("a cancelled context", func(t *testing.T) {
			cancelled, cancel := context.WithCancel(ctx)
			cancel()
			_, err := l.books.Get(cancelled)
			require.ErrorIs(t, err, context.Canceled)
		})
	})
}

func TestWithTimeoutEndsASlowStatement(t *testing.T) {
	slow := map[string]string{
		testdb.SQLite:    "(WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1e9) SELECT MAX(i) FROM n) > 0",
		testdb.Postgres:  "(SELECT 1 FROM pg_sleep(1)) = 1",
		testdb.MySQL:     "id = 1 AND SLEEP(0.3) = 0",
		testdb.SQLServer: "(SELECT COUNT_BIG(*) FROM sys.all_columns a, sys.all_columns b, sys.all_columns c WHERE a.column_id + b.column_id > c.column_id) > 0",
	}
	eachLibrary(t, func(t *testing.T, l library) {
		_, err := l.books.WhereRaw(slow[l.Kind]).WithTimeout(50 * time.Millisecond).Get(t.Context())
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.Len(t, rowsOf(t, l.books.WithTimeout(time.Minute)), 5)
	})
}

func TestBranchesOfAChainNeverAffectEachOther(t *testing.T) {
	a, b := anAuthor, aBook
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		l := openLibrary(db)
		// Three steps of each kind leave spare capacity in a slice that is grown by append.
		base, spec := l.authors, relation.Of(&a.Books)
		for range 3 {
			base = base.Where(fluent.Col(&a.ID).Gt(0)).Select(&a.ID).OrderBy(fluent.Col(a.Country).Coalesce("")).Include(&a.Mentor)
			spec = spec.Where(fluent.Col(&b.ID).Gt(0)).OrderBy(&b.AuthorID)
		}
		before, _, err := base.ToSQL(t.Context())
		require.NoError(t, err)
		var group sync.WaitGroup
		for i := range int64(16) {
			group.Go(func() {
				wanted := i%4 + 1
				q := base.Where(fluent.Col(&a.ID).Eq((wanted + 1) / 2)).Select(&a.Name).OrderByDesc("Name").
					ThenInclude(&a.Books).LeftJoin(&a.Mentor).Include(spec.Where(fluent.Col(&b.ID).Eq(wanted)))
				for range 5 {
					row, err := q.Single(t.Context())
					if assert.NoError(t, err) && assert.Len(t, row.Books, 1) {
						assert.Equal(t, wanted, row.Books[0].ID)
					}
				}
			})
		}
		group.Wait()
		after, _, err := base.ToSQL(t.Context())
		require.NoError(t, err)
		require.Equal(t, before, after)
		require.Nil(t, rowsOf(t, base.WhereIn("id", 2))[0].Mentor.Books)
	})
	t.Run("a list is copied", func(t *testing.T) {
		l, ids, key := openLibrary(testdb.New(t, testdb.SQLite)), []any{1, 2}, new(int64(3))
		listed, pointed, raw := l.books.Where(fluent.Named("id").In(ids...)), l.books.Where(fluent.Col(&b.Rating).Eq(key)), l.books.WhereRaw("id IN (?)", ids)
		ids[0], *key = 5, 5
		require.Equal(t, []int{1, 2}, idsOf(t, listed))
		require.Equal(t, []int{1, 2}, idsOf(t, raw))
		require.Equal(t, []int{2}, idsOf(t, pointed))
	})
}
