package resilience

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func results(values ...any) []any { return values }

func terminals(ctx context.Context) map[string]func(fluent.Query[Book]) []any {
	type query = fluent.Query[Book]
	cost, none := fluent.Num(&book.Price), fluent.Col(&book.ID).Eq(0)
	return map[string]func(query) []any{
		"Get":          func(q query) []any { return results(q.Get(ctx)) },
		"Get none":     func(q query) []any { return results(q.Where(none).Get(ctx)) },
		"First":        func(q query) []any { return results(q.First(ctx)) },
		"FirstOrNil":   func(q query) []any { return results(q.Where(none).FirstOrNil(ctx)) },
		"Single":       func(q query) []any { return results(q.WhereOp("id", "=", 2).Single(ctx)) },
		"SingleOrNil":  func(q query) []any { return results(q.WhereOp("id", "=", 3).SingleOrNil(ctx)) },
		"Find":         func(q query) []any { return results(q.Find(ctx, 1)) },
		"Count":        func(q query) []any { return results(q.Count(ctx)) },
		"Exists":       func(q query) []any { return results(q.Exists(ctx)) },
		"Exists none":  func(q query) []any { return results(q.Where(none).Exists(ctx)) },
		"GetWithTotal": func(q query) []any { return results(q.Take(2).GetWithTotal(ctx)) },
		"Pluck":        func(q query) []any { return results(fluent.Pluck(ctx, q, fluent.Col(&book.Title))) },
		"Sum":          func(q query) []any { return results(fluent.Sum(ctx, q, cost)) },
		"Avg":          func(q query) []any { return results(fluent.Avg(ctx, q, cost)) },
		"Min":          func(q query) []any { return results(fluent.Min(ctx, q, cost)) },
		"Max":          func(q query) []any { return results(fluent.Max(ctx, q.Where(none), cost)) },
		"Aggregate":    func(q query) []any { return results(q.Aggregate(ctx, cost.Sum().As("s"), fluent.CountAll().As("n"))) },
		"Row":          func(q query) []any { return results(fluent.As[fluent.Row](q.Select("title")).Get(ctx)) },
		"SelectRaw":    func(q query) []any { return results(fluent.As[fluent.Row](q.SelectRaw("price + 1 AS p")).Get(ctx)) },
		"list":         func(q query) []any { return results(q.WhereIn("id", 1, 3).WhereIn("title", "One", "Two").Get(ctx)) },
		"includes": func(q query) []any {
			return results(q.Include(&book.Tags, relation.Of(&book.Author).Include(relation.Of(&author.Books).Take(1))).Get(ctx))
		},
		"Page": func(q query) []any {
			q = q.Include(&book.Author).OrderByDesc(&book.Title).Take(2)
			first, _ := q.Page(ctx, "")
			next, err := q.Page(ctx, first.Next)
			return results(first, next, err)
		},
	}
}

func TestEveryReadTerminalIsCached(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s := db.Session(session.WithCache(store))
		plain, cached := fluent.From[Book](s), fluent.From[Book](s).Cached(time.Hour)
		for name, read := range terminals(t.Context()) {
			want := read(plain)
			require.Nil(t, want[len(want)-1], name)
			assert.Equal(t, want, read(cached), name)
			db.Log.Take()
			assert.Equal(t, want, read(cached), name)
			assert.Empty(t, db.Log.Take(), name)
		}
		for range 2 {
			assert.ErrorIs(t, second(cached.Find(t.Context(), 9)), sql.ErrNoRows)
			assert.ErrorIs(t, second(cached.Single(t.Context())), session.ErrTooManyRows)
			assert.ErrorIs(t, second(cached.WithRowLimit(1).Get(t.Context())), fluent.ErrRowLimit)
		}
		var streamErr error
		for _, streamErr = range cached.Stream(t.Context()) { //nolint:revive // the last error is the result
		}
		assert.ErrorContains(t, streamErr, "Stream cannot be combined with Cached")
		assert.ErrorContains(t, second(fluent.From[Book](db.Session()).Cached(time.Hour).Get(t.Context())), "WithCache")
	})
}

type Sample struct {
	ID      int64 `bun:",pk"`
	Small   float32
	Large   float64
	Flag    bool
	At      time.Time
	Missing *string
	Empty   []byte
	Details map[string]string
}

