package resilience

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache/rediscache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

func TestDamagedAndUnknownEntriesAreMisses(t *testing.T) {
	url, prefix := sharedRedis(t)
	client, ctx := redisClient(t, url), t.Context()
	s := open(t, "sqlite::memory:", session.WithCache(redisStore(t, url, rediscache.WithPrefix(prefix))))
	stock(t, s.DB())
	q := firstBook(s).Cached(time.Hour)
	want, err := q.Get(ctx)
	require.NoError(t, err)
	keys := client.Keys(ctx, prefix+"v1:entry:*").Val()
	require.Len(t, keys, 1)
	good := []byte(client.Get(ctx, keys[0]).Val())

	laterRelease := append([]byte{200}, good[1:len(good)-crc32.Size]...)
	damaged := [][]byte{binary.LittleEndian.AppendUint32(laterRelease, crc32.Checksum(laterRelease, crc32.MakeTable(crc32.Castagnoli)))}
	for i := range good {
		changed := bytes.Clone(good)
		changed[i] ^= 1
		damaged = append(damaged, changed, good[:i])
	}
	for _, entry := range damaged {
		require.NoError(t, client.Set(ctx, keys[0], entry, time.Hour).Err())
		for range 2 { // a miss, which repairs it, and a hit
			require.Equal(t, results(want, nil), results(q.Get(ctx)))
		}
	}
	assert.Equal(t, session.CacheStats{Hits: uint64(len(damaged)), Misses: uint64(len(damaged) + 1)}, s.CacheStats())
}

// awaitHit reads until the cache answers, and checks every answer on the way.
func awaitHit(t *testing.T, s *session.Session, want int64) {
	t.Helper()
	for hits, deadline := s.CacheStats().Hits, time.Now().Add(patience); s.CacheStats().Hits == hits; time.Sleep(tick) {
		require.Equal(t, want, cachedPrice(t.Context(), t, s))
		require.True(t, time.Now().Before(deadline), "the cache is still not used")
	}
}

func TestRedisGoneAndBack(t *testing.T) {
	server := testserver.Redis(t)
	for name, cutOff := range map[string]func(*testserver.Proxy){"refusing": (*testserver.Proxy).Refuse, "silent": (*testserver.Proxy).Silence} {
		t.Run(name, func(t *testing.T) {
			checkGoroutines(t)
			// Behind the proxy Redis keeps its entries, which is the harder case.
			db, proxy, ctx := testdb.New(t, testdb.SQLite), testserver.NewProxy(t, server.URL), t.Context()
			stock(t, db.Bun)
			var reported atomic.Value
			s := db.Session(session.WithCache(redisStore(t, proxy.URL, rediscache.WithTimeout(200*time.Millisecond))),
				session.OnCacheError(func(err error) { reported.Store(err.Error()) }))
			other := db.Session(session.WithCache(redisStore(t, server.URL)))
			awaitHit(t, s, 10)

			cutOff(proxy)
			assert.EqualValues(t, 10, cachedPrice(ctx, t, s))
			assert.Contains(t, reported.Load(), "redis")
			require.NoError(t, s.InTx(ctx, func(ctx context.Context) error { return setPrice(ctx, s, 11) }))
			assert.Contains(t, reported.Load(), "invalidate [books]")
			assert.ErrorContains(t, s.Invalidate(ctx, "tags"), "invalidate [tags]")
			assert.EqualValues(t, 11, cachedPrice(ctx, t, s))
			assert.GreaterOrEqual(t, s.CacheStats().Errors, uint64(3))

			proxy.Restore()
			awaitHit(t, s, 11)
			assert.EqualValues(t, 11, cachedPrice(ctx, t, other), "the invalidation was sent again")
		})
	}
}

func TestCloseSendsWhatCouldNotBeInvalidated(t *testing.T) {
	server, db := testserver.Redis(t), testdb.New(t, testdb.SQLite)
	stock(t, db.Bun)
	admin, store := redisClient(t, server.URL), session.WithCache(redisStore(t, server.URL))
	reader, writer := db.Session(store), db.Session(store, session.OnCacheError(func(error) {}))
	awaitHit(t, reader, 10)
	require.NoError(t, admin.Do(t.Context(), "ACL", "SETUSER", "default", "-hdel").Err())
	require.NoError(t, setPrice(t.Context(), writer, 11))
	require.EqualValues(t, 1, writer.CacheStats().Errors)
	require.NoError(t, admin.Do(t.Context(), "ACL", "SETUSER", "default", "+hdel").Err())
	require.NoError(t, writer.Close())
	assert.EqualValues(t, 11, cachedPrice(t.Context(), t, reader))
}

