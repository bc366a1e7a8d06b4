package resilience

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

var errUndo = errors.New("undo")

func TestWhatIsCachedDuringATransactionEndsWithItsCommit(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s, outside := db.Session(session.WithCache(store)), t.Context()
		require.NoError(t, s.InTx(outside, func(ctx context.Context) error {
			require.NoError(t, setPrice(ctx, s, 11))
			assert.EqualValues(t, 10, cachedPrice(outside, t, s))
			assert.EqualValues(t, 10, cachedPrice(outside, t, s))
			return s.AfterCommit(ctx, func(ctx context.Context) { assert.EqualValues(t, 11, cachedPrice(ctx, t, s)) })
		}))
		assert.EqualValues(t, 11, cachedPrice(outside, t, s))
		assert.Equal(t, session.CacheStats{Hits: 2, Misses: 2}, s.CacheStats())
	})
}

func TestASlowReadAcrossACommitIsNotServedLater(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		g, ctx := newGate(false), t.Context()
		s, slow := db.Session(session.WithCache(store), session.WithQueryHook(g)), make(chan Book)
		go func() {
			b, err := firstBook(s).Cached(time.Hour).Single(ctx)
			assert.NoError(t, err)
			slow <- b
		}()
		<-g.reached
		require.NoError(t, setPrice(ctx, s, 11))
		assert.EqualValues(t, 11, cachedPrice(ctx, t, s), "a later read does not join the slow one")
		close(g.release)
		assert.EqualValues(t, 10, (<-slow).Price)
		assert.EqualValues(t, 11, cachedPrice(ctx, t, s))
	})
}

func TestATransactionNeitherReadsNorFillsTheCache(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s := db.Session(session.WithCache(store))
		for range 2 { // cold, then warm
			require.ErrorIs(t, s.InTx(t.Context(), func(ctx context.Context) error {
				require.NoError(t, setPrice(ctx, s, 11))
				assert.EqualValues(t, 11, cachedPrice(ctx, t, s))
				return errUndo
			}), errUndo)
			assert.EqualValues(t, 10, cachedPrice(t.Context(), t, s))
		}
		assert.Equal(t, session.CacheStats{Hits: 1, Misses: 1}, s.CacheStats())
	})
}

type selectedBook struct {
	bun.BaseModel `bun:"table:books,select:book_view"`
	ID            int64 `bun:",pk"`
}

func TestAWriteToAnyTableThatWasReadInvalidates(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		db.Exec("CREATE VIEW book_view AS SELECT b.* FROM books AS b JOIN authors AS a ON a.id = b.author_id WHERE a.name = 'Ann'")
		s, ctx := db.Session(session.WithCache(store)), t.Context()
		books, isAnn := fluent.From[Book](s), fluent.Col(&author.Name).Eq("Ann")
		anns := fluent.From[Author](s).Where(isAnn)
		for name, q := range map[string]fluent.Query[fluent.Row]{
			"include":       fluent.As[fluent.Row](books.Include(&book.Author)),
			"path":          fluent.As[fluent.Row](books.Where(fluent.Col(&book.Author.Name).Eq("Ann"))),
			"order":         fluent.As[fluent.Row](books.OrderBy(&book.Author.Name)),
			"join":          fluent.As[fluent.Row](books.Join(&book.Author).Where(isAnn)),
			"predicate":     fluent.As[fluent.Row](books.Where(relation.Any(&book.Author, isAnn))),
			"exists":        fluent.As[fluent.Row](books.Where(fluent.Exists(anns))),
			"in":            fluent.As[fluent.Row](books.Where(fluent.Col(&book.AuthorID).InQuery(anns.Select(&author.ID)))),
			"raw condition": fluent.As[fluent.Row](books.WhereRaw("author_id IN (SELECT id FROM authors WHERE name = 'Ann')")),
			"select tag":    fluent.As[fluent.Row](fluent.From[selectedBook](s)),
			"table":         fluent.Table(s, "AUTHORS"),
			"view":          fluent.Table(s, "book_view").OrderBy("id"),
		} {
			var results [][]fluent.Row
			for _, to := range []string{"Zed", "Ann"} {
				require.NoError(t, fluent.Update(ctx, s, &Author{ID: 1, Name: to}))
				want, err := q.Get(ctx)
				require.NoError(t, err, name)
				got, err := q.Cached(time.Hour).Get(ctx)
				require.NoError(t, err, name)
				assert.Equal(t, want, got, name)
				results = append(results, want)
			}
			assert.NotEqual(t, results[0], results[1], name)
		}

		tagged := firstBook(s).Include(&book.Tags).Cached(time.Hour)
		for i, want := range []int{1, 2} {
			b, err := tagged.Single(ctx)
			require.NoError(t, err)
			assert.Len(t, b.Tags, want, "the junction table")
			require.NoError(t, fluent.Insert(ctx, s, &BookTag{BookID: int64(i + 1), TagID: 2}))
		}
	})
}

