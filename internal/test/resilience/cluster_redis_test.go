package resilience

import (
	"bufio"
	"encoding/json"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache/rediscache"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

const (
	redisPeerVariable = "SESAME_TEST_REDIS_PEER"
	versionsKey       = "sesame:v1:versions"
	// spread is how many entries hold the price. That puts some on each master of a cluster.
	spread = 12
	// recovery bounds the wait for a process to use the new master. By itself, go-redis would look for it after a minute.
	recovery = 40 * time.Second
)

// sharing is what a process needs to share the cache.
type sharing struct {
	Database   string
	Addrs      []string
	MasterName string
}

// cacheOrder has a process commit a price if Write is not 0, and then read. From now on no read may be below Floor.
type cacheOrder struct{ Write, Floor int64 }

type cacheReport struct {
	Lowest      int64 // of the prices in the entries
	AllHits     bool
	Invalidated bool // the write reported no failure of its invalidation
}

type cacheProcess func(cacheOrder) cacheReport

// join makes this process one of those that share the cache. It reads all the time, until the test ends.
func (c sharing) join(t *testing.T) cacheProcess {
	client := redis.NewUniversalClient(&redis.UniversalOptions{Addrs: c.Addrs, MasterName: c.MasterName})
	t.Cleanup(func() { _ = client.Close() })
	store, err := rediscache.New(client)
	require.NoError(t, err)
	var failedInvalidations, floor atomic.Int64
	s := open(t, c.Database, session.WithCache(store), session.OnCacheError(func(err error) {
		if strings.Contains(err.Error(), "invalidate [") {
			failedInvalidations.Add(1)
		}
	}))
	read := func(entry int) int64 {
		atLeast := floor.Load()
		b, err := firstBook(s).Cached(time.Hour + time.Duration(entry)).Single(t.Context())
		if t.Context().Err() == nil && assert.NoError(t, err) {
			assert.GreaterOrEqual(t, b.Price, atLeast, "a cached read is stale")
		}
		return b.Price
	}
	var reader sync.WaitGroup
	t.Cleanup(reader.Wait)
	reader.Go(func() {
		for i := 0; t.Context().Err() == nil && !t.Failed(); i++ {
			read(i % spread)
			time.Sleep(tick)
		}
	})
	return func(order cacheOrder) (report cacheReport) {
		if order.Write != 0 {
			failures := failedInvalidations.Load()
			require.NoError(t, setPrice(t.Context(), s, order.Write))
			report.Invalidated = failedInvalidations.Load() == failures
		}
		floor.Store(max(floor.Load(), order.Floor, order.Write)) // a process always sees its own commit
		misses := s.CacheStats().Misses
		var prices []int64
		for entry := range spread {
			prices = append(prices, read(entry))
		}
		report.Lowest, report.AllHits = slices.Min(prices), s.CacheStats().Misses == misses
		return report
	}
}

// startPeer is join in another process, which runs the same test and calls servedAsPeer.
func (c sharing) startPeer(t *testing.T) cacheProcess {
	settings, err := json.Marshal(c)
	require.NoError(t, err)
	peer := testserver.Command(t, os.Args[0], "-test.run=^"+t.Name()+"$")
	peer.Env = append(os.Environ(), redisPeerVariable+"="+string(settings))
	peer.Stderr = t.Output()
	to, err := peer.StdinPipe()
	require.NoError(t, err)
	from, err := peer.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, peer.Start())
	t.Cleanup(func() { _ = peer.Wait() }) // the test's context has killed it
	lines := bufio.NewReader(from)
	return func(order cacheOrder) (report cacheReport) {
		require.NoError(t, json.NewEncoder(to).Encode(order))
		line, _ := lines.ReadBytes('\n')
		if json.Unmarshal(line, &report) != nil {
			rest, _ := io.ReadAll(lines)
			t.Fatalf("the other process has failed:\n%s%s", line, rest)
		}
		return report
	}
}

// servedAsPeer reports false in the test's first process.
func servedAsPeer(t *testing.T) bool {
	settings := os.Getenv(redisPeerVariable)
	if settings == "" {
		return false
	}
	var c sharing
	require.NoError(t, json.Unmarshal([]byte(settings), &c))
	obey := c.join(t)
	var order cacheOrder
	for orders := json.NewDecoder(os.Stdin); orders.Decode(&order) == nil; {
		report := obey(order)
		if t.Failed() {
			break
		}
		require.NoError(t, json.NewEncoder(os.Stdout).Encode(report))
	}
	return true
}

// sharedCache is two processes on one database and one store. It holds them to the manual: a commit is seen at once by
// its own process, and by the other too unless its invalidation was reported to have failed. That is then sent again.
type sharedCache struct {
	t *testing.T
	sharing
	processes [2]cacheProcess
	price     int64
}

func shareCache(t *testing.T, servers []*testserver.Server, masterName string) *sharedCache {
	db := testdb.New(t, testdb.SQLite)
	stock(t, db.Bun)
	c := &sharedCache{t: t, sharing: sharing{db.URL, testserver.Addrs(servers), masterName}, price: 10}
	c.processes = [2]cacheProcess{c.join(t), c.startPeer(t)}
	c.awaitRecovery()
	return c
}