func TestCachedValuesAreThoseOfTheDatabase(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		at := time.Date(2024, 1, 31, 9, 0, 0, 0, time.FixedZone("", 3*3600+1800))
		db.Create((*Sample)(nil))
		db.Seed(&Sample{ID: 9007199254740993, Small: 0.1, Large: 0.1, Flag: true, At: at, Empty: []byte{}, Details: map[string]string{"é": "<"}})
		s := db.Session(session.WithCache(cache.Memory(1 << 20)))
		q := fluent.From[Sample](s).WhereOp("at", "=", at).WhereOp("flag", "=", true).WhereOp("large", ">", 0.01)
		want, err := q.Single(t.Context())
		require.NoError(t, err)
		wantRows, err := fluent.Table(s, "samples").Get(t.Context())
		require.NoError(t, err)
		for range 2 {
			assert.Equal(t, results(want, nil), results(q.Cached(time.Hour).Single(t.Context())))
			assert.Equal(t, results(wantRows, nil), results(fluent.Table(s, "samples").Cached(time.Hour).Get(t.Context())))
		}
		assert.Equal(t, session.CacheStats{Hits: 2, Misses: 2}, s.CacheStats())
	})
}

func TestChangingACachedResultLeavesTheNextAlone(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		q := fluent.From[Book](db.Session(session.WithCache(store))).Include(&book.Author, &book.Tags)
		want, err := q.Get(t.Context())
		require.NoError(t, err)
		for range 3 {
			got, err := q.Cached(time.Hour).Get(t.Context())
			require.NoError(t, err)
			require.Equal(t, want, got)
			got[0].Cover[0] = 9
			got[0].Author.Name = "x"
			got[0].Tags[0].Name = "x"
			got[1] = Book{}
		}
	})
}

type tenantKey struct{}

func TestEachTenantGetsItsOwnCachedRows(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s := db.Session(session.WithCache(store), session.Tenant("author_id", func(ctx context.Context) (int64, error) {
			return ctx.Value(tenantKey{}).(int64), nil
		}))
		for range 2 {
			for tenant, want := range map[int64]int{1: 2, 2: 1} {
				ctx := context.WithValue(t.Context(), tenantKey{}, tenant)
				books, err := fluent.From[Book](s).Cached(time.Hour).Get(ctx)
				require.NoError(t, err)
				assert.Len(t, books, want)
				authors, err := fluent.From[Author](s).Include(&author.Books).Cached(time.Hour).Get(ctx)
				require.NoError(t, err)
				assert.Len(t, append(authors[0].Books, authors[1].Books...), want)
			}
		}
		assert.Equal(t, session.CacheStats{Hits: 7, Misses: 5}, s.CacheStats())
	})
}

func TestAnEntryEndsWithItsTime(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s := db.Session(session.WithCache(store))
		brief := firstBook(s).Cached(20 * time.Millisecond)
		cachedPrice(t.Context(), t, s)
		price(t.Context(), t, brief)
		db.Exec("UPDATE books SET price = 11")
		time.Sleep(25 * time.Millisecond)
		assert.EqualValues(t, 11, price(t.Context(), t, brief))
		assert.EqualValues(t, 10, cachedPrice(t.Context(), t, s))
	})
}

func TestTwoDatabasesOnOneStoreNeverMix(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		other := testdb.New(t, db.Kind)
		stock(t, other.Bun)
		other.Exec("UPDATE books SET price = 99")
		one, again, two := db.Session(session.WithCache(store)), db.Open(session.WithCache(store), junction), other.Session(session.WithCache(store))
		assert.EqualValues(t, 10, cachedPrice(t.Context(), t, one))
		assert.EqualValues(t, 99, cachedPrice(t.Context(), t, two))
		assert.EqualValues(t, 10, cachedPrice(t.Context(), t, again))
		assert.Equal(t, session.CacheStats{Hits: 1}, again.CacheStats(), "two sessions on one database share entries")
	})
	store := cache.Memory(1 << 20)
	for _, want := range []int64{1, 2} {
		s := open(t, "sqlite::memory:", session.WithCache(store))
		stock(t, s.DB())
		require.NoError(t, second(fluent.Exec(t.Context(), s, "UPDATE books SET price = ?", want)))
		assert.Equal(t, want, cachedPrice(t.Context(), t, s))
	}
}
