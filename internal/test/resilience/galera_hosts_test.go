package resilience

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

func (g *galera) keepsToOneNode(t *testing.T) {
	ctx := t.Context()
	s := open(t, appURL(testserver.FreeAddr(t), g.nodes[0].Addr, g.nodes[1].Addr, g.nodes[2].Addr))
	g.requireOn(t, s, 0)
	left, tx, err := s.Begin(ctx)
	require.NoError(t, err)
	defer func() { _ = tx.Rollback() }()
	price(left, t, fluent.From[Book](s).WhereOp("id", "=", 2))

	undo := g.makeReadOnly(t, 0)
	g.requireOn(t, open(t, g.url(0, 2, 1)), 2)
	require.ErrorIs(t, setPrice(ctx, s, 11), session.ErrUnavailable)
	require.NoError(t, setPrice(ctx, s, 11))
	undo()

	assert.ErrorIs(t, setPrice(left, s, 12), session.ErrUnavailable, "a transaction on the node that was left")
	assert.Error(t, tx.Commit())
	g.requireOn(t, s, 1)
	s.DB().SetMaxIdleConns(0)
	g.requireOn(t, s, 1)
	assert.EqualValues(t, 11, price(ctx, t, firstBook(s)))
}

func (g *galera) readOnlyNodeServesReaders(t *testing.T) {
	g.makeReadOnly(t, 1)
	g.makeReadOnly(t, 2)
	_, err := session.Open(t.Context(), g.url(1, 2))
	require.ErrorIs(t, err, session.ErrUnavailable)
	assert.ErrorContains(t, err, g.nodes[1].Addr+": it is read-only; "+g.nodes[2].Addr+": it is read-only")

	g.requireOn(t, open(t, g.url(1)), 1)
	s := open(t, g.url(1, 0), session.WithReplicaURLs(g.url(2, 1)))
	g.requireOn(t, s, 0)
	assert.Equal(t, 2, g.nodeOf(t.Context(), t, portQuery(s).OnReplica()))

	readers := serve(t, appURL(testserver.FreeAddr(t), g.nodes[1].Addr, g.nodes[2].Addr))
	assert.Equal(t, http.StatusOK, readers.status("/books/1"))
	status, answer, err := serve(t, g.url(1, 0), "--write").send("/tags", `{"id": 9, "name": "served"}`)
	require.NoError(t, err)
	assert.Equal(t, http.StatusCreated, status, answer)
}

func (g *galera) readerFollowsASwitchover(t *testing.T) {
	s := open(t, g.url(0, 1))
	g.requireOn(t, s, 0)
	g.makeReadOnly(t, 0)
	require.Eventually(t, func() bool { return g.nodeOf(t.Context(), t, portQuery(s)) == 1 }, patience, tick)
}

func (g *galera) tooLargeIsNoOutage(t *testing.T) {
	s := open(t, g.url(0, 1))
	undo := g.set(t, 0, "wsrep_max_ws_rows", "1", "0")
	err := second(fluent.Exec(t.Context(), s, "UPDATE books SET price = price + 1"))
	require.ErrorContains(t, err, "wsrep_max_ws_rows")
	require.NotErrorIs(t, err, session.ErrUnavailable)
	undo()

	execute(t, g.admins[0], "CREATE TABLE bulky (id INT PRIMARY KEY, body TEXT)")
	g.set(t, 0, "wsrep_max_ws_size", "1024", "2147483647")
	err = second(fluent.Exec(t.Context(), s, "INSERT INTO bulky VALUES (1, REPEAT('x', 9000))"))
	require.Error(t, err)
	require.NotErrorIs(t, err, session.ErrUnavailable)
}

func (g *galera) refusingNodeIsLeft(t *testing.T) {
	for name, use := range map[string]func(context.Context, *session.Session) error{
		"a read":  func(ctx context.Context, s *session.Session) error { return second(firstBook(s).Single(ctx)) },
		"a write": fluentWrite,
		"a transaction": func(ctx context.Context, s *session.Session) error {
			return s.InTx(ctx, func(ctx context.Context) error { return fluentWrite(ctx, s) })
		},
		"a read-only transaction": func(ctx context.Context, s *session.Session) error {
			return s.InTx(ctx, func(ctx context.Context) error { return second(firstBook(s).Single(ctx)) }, session.ReadOnly())
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := open(t, g.url(0, 1, 2))
			fillPool(t, s.DB())
			undo := g.refuseQueries(t, 0)
			require.ErrorIs(t, use(t.Context(), s), session.ErrUnavailable)
			require.NoError(t, use(t.Context(), s))
			undo()
			g.requireOn(t, s, 1)
		})
	}
}

