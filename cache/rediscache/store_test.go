package rediscache_test

import (
	"context"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/cache/rediscache"
	"github.com/sesame-orm/sesame/internal/test/testserver"
)

func connect(t *testing.T, url string) *redis.Client {
	options, err := redis.ParseURL(url)
	require.NoError(t, err)
	client := redis.NewClient(options)
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func newStore(t *testing.T, client redis.UniversalClient, opts ...rediscache.Option) cache.Store {
	store, err := rediscache.New(client, append([]rediscache.Option{rediscache.WithTimeout(time.Minute)}, opts...)...)
	require.NoError(t, err)
	return store
}

func versions(t *testing.T, store cache.Store, tables ...string) []uint64 {
	t.Helper()
	got, err := store.Versions(t.Context(), tables)
	require.NoError(t, err)
	require.Len(t, got, len(tables))
	return got
}

func checkContract(t *testing.T, store cache.Store) {
	ctx := t.Context()
	for i := range 20 { // enough keys for every node of a cluster
		key, value := strconv.Itoa(i), []byte{0, 0xff, byte(i)}
		_, found, err := store.Get(ctx, key)
		require.NoError(t, err)
		require.False(t, found)
		require.NoError(t, store.Set(ctx, key, value, 1<<63-1))
		got, found, err := store.Get(ctx, key)
		require.NoError(t, err)
		require.True(t, found)
		require.Equal(t, value, got)
	}
	tables := []string{"a", "b", "{c}", "d e", "é"}
	before := versions(t, store, tables...)
	require.Equal(t, before, versions(t, store, tables...))
	require.NoError(t, store.Invalidate(ctx, []string{"a", "{c}", "never read"}))
	for i, after := range versions(t, store, tables...) {
		assert.Equal(t, i != 0 && i != 2, after == before[i], tables[i])
	}
	require.NoError(t, store.Invalidate(ctx, nil))
	versions(t, store)
}

func TestOneServer(t *testing.T) {
	client := connect(t, testserver.Redis(t).URL)
	checkContract(t, newStore(t, client))
	checkContract(t, newStore(t, client, rediscache.WithPrefix("other:")))
	assert.Len(t, client.Keys(t.Context(), "sesame:v1:*").Val(), 21)
	assert.Len(t, client.Keys(t.Context(), "other:v1:*").Val(), 21)
	assert.Contains(t, client.Info(t.Context(), "keyspace").Val(), "keys=42,expires=42")
}

func TestCluster(t *testing.T) {
	client := redis.NewClusterClient(&redis.ClusterOptions{Addrs: testserver.Addrs(testserver.RedisCluster(t, 2, 0)), RouteRandomly: true})
	defer client.Close()
	checkContract(t, newStore(t, client))
	checkContract(t, newStore(t, client, rediscache.WithPrefix("{}{odd:")))
	require.NoError(t, client.ForEachMaster(t.Context(), func(ctx context.Context, node *redis.Client) error {
		assert.Positive(t, node.DBSize(ctx).Val())
		return nil
	}))
}

func TestDocumentedPermissionsAreEnough(t *testing.T) {
	server := testserver.Redis(t)
	require.NoError(t, connect(t, server.URL).Do(t.Context(), "ACL", "SETUSER", "app", "on", ">pw", "~sesame:*",
		"+get", "+set", "+hget", "+hset", "+hdel", "+expire", "+eval", "+evalsha", "+time").Err())
	checkContract(t, newStore(t, connect(t, "redis://app:pw@"+server.Addr)))
}

func TestEntriesExpire(t *testing.T) {
	store := newStore(t, connect(t, testserver.Redis(t).URL))
	for _, ttl := range []time.Duration{-1, 0, time.Microsecond, 20 * time.Millisecond} {
		require.NoError(t, store.Set(t.Context(), "key", []byte("x"), ttl))
		require.Eventually(t, func() bool {
			_, found, err := store.Get(t.Context(), "key")
			return err == nil && !found
		}, time.Minute, 5*time.Millisecond, ttl)
	}
}

func TestAVersionNeverComesBack(t *testing.T) {
	server, ctx := testserver.Redis(t), t.Context()
	client := connect(t, server.URL)
	store := newStore(t, client)
	seen := versions(t, store, "t")
	changed := func(by string) {
		version := versions(t, store, "t")[0]
		require.False(t, slices.Contains(seen, version), by)
		seen = append(seen, version)
	}
	require.NoError(t, client.FlushAll(ctx).Err())
	changed("a flush")
	require.NoError(t, client.ScriptFlush(ctx).Err())
	require.NoError(t, client.Del(ctx, "sesame:v1:versions").Err())
	changed("an eviction")
	server.Stop()
	server.Start()
	changed("a restart")

	require.NoError(t, client.Save(ctx).Err())
	require.NoError(t, store.Invalidate(ctx, []string{"t"}))
	server.Stop()
	server.Start()
	require.True(t, client.HExists(ctx, "sesame:v1:versions", "t").Val(), "the snapshot has undone the invalidation")
	changed("a restart from an old snapshot")

	require.NoError(t, client.ConfigSet(ctx, "maxmemory", "1").Err())
	require.Error(t, store.Set(ctx, "key", []byte("x"), time.Hour))
	require.NoError(t, store.Invalidate(ctx, []string{"t"}))
	require.NoError(t, client.ConfigSet(ctx, "maxmemory", "0").Err())
	changed("an invalidation while Redis was full")
}

func TestASilentServerIsNotWaitedFor(t *testing.T) {
	proxy := testserver.NewProxy(t, testserver.Redis(t).URL)
	client := connect(t, proxy.URL+"?read_timeout=-1") // by itself it would wait for ever
	versions(t, newStore(t, client), "t")
	proxy.Silence()
	for name, use := range map[string]func(context.Context, cache.Store) error{
		"Get":        func(ctx context.Context, s cache.Store) error { _, _, err := s.Get(ctx, "k"); return err },
		"Set":        func(ctx context.Context, s cache.Store) error { return s.Set(ctx, "k", nil, time.Hour) },
		"Versions":   func(ctx context.Context, s cache.Store) error { _, err := s.Versions(ctx, []string{"t"}); return err },
		"Invalidate": func(ctx context.Context, s cache.Store) error { return s.Invalidate(ctx, []string{"t"}) },
	} {
		assert.ErrorContains(t, use(t.Context(), newStore(t, client, rediscache.WithTimeout(10*time.Millisecond))), "no answer in 10ms", name)
		ctx, cancel := context.WithCancel(t.Context())
		time.AfterFunc(10*time.Millisecond, cancel)
		assert.ErrorIs(t, use(ctx, newStore(t, client)), context.Canceled, name)
	}
}

func TestWrongSetUp(t *testing.T) {
	client := connect(t, "redis://"+testserver.FreeAddr(t))
	_, err := rediscache.New(nil)
	assert.ErrorContains(t, err, "needs a client")
	_, err = rediscache.New(client, nil)
	assert.ErrorContains(t, err, "option is nil")
	_, err = rediscache.New(client, rediscache.WithTimeout(0))
	assert.ErrorContains(t, err, "must be positive")
}
