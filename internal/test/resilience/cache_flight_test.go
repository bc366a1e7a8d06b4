package resilience

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestConcurrentMissesRunOneQuery(t *testing.T) {
	const followers = 10
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		for who, statements := range map[string]int{"nobody": 1, "a follower": 1, "the leader": 2} {
			g := newGate(true)
			s := db.Session(session.WithCache(store), session.WithQueryHook(g))
			require.NoError(t, s.Invalidate(t.Context(), "books"))
			db.Log.Take()
			leaving, leave := context.WithCancel(t.Context())
			left := make(chan error, 1)
			var readers sync.WaitGroup
			read := func(leaves bool) {
				if leaves {
					left <- second(firstBook(s).Cached(time.Hour).Single(leaving))
					return
				}
				b, err := firstBook(s).Cached(time.Hour).Single(t.Context())
				assert.NoError(t, err, who)
				assert.Equal(t, []byte{1, 2}, b.Cover)
				clear(b.Cover)
			}
			readers.Go(func() { read(who == "the leader") })
			<-g.reached
			for i := range followers {
				readers.Go(func() { read(who == "a follower" && i == 0) })
			}
			require.Eventually(t, func() bool { return s.CacheStats().Misses == 1+followers }, patience, tick)
			leave()
			if who != "nobody" {
				assert.ErrorIs(t, <-left, context.Canceled, who)
			}
			close(g.release)
			readers.Wait()
			assert.Len(t, db.Log.Take(), statements, "when %s leaves", who)
			assert.Zero(t, s.CacheStats().Errors)
		}
	})
}

func TestAFailedReadIsNotCached(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s := db.Session(session.WithCache(store))
		db.Exec("ALTER TABLE books RENAME TO away")
		require.Error(t, second(firstBook(s).Cached(time.Hour).Single(t.Context())))
		db.Exec("ALTER TABLE away RENAME TO books")
		assert.EqualValues(t, 10, cachedPrice(t.Context(), t, s))
	})
}
