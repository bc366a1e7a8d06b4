package resilience

import (
	"bytes"
	"context"
	"encoding/binary"
	"hash/crc32"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache/rediscache"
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
