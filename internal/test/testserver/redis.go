package testserver

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"
)

// Redis starts an empty Redis server, which saves only when it is told to. The arguments go to redis-server.
func Redis(t testing.TB, arguments ...string) *Server {
	t.Helper()
	return newServer(t, "").startRedis(append([]string{"--save", "", "--repl-diskless-sync-delay", "0"}, arguments...)...)
}

func (s *Server) startRedis(arguments ...string) *Server {
	s.t.Helper()
	s.URL = "redis://" + s.Addr
	s.command = slices.Concat([]string{Tool(s.t, "redis-server")}, arguments, []string{"--bind", "127.0.0.1", "--port", portOf(s.Addr)})
	s.ready = func(ctx context.Context) error {
		if err := answers(ctx, s.Addr); err != nil { // go-redis would log each refusal
			return err
		}
		client := redis.NewClient(&redis.Options{Addr: s.Addr})
		defer client.Close()
		return client.Ping(ctx).Err()
	}
	s.Start()
	return s
}

// redisSilence is how many milliseconds a master may be silent before it is replaced.
const redisSilence = "2000"

// redisClient returns a client that ends with the test.
func (s *Server) redisClient() *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: s.Addr})
	s.t.Cleanup(func() { _ = client.Close() })
	return client
}

func await(t testing.TB, what string, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, startTimeout, 20*time.Millisecond, what)
}

// AwaitRedisMaster waits until a replica has the data of its master.
func (s *Server) AwaitRedisMaster() {
	s.t.Helper()
	client := s.redisClient()
	await(s.t, "the replica is in step", func() bool {
		return strings.Contains(client.Info(s.t.Context(), "replication").Val(), "master_link_status:up")
	})
}

// Addrs returns the servers' addresses.
func Addrs(servers []*Server) (addresses []string) {
	for _, s := range servers {
		addresses = append(addresses, s.Addr)
	}
	return addresses
}

// RedisCluster starts a cluster. The masters come first in the result, and then a replica of each of the first few.
// It takes three masters to agree on a failover.
func RedisCluster(t testing.TB, masters, replicas int) (nodes []*Server) {
	t.Helper()
	const slots = 16384
	ctx := t.Context()
	var clients []*redis.Client
	for i := range masters + replicas {
		bus := portOf(FreeAddr(t))
		s := Redis(t, "--cluster-enabled", "yes", "--cluster-port", bus, "--cluster-node-timeout", redisSilence,
			"--cluster-replica-validity-factor", "0", "--repl-ping-replica-period", "1")
		client := s.redisClient()
		require.NoError(t, client.Do(ctx, "CLUSTER", "SET-CONFIG-EPOCH", i+1).Err())
		if i < masters {
			require.NoError(t, client.ClusterAddSlotsRange(ctx, i*slots/masters, (i+1)*slots/masters-1).Err())
		}
		for _, earlier := range clients {
			require.NoError(t, earlier.Do(ctx, "CLUSTER", "MEET", "127.0.0.1", portOf(s.Addr), bus).Err())
		}
		nodes, clients = append(nodes, s), append(clients, client)
	}
	for i, replica := range clients[masters:] {
		master, err := clients[i].Do(ctx, "CLUSTER", "MYID").Text()
		require.NoError(t, err)
		await(t, "the replica knows its master", func() bool { return replica.ClusterReplicate(ctx, master).Err() == nil })
	}
	for _, replica := range nodes[masters:] {
		replica.AwaitRedisMaster()
	}
	AwaitRedisCluster(t, nodes, replicas)
	return nodes
}

// AwaitRedisCluster waits until each node takes all of them to be up, and knows of that many replicas.
func AwaitRedisCluster(t testing.TB, nodes []*Server, replicas int) {
	t.Helper()
	for _, node := range nodes {
		client := node.redisClient()
		await(t, "the cluster is whole", func() bool {
			known := client.ClusterNodes(t.Context()).Val()
			isWhole := strings.Count(known, " connected") == len(nodes) && !strings.Contains(known, "fail")
			return isWhole && strings.Count(known, "slave") == replicas &&
				strings.Contains(client.ClusterInfo(t.Context()).Val(), "cluster_state:ok")
		})
	}
}

// SentinelMaster is the name by which the sentinels know their master.
const SentinelMaster = "main"

// RedisSentinels starts a master and its replica, in that order, and three sentinels that watch them.
func RedisSentinels(t testing.TB) (nodes, sentinels []*Server) {
	t.Helper()
	const count = 3
	master := Redis(t)
	replica := Redis(t, "--replicaof", "127.0.0.1", portOf(master.Addr))
	replica.AwaitRedisMaster()
	settings := fmt.Sprintf("sentinel monitor %s 127.0.0.1 %s 2\nsentinel down-after-milliseconds %[1]s %[3]s\nsentinel failover-timeout %[1]s 5000\n",
		SentinelMaster, portOf(master.Addr), redisSilence)
	for range count {
		s := newServer(t, "")
		require.NoError(t, os.WriteFile(s.path("sentinel.conf"), []byte(settings), 0o600))
		sentinels = append(sentinels, s.startRedis(s.path("sentinel.conf"), "--sentinel"))
	}
	for _, s := range sentinels {
		client := s.redisClient()
		await(t, "the sentinels know each other and the replica", func() bool {
			return strings.Contains(client.Info(t.Context(), "sentinel").Val(), fmt.Sprintf("slaves=1,sentinels=%d", count))
		})
	}
	return []*Server{master, replica}, sentinels
}