func TestEveryKindOfWriteInvalidatesItsTableAlone(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s, ctx := db.Session(session.WithCache(store)), t.Context()
		many := make([]*Book, 1200)
		for i := range many {
			many[i] = &Book{ID: int64(100 + i), Price: 1}
		}
		checkWrites(t, s, map[string]func() error{
			"insert":      func() error { return fluent.Insert(ctx, s, &Book{ID: 4, Price: 1}) },
			"insert many": func() error { return fluent.Insert(ctx, s, many...) },
			"upsert":      func() error { return fluent.Upsert(ctx, s, &Book{ID: 5, Price: 1}) },
			"update":      func() error { return fluent.Update(ctx, s, &Book{ID: 2, Price: 21}) },
			"delete":      func() error { return fluent.Delete(ctx, s, &Book{ID: 3}) },
			"table": func() error {
				return second(fluent.Table(s, "books").WhereOp("id", "=", 1).Update(ctx, fluent.Named("price").Set(12)))
			},
			"savepoint": func() error {
				return s.InTx(ctx, func(ctx context.Context) error {
					return s.InTx(ctx, func(ctx context.Context) error { return setPrice(ctx, s, 13) })
				})
			},
			"manual commit": func() error {
				ctx, tx, err := s.Begin(ctx)
				return errors.Join(err, setPrice(ctx, s, 14), tx.Commit())
			},
			"raw": func() error {
				return errors.Join(second(fluent.Exec(ctx, s, "UPDATE books SET price = 15 WHERE id = 1")), s.Invalidate(ctx, `public."Books"`))
			},
			"raw in a transaction": func() error {
				return s.InTx(ctx, func(inside context.Context) error {
					err := errors.Join(second(fluent.Exec(inside, s, "UPDATE books SET price = 16 WHERE id = 1")), s.Invalidate(inside, "books"))
					total(t, s, time.Hour)
					return err
				})
			},
		})
	})
}

func second[T any](_ T, err error) error { return err }

func total(t *testing.T, s *session.Session, ttl time.Duration) int64 {
	t.Helper()
	sum, err := fluent.Sum(t.Context(), fluent.From[Book](s).Cached(ttl), fluent.Col(&book.Price))
	require.NoError(t, err)
	return sum
}

// checkWrites checks that each write changes the cached total of the prices, and leaves the cached authors alone.
func checkWrites(t *testing.T, s *session.Session, writes map[string]func() error) {
	t.Helper()
	authors := fluent.From[Author](s).Cached(time.Hour)
	for name, write := range writes {
		before := total(t, s, time.Hour)
		require.NoError(t, second(authors.Get(t.Context())))
		require.NoError(t, write(), name)
		misses := s.CacheStats().Misses
		require.NoError(t, second(authors.Get(t.Context())))
		assert.Equal(t, misses, s.CacheStats().Misses, name)
		assert.NotEqual(t, before, total(t, s, 0), name)
		assert.Equal(t, total(t, s, 0), total(t, s, time.Hour), name)
	}
	assert.Zero(t, s.CacheStats().Errors)
}
