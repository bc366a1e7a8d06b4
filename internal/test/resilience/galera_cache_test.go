package resilience

import (
	"bytes"
	"context"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/session"
)

// holdBack keeps a node from applying the others' commits, until release is called.
func (g *galera) holdBack(t *testing.T, node int) (release func()) {
	conn, err := g.admins[node].DB().DB.Conn(t.Context())
	require.NoError(t, err)
	require.NoError(t, second(conn.ExecContext(t.Context(), "FLUSH TABLES WITH READ LOCK")))
	release = func() {
		_, _ = conn.ExecContext(context.WithoutCancel(t.Context()), "UNLOCK TABLES") // both fail the second time
		_ = conn.Close()
	}
	t.Cleanup(release)
	return release
}

func (g *galera) readsWaitForOtherNodes(t *testing.T) {
	ctx, store := t.Context(), session.WithCache(cache.Memory(1<<20))
	writer, reader := open(t, g.url(0, 1), store), open(t, g.url(1), store)
	hasty := open(t, g.url(1)+"?wsrep_sync_wait=0")
	awaitHit(t, reader, 10)

	release := g.holdBack(t, 1)
	require.NoError(t, setPrice(ctx, writer, 11))
	require.EqualValues(t, 10, price(ctx, t, firstBook(hasty)), "the node is behind, and the URL's setting is kept")
	read := make(chan int64, 1)
	go func() {
		b, err := firstBook(reader).Cached(time.Hour).Single(ctx)
		assert.NoError(t, err)
		read <- b.Price
	}()
	select {
	case got := <-read:
		t.Fatalf("the read did not wait, and got %d", got)
	case <-time.After(300 * time.Millisecond):
	}
	release()
	assert.EqualValues(t, 11, <-read)
	awaitHit(t, reader, 11)

	for to := int64(12); to < 112; to++ {
		writer, reader = reader, writer
		require.NoError(t, setPrice(ctx, writer, to))
		require.Equal(t, to, cachedPrice(ctx, t, reader))
		require.Equal(t, to, cachedPrice(ctx, t, writer))
	}
}

// A write that the cache does not see stands for the commits that a standby lacks.
func (g *galera) moveInvalidates(t *testing.T) {
	proxy, address := g.proxy(t, 0)
	s := open(t, appURL(address, g.nodes[1].Addr), session.WithCache(cache.Memory(1<<20)))
	awaitHit(t, s, 10)
	g.commitOn(t, 0, 1, 50)
	proxy.Refuse()
	require.Eventually(t, func() bool { return second(firstBook(s).Single(t.Context())) == nil }, patience, tick)
	awaitHit(t, s, 50)
}

func (g *galera) cacheWarns(t *testing.T) {
	var log bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&log, nil)))
	warnings := func(s *session.Session) int {
		log.Reset()
		cachedPrice(t.Context(), t, s)
		cachedPrice(t.Context(), t, s)
		return strings.Count(log.String(), "wsrep_sync_wait")
	}
	store := session.WithCache(cache.Memory(1 << 20))
	assert.Equal(t, 1, warnings(sessionOn(t, onMySQLDriver(t, g.url(0)), store)))
	assert.Equal(t, 1, warnings(open(t, g.url(0)+"?wsrep_sync_wait=6", store)))
	assert.Zero(t, warnings(open(t, g.url(0), store)))
	g.set(t, 0, "wsrep_sync_wait", "1", "0")
	assert.Zero(t, warnings(sessionOn(t, onMySQLDriver(t, g.url(0)), store)))
}

// The write waits for a lock on the first node. The second, to which its session moves, shows no sign of it.
func (g *galera) doubtOutlivesTheMove(t *testing.T) {
	ctx, store := t.Context(), session.WithCache(cache.Memory(1<<20))
	proxy, address := g.proxy(t, 0)
	writer, reader := open(t, appURL(address, g.nodes[1].Addr), store), open(t, g.url(2), store)
	require.NoError(t, setPrice(ctx, writer, 10)) // it is prepared, so the next one that the node shows is running
	locked, holder, err := g.admins[0].Begin(ctx)
	require.NoError(t, err)
	defer func() { _ = holder.Rollback() }()
	price(locked, t, firstBook(g.admins[0]).LockForUpdate())
	abandoned := make(chan error, 1)
	go func() { abandoned <- setPrice(ctx, writer, 99) }()
	g.awaitRunning(t, 0, "UPDATE%", 1)
	proxy.Refuse()
	require.ErrorIs(t, <-abandoned, session.ErrUnavailable)
	g.requireOn(t, writer, 1)

	time.Sleep(6 * time.Second) // more than a table stays out of the cache unless the database shows a writer
	for _, s := range []*session.Session{writer, reader} {
		assert.EqualValues(t, 10, cachedPrice(ctx, t, s))
	}
	require.NoError(t, holder.Commit())
	awaitPrice(t, reader, 99)
	for _, s := range []*session.Session{writer, reader} {
		assert.EqualValues(t, 99, cachedPrice(ctx, t, s))
	}
}