func TestRedisRestartedFromAnOldSnapshotServesNothingOld(t *testing.T) {
	server := testserver.Redis(t)
	s := open(t, "sqlite::memory:", session.WithCache(redisStore(t, server.URL)))
	stock(t, s.DB())
	awaitHit(t, s, 10)
	require.NoError(t, redisClient(t, server.URL).Save(t.Context()).Err())
	require.NoError(t, setPrice(t.Context(), s, 11))
	server.Stop()
	server.Start()
	awaitHit(t, s, 11)
}

func TestAFullRedisGoesOnServingHits(t *testing.T) {
	server, ctx := testserver.Redis(t, "--maxmemory-policy", "noeviction"), t.Context()
	var reported atomic.Value
	s := open(t, "sqlite::memory:", session.WithCache(redisStore(t, server.URL)),
		session.OnCacheError(func(err error) { reported.Store(err.Error()) }))
	stock(t, s.DB())
	awaitHit(t, s, 10)
	require.NoError(t, redisClient(t, server.URL).ConfigSet(ctx, "maxmemory", "1").Err())
	for name, miss := range map[string]func() error{
		"no room for an entry":  func() error { return second(fluent.From[Book](s).Cached(time.Hour).Count(ctx)) },
		"no room for a version": func() error { return second(fluent.From[Tag](s).Cached(time.Hour).Count(ctx)) },
	} {
		hits := s.CacheStats().Hits
		require.NoError(t, miss(), name)
		assert.EqualValues(t, 10, cachedPrice(ctx, t, s), name)
		assert.Equal(t, hits+1, s.CacheStats().Hits, name)
	}
	assert.Contains(t, reported.Load(), "OOM")
	for _, to := range []int64{11, 12} {
		require.NoError(t, setPrice(ctx, s, to))
		assert.Equal(t, to, cachedPrice(ctx, t, s))
	}
	require.NoError(t, redisClient(t, server.URL).ConfigSet(ctx, "maxmemory", "0").Err())
	awaitHit(t, s, 12)
}

func TestRedisFailsOverAndBack(t *testing.T) {
	ctx := t.Context()
	first, other := testserver.Redis(t, "--repl-diskless-sync-delay", "0"), testserver.Redis(t, "--repl-diskless-sync-delay", "0")
	follow := func(replica, master *testserver.Server) {
		client := redisClient(t, replica.URL)
		host, port, _ := strings.Cut(master.Addr, ":")
		require.NoError(t, client.Do(ctx, "REPLICAOF", host, port).Err())
		require.Eventually(t, func() bool {
			return strings.Contains(client.Info(ctx, "replication").Val(), "master_link_status:up")
		}, patience, tick)
	}
	promote := func(replica *testserver.Server) {
		require.NoError(t, redisClient(t, replica.URL).Do(ctx, "REPLICAOF", "NO", "ONE").Err())
	}
	db := testdb.New(t, testdb.SQLite)
	stock(t, db.Bun)
	on := func(url string) *session.Session { return db.Session(session.WithCache(redisStore(t, url))) }

	t.Run("through a replica that missed an invalidation", func(t *testing.T) {
		follow(other, first)
		s := on(first.URL)
		awaitHit(t, s, 10)
		require.Eventually(t, func() bool { return redisClient(t, other.URL).DBSize(ctx).Val() == 2 }, patience, tick)
		promote(other)
		require.NoError(t, setPrice(ctx, s, 11))
		follow(first, other)
		promote(first)
		awaitHit(t, on(first.URL), 11)
		awaitHit(t, s, 11)
	})

	t.Run("to a master that never learned of it", func(t *testing.T) {
		proxy := testserver.NewProxy(t, first.URL)
		s := on(proxy.URL)
		require.NoError(t, setPrice(ctx, s, 12))
		awaitHit(t, s, 12)
		proxy.Redirect(other.URL)
		proxy.Cut()
		require.NoError(t, setPrice(ctx, s, 13))
		proxy.Redirect(first.URL)
		proxy.Cut()
		awaitHit(t, s, 13)
	})
}
