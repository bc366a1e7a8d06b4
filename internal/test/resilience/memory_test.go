package resilience

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func withBudget(ctx context.Context, limit int) context.Context {
	return budget.Keep(ctx, budget.New(limit))
}

func TestAResultOverItsBudgetIsNotReadToItsEnd(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		shelve(db)
		s := db.Session()
		ctx, cancel := context.WithTimeout(t.Context(), patience)
		defer cancel()
		_, err := fluent.Table(s, "endless").Get(withBudget(ctx, 100_000))
		require.ErrorIs(t, err, budget.ErrExceeded)
		require.NoError(t, ctx.Err(), "a billion rows would take longer")

		// A transaction must keep its connection, so there the rest is read.
		require.NoError(t, s.InTx(ctx, func(ctx context.Context) error {
			_, err := fluent.Table(s, "item").Get(withBudget(ctx, 10_000))
			assert.ErrorIs(t, err, budget.ErrExceeded)
			items, err := fluent.Table(s, "item").Get(ctx)
			assert.Len(t, items, 1000)
			return err
		}))
	})
}

func TestTheFirstCallersBudgetIsItsOwn(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		stock(t, db.Bun)
		g := newGate(true)
		s := db.Session(session.WithCache(cache.Memory(1<<20)), session.WithQueryHook(g))
		read := func(ctx context.Context, done chan<- error) {
			done <- second(firstBook(s).Cached(time.Hour).Single(ctx))
		}
		leader, follower := make(chan error, 1), make(chan error, 1)
		go read(withBudget(t.Context(), 1), leader)
		<-g.reached
		go read(t.Context(), follower)
		require.Eventually(t, func() bool { return s.CacheStats().Misses == 2 }, patience, tick)
		close(g.release)
		assert.ErrorIs(t, <-leader, budget.ErrExceeded)
		assert.NoError(t, <-follower)
	})
}

func TestAStreamWithoutAKeyFitsItsIncludesToItsBudget(t *testing.T) {
	const count, limit = 40, 100_000
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Exec(
			"CREATE TABLE speech (id int PRIMARY KEY, words varchar(5000))",
			"CREATE TABLE mention (speech_id int, FOREIGN KEY (speech_id) REFERENCES speech (id))",
		)
		words := strings.Repeat("x", 5000) // together they are twice the limit
		for id := range count {
			_, err := db.Bun.ExecContext(t.Context(), "INSERT INTO speech VALUES (?, ?)", id, words)
			require.NoError(t, err)
		}
		db.Exec("INSERT INTO mention SELECT id FROM speech")
		mentions := fluent.Table(db.Session(), "mention").Include("speech")
		_, err := mentions.Get(withBudget(t.Context(), limit))
		require.ErrorIs(t, err, budget.ErrExceeded)

		seen := map[any]int{}
		for row, err := range mentions.Stream(withBudget(t.Context(), limit)) {
			require.NoError(t, err)
			speech, ok := row.Get("speech").(fluent.Row)
			require.True(t, ok)
			require.Equal(t, []any{row.Get("speech_id"), words}, speech.Values())
			seen[speech.Get("id")]++
			require.Equal(t, 1, seen[speech.Get("id")])
		}
		assert.Len(t, seen, count)
	})
}
