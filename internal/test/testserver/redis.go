package testserver

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"
)

// Redis starts an empty Redis server, which saves only when it is told to. The arguments go to redis-server.
func Redis(t testing.TB, arguments ...string) *Server {
	t.Helper()
	program, s := Tool(t, "redis-server"), newServer(t, "")
	s.URL = "redis://" + s.Addr
	s.command = append([]string{program, "--bind", "127.0.0.1", "--port", portOf(s.Addr), "--save", ""}, arguments...)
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

// RedisCluster starts a cluster of two masters, and returns their addresses.
func RedisCluster(t testing.TB) (addresses []string) {
	t.Helper()
	const slots = 16384
	var nodes []*redis.Client
	var firstBus string
	for i := range 2 {
		bus := portOf(FreeAddr(t))
		s := Redis(t, "--cluster-enabled", "yes", "--cluster-port", bus)
		node := redis.NewClient(&redis.Options{Addr: s.Addr})
		t.Cleanup(func() { _ = node.Close() })
		require.NoError(t, node.ClusterAddSlotsRange(t.Context(), i*slots/2, (i+1)*slots/2-1).Err())
		if i == 0 {
			firstBus = bus
		} else {
			require.NoError(t, node.Do(t.Context(), "CLUSTER", "MEET", "127.0.0.1", portOf(addresses[0]), firstBus).Err())
		}
		nodes = append(nodes, node)
		addresses = append(addresses, s.Addr)
	}
	for _, node := range nodes {
		require.Eventually(t, func() bool {
			return strings.Contains(node.ClusterInfo(t.Context()).Val(), "cluster_state:ok")
		}, startTimeout, 50*time.Millisecond)
	}
	return addresses
}
