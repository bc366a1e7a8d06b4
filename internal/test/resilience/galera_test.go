package resilience

import (
	"context"
	"net"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

// galera is a stocked cluster. Each test leaves all its nodes ready.
type galera struct {
	nodes  []*testserver.GaleraNode
	admins []*session.Session // root's, one for each node
}

func TestGalera(t *testing.T) {
	g := &galera{nodes: testserver.Galera(t)}
	for _, node := range g.nodes {
		g.admins = append(g.admins, open(t, node.URL))
	}
	stock(t, g.admins[0].DB())
	execute(t, g.admins[0], "CREATE USER app@localhost", "GRANT ALL ON test.* TO app@localhost") // root writes to a read-only node
	for _, test := range []struct {
		name string
		run  func(*testing.T)
	}{
		{"a session keeps to one node", g.keepsToOneNode},
		{"a read-only node serves those who only read", g.readOnlyNodeServesReaders},
		{"a session that only reads leaves a node that becomes read-only", g.readerFollowsASwitchover},
		{"a write that is too large is no outage", g.tooLargeIsNoOutage},
		{"a node that refuses queries is left", g.refusingNodeIsLeft},
		{"a replica's node that refuses queries is left", g.refusingReplicaIsLeft},
		{"a transaction that could not be ended is not inherited", g.unendedTransactionIsNotInherited},
		{"a cancelled statement is killed on its own node", g.killGoesToItsNode},
		{"a read waits for the commits of other nodes", g.readsWaitForOtherNodes},
		{"a move invalidates the cache", g.moveInvalidates},
		{"a cache warns of a node that does not wait", g.cacheWarns},
		{"a write in doubt on a node that was left is seen", g.doubtOutlivesTheMove},
		{"a lock holds on one node", g.locksAreLocal},
		{"a conflict is retried wherever it shows", g.conflictsAreRetried},
		{"a conflict behind another error ends the transaction", g.conflictBehindAnotherError},
		{"a version column guards across nodes", g.versionsGuard},
		{"new rows get their own keys", g.keysAreRight},
		{"a commit with no answer is not repeated", g.lostCommitIsNotRepeated},
		{"a node that is cut off is left", g.isolatedNodeIsLeft},
		{"transfers keep their total while a node is killed and rejoins", g.transfersSurviveAKill},
	} {
		for i := range g.nodes {
			g.awaitSynced(t, i)
		}
		execute(t, g.admins[0], "UPDATE books SET price = 10 * id")
		t.Run(test.name, test.run)
	}
}

// url lists these nodes.
func (g *galera) url(nodes ...int) string {
	var hosts []string
	for _, i := range nodes {
		hosts = append(hosts, g.nodes[i].Addr)
	}
	return appURL(hosts...)
}

func appURL(hosts ...string) string { return "mysql://app@" + strings.Join(hosts, ",") + "/test" }

// proxy returns a proxy for a node, and its address.
func (g *galera) proxy(t *testing.T, node int) (*testserver.Proxy, string) {
	proxy := testserver.NewProxy(t, g.url(node))
	return proxy, strings.TrimSuffix(strings.TrimPrefix(proxy.URL, "mysql://app@"), "/test")
}

// nodeOf returns the node that answers a query for @@port.
func (g *galera) nodeOf(ctx context.Context, t *testing.T, q fluent.RawQuery[string]) int {
	t.Helper()
	port, err := q.First(ctx)
	require.NoError(t, err)
	for i, node := range g.nodes {
		if node.Addr == net.JoinHostPort("127.0.0.1", port) {
			return i
		}
	}
	return -1
}

func portQuery(s *session.Session) fluent.RawQuery[string] {
	return fluent.Raw[string](s, "SELECT CONCAT(@@port) FROM books LIMIT 1")
}

// requireOn checks more connections than fillPool leaves, all at once.
func (g *galera) requireOn(t *testing.T, s *session.Session, node int) {
	t.Helper()
	for range 6 {
		ctx, tx, err := s.Begin(t.Context(), session.ReadOnly())
		require.NoError(t, err)
		defer func() { _ = tx.Rollback() }()
		require.Equal(t, node, g.nodeOf(ctx, t, portQuery(s)))
	}
}

// set changes a node's setting until the test ends, or undo is called. Its connection is made first, and so outlasts a refusal.
func (g *galera) set(t *testing.T, node int, variable, value, usual string) (undo func()) {
	t.Helper()
	conn, err := g.admins[node].DB().DB.Conn(t.Context())
	require.NoError(t, err)
	assign := func(value string) {
		require.NoError(t, second(conn.ExecContext(context.WithoutCancel(t.Context()), "SET GLOBAL "+variable+" = "+value)))
	}
	assign(value)
	undone := false
	undo = func() {
		if !undone {
			undone = true
			assign(usual)
			require.NoError(t, conn.Close())
		}
	}
	t.Cleanup(undo)
	return undo
}

func (g *galera) makeReadOnly(t *testing.T, node int) (undo func()) {
	return g.set(t, node, "read_only", "ON", "OFF")
}

func (g *galera) refuseQueries(t *testing.T, node int) (undo func()) {
	return g.set(t, node, "wsrep_reject_queries", "ALL", "NONE")
}

func (g *galera) awaitStatus(t *testing.T, node int, variable, want string) {
	t.Helper()
	require.Eventually(t, func() bool {
		var name, value string
		err := g.admins[node].DB().DB.QueryRowContext(t.Context(), "SHOW STATUS LIKE '"+variable+"'").Scan(&name, &value)
		return err == nil && value == want
	}, patience, 4*tick, "%s is not %s on node %d", variable, want, node)
}

func (g *galera) awaitSynced(t *testing.T, node int) {
	t.Helper()
	g.awaitStatus(t, node, "wsrep_local_state_comment", "Synced")
	g.awaitStatus(t, node, "wsrep_cluster_size", "3")
}

// awaitRunning waits until a node runs that many of the application's statements that match a pattern.
func (g *galera) awaitRunning(t *testing.T, node int, pattern string, want int) {
	t.Helper()
	const query = "SELECT COUNT(*) FROM information_schema.processlist WHERE user = 'app' AND info LIKE ?"
	require.Eventually(t, func() bool {
		var count int
		err := g.admins[node].DB().DB.QueryRowContext(t.Context(), query, pattern).Scan(&count)
		return err == nil && count == want
	}, patience, tick)
}

// commitOn sets the first book's price on one node, and returns once another has applied that.
func (g *galera) commitOn(t *testing.T, node, other int, to int64) {
	t.Helper()
	require.NoError(t, setPrice(t.Context(), g.admins[node], to))
	require.Equal(t, to, price(t.Context(), t, firstBook(g.admins[other])))
}
