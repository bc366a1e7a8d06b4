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
	"github.com/sesame-orm/sesame/internal/test/testserver"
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

// lateTimer is a context whose deadline passes before its timer has fired, as happens for a moment to any context.
// Pgdriver sets the deadline on its socket, so it fails first.
type lateTimer struct {
	context.Context
	deadline time.Time
}

func (c lateTimer) Deadline() (time.Time, bool) { return c.deadline, true }

func TestTheFirstCallersFailureIsItsOwn(t *testing.T) {
	const followers = 5
	for _, fault := range []string{"a timeout", "a cut"} {
		t.Run(fault, func(t *testing.T) {
			db, g := testdb.New(t, testdb.Postgres), newGate(true)
			stock(t, db.Bun)
			proxy, store := testserver.NewProxy(t, db.URL), session.WithCache(cache.Memory(1<<20))
			s := sessionOn(t, onPgdriver(t, proxy.URL), store, session.WithQueryHook(g))
			leader, want := &lateTimer{t.Context(), time.Now().Add(patience)}, session.ErrUnavailable
			failed := make(chan error, 1)
			go func() { failed <- second(firstBook(s).Cached(time.Hour).Single(leader)) }()
			var readers sync.WaitGroup
			<-g.reached
			for range followers {
				readers.Go(func() { assert.NoError(t, second(firstBook(s).Cached(time.Hour).Single(t.Context()))) })
			}
			require.Eventually(t, func() bool { return s.CacheStats().Misses == 1+followers }, patience, tick)
			deliver := func() {}
			if fault == "a timeout" {
				leader.deadline, want = time.Now().Add(50*time.Millisecond), context.DeadlineExceeded
				deliver = proxy.DelayNext()
			} else {
				proxy.CutAfter(testserver.Traffic{Requests: 1})
			}
			close(g.release)
			assert.ErrorIs(t, <-failed, want)
			deliver() // a leader who was too late to send has left the delay to a follower
			readers.Wait()
		})
	}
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