func (g *galera) refusingReplicaIsLeft(t *testing.T) {
	s := open(t, g.url(0), session.WithReplicaURLs(g.url(1, 2)))
	read := portQuery(s).OnReplica()
	require.Equal(t, 1, g.nodeOf(t.Context(), t, read))
	g.refuseQueries(t, 1)
	for deadline := time.Now().Add(patience); g.nodeOf(t.Context(), t, read) != 2; time.Sleep(tick) { // no read fails meanwhile
		require.True(t, time.Now().Before(deadline), "reads do not reach the replica's other node")
	}
}

func (g *galera) unendedTransactionIsNotInherited(t *testing.T) {
	// Each calls refuse inside a transaction that has written.
	bySesame := func(s *session.Session, refuse func() error) error {
		return s.InTx(t.Context(), func(ctx context.Context) error {
			require.NoError(t, setPrice(ctx, s, 99))
			return refuse()
		})
	}
	byBun := func(s *session.Session, refuse func() error) error {
		return s.DB().RunInTx(t.Context(), nil, func(ctx context.Context, tx bun.Tx) error {
			require.NoError(t, second(tx.ExecContext(ctx, "UPDATE books SET price = 99 WHERE id = 1")))
			return refuse()
		})
	}
	for name, c := range map[string]struct {
		s   *session.Session
		run func(*session.Session, func() error) error
	}{
		"Open":      {open(t, g.url(0)), bySesame},
		"New":       {sessionOn(t, onMySQLDriver(t, g.url(0))), bySesame},
		"plain bun": {open(t, g.url(0)), byBun},
	} {
		for _, outcome := range []error{nil, assert.AnError} { // COMMIT, and ROLLBACK
			var undo func()
			require.Error(t, c.run(c.s, func() error {
				undo = g.refuseQueries(t, 0)
				return outcome
			}), name)
			undo()
			var got int64
			require.NoError(t, c.s.DB().DB.QueryRowContext(t.Context(), "SELECT price FROM books WHERE id = 1").Scan(&got))
			require.EqualValues(t, 10, got, name)
		}
	}
}

func (g *galera) killGoesToItsNode(t *testing.T) {
	const endless = "SELECT COUNT(*) FROM seq_1_to_9999999999999 WHERE seq % 7 = 8"
	proxy, address := g.proxy(t, 0)
	proxy.Refuse()
	s := open(t, appURL(address, g.nodes[1].Addr))
	proxy.Restore() // so the first host that answers is not the session's
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ended := make(chan error, 1)
	go func() { ended <- second(fluent.RawScalar[int64](ctx, s, endless)) }()
	g.awaitRunning(t, 1, "%seq_1_to%", 1)
	cancel()
	require.ErrorIs(t, <-ended, context.Canceled)
	g.awaitRunning(t, 1, "%seq_1_to%", 0)
	assert.Zero(t, proxy.Restore(), "the other node was not asked")
	g.requireOn(t, s, 1)
}

func (g *galera) isolatedNodeIsLeft(t *testing.T) {
	ctx, s := t.Context(), open(t, g.url(2, 0, 1))
	fillPool(t, s.DB())
	warm, cold := open(t, g.url(2, 1)), open(t, g.url(2, 1))
	price(ctx, t, firstBook(warm)) // its statement is prepared
	var rejoin func()
	runs := 0
	err := s.InTx(ctx, func(ctx context.Context) error {
		runs++
		require.NoError(t, setPrice(ctx, s, 99))
		rejoin = g.set(t, 2, "wsrep_provider_options", "'gmcast.isolate=1'", "'gmcast.isolate=0'")
		return nil
	}, session.Retry(3))
	require.ErrorIs(t, err, session.ErrUnavailable, "the node cannot know what became of the commit")
	assert.Equal(t, 1, runs)

	g.awaitStatus(t, 2, "wsrep_cluster_status", "non-Primary")
	g.awaitStatus(t, 0, "wsrep_cluster_size", "2")
	_, err = session.Open(ctx, appURL(g.nodes[2].Addr, testserver.FreeAddr(t)))
	require.ErrorIs(t, err, session.ErrUnavailable)
	assert.ErrorContains(t, err, "not ready")
	g.requireOn(t, open(t, g.url(2, 1, 0)), 1)

	for _, reader := range []*session.Session{warm, cold} {
		require.ErrorIs(t, second(firstBook(reader).Single(ctx)), session.ErrUnavailable)
		assert.EqualValues(t, 10, price(ctx, t, firstBook(reader)))
	}
	if err := setPrice(ctx, s, 11); err != nil { // unless the commit has shown the node's state already
		require.ErrorIs(t, err, session.ErrUnavailable)
		require.NoError(t, setPrice(ctx, s, 11))
	}
	rejoin()
	g.awaitSynced(t, 2)
	g.requireOn(t, s, 0)
	assert.EqualValues(t, 11, price(ctx, t, firstBook(g.admins[2])))
}