// write has the next process commit a higher price, and the other read it.
func (c *sharedCache) write() (invalidated bool) {
	c.price++
	writer, reader := c.processes[c.price%2], c.processes[1-c.price%2]
	var order cacheOrder
	invalidated = writer(cacheOrder{Write: c.price}).Invalidated
	if invalidated {
		order.Floor = c.price
	}
	reader(order)
	return invalidated
}

func (c *sharedCache) until(limit time.Duration, what string, condition func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(limit); !condition(); time.Sleep(4 * tick) {
		require.False(c.t, c.t.Failed())
		require.True(c.t, time.Now().Before(deadline), what)
	}
}

func (c *sharedCache) awaitHits() {
	c.t.Helper()
	for _, process := range c.processes {
		c.until(recovery, "the last commit is read from the cache", func() bool {
			report := process(cacheOrder{})
			return report.AllHits && report.Lowest == c.price
		})
	}
}

// awaitRecovery first waits with no new write, which would make up for an invalidation that was never sent again.
func (c *sharedCache) awaitRecovery() {
	c.t.Helper()
	c.awaitHits()
	c.until(recovery, "both processes invalidate", func() bool {
		first := c.write()
		return c.write() && first
	})
	c.awaitHits()
}

// failOver ends a master, and has the processes write and read until its replica has taken over.
func (c *sharedCache) failOver(end func(), replica *testserver.Server) {
	c.t.Helper()
	client, began := redisClient(c.t, replica.URL), time.Now()
	end()
	c.until(patience, "the replica is promoted", func() bool {
		c.write()
		return strings.Contains(client.Info(c.t.Context(), "replication").Val(), "role:master")
	})
	promoted := time.Now()
	c.awaitRecovery()
	c.t.Logf("promoted after %s, and in full use %s later", promoted.Sub(began), time.Since(promoted))
}

// loseAnInvalidation kills the master of the versions after a commit whose invalidation it has not replicated.
func (c *sharedCache) loseAnInvalidation(master, replica *testserver.Server) {
	t, ctx := c.t, c.t.Context()
	t.Helper()
	onMaster, onReplica := redisClient(t, master.URL), redisClient(t, replica.URL).Conn()
	defer onReplica.Close()
	_ = onReplica.ReadOnly(ctx).Err() // only a cluster needs it, or knows it
	var old map[string]string
	c.until(patience, "the replica has the versions", func() bool {
		old = onMaster.HGetAll(ctx, versionsKey).Val()
		return len(old) > 0 && assert.ObjectsAreEqual(old, onReplica.HGetAll(ctx, versionsKey).Val())
	})
	require.NoError(t, onMaster.Do(ctx, "ACL", "SETUSER", "default", "-psync", "-sync").Err())
	require.NoError(t, onMaster.ClientKillByFilter(ctx, "TYPE", "replica").Err())
	c.until(patience, "a write is invalidated", c.write)
	master.Stop()
	require.Equal(t, old, onReplica.HGetAll(ctx, versionsKey).Val(), "the replica has missed the invalidation")
	c.awaitHits() // the floor is the last price, so no old entry may return on the way
	assert.Equal(t, c.price, c.join(t)(cacheOrder{}).Lowest, "nor for a process that never knew the old master")
	c.awaitRecovery()
}

func TestRedisClusterLosesMasters(t *testing.T) {
	if servedAsPeer(t) {
		return
	}
	const masters = 3
	nodes := testserver.RedisCluster(t, masters, masters)
	c := shareCache(t, nodes, "")
	holder := slices.IndexFunc(nodes[:masters], func(node *testserver.Server) bool {
		return redisClient(t, node.URL).Exists(t.Context(), versionsKey).Val() == 1
	})
	require.NotEqual(t, -1, holder)
	rejoin := func(node *testserver.Server) {
		node.Start()
		node.AwaitRedisMaster()
		testserver.AwaitRedisCluster(t, nodes, masters)
	}

	t.Log("a master with only entries is killed")
	other := (holder + 1) % masters
	c.failOver(nodes[other].Stop, nodes[masters+other])

	t.Log("the master of the versions is killed, and its replica is behind")
	rejoin(nodes[other])
	first, replica := nodes[holder], nodes[masters+holder]
	c.loseAnInvalidation(first, replica)

	t.Log("its successor goes silent")
	rejoin(first)
	c.failOver(replica.Freeze, first)
}

func TestRedisSentinelReplacesTheMaster(t *testing.T) {
	checkSentinels(t, func(c *sharedCache, master, replica *testserver.Server) { c.failOver(master.Stop, replica) })
}

func TestRedisSentinelReplacesASilentMaster(t *testing.T) {
	checkSentinels(t, func(c *sharedCache, master, replica *testserver.Server) { c.failOver(master.Freeze, replica) })
}

func TestRedisSentinelPromotesAReplicaThatIsBehind(t *testing.T) {
	checkSentinels(t, (*sharedCache).loseAnInvalidation)
}

func checkSentinels(t *testing.T, fault func(c *sharedCache, master, replica *testserver.Server)) {
	if servedAsPeer(t) {
		return
	}
	nodes, sentinels := testserver.RedisSentinels(t)
	fault(shareCache(t, sentinels, testserver.SentinelMaster), nodes[0], nodes[1])
}
