package resilience

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

// networkTrial is a fault of the proxy.
type networkTrial struct {
	testserver.Fault
	proxy *testserver.Proxy
	// cancels is true if the caller leaves when the fault strikes. Otherwise it has the timeout.
	cancels bool
	timeout time.Duration

	struck <-chan struct{}
	missed bool // the call returned before the fault struck
}

func (n *networkTrial) String() string {
	return fmt.Sprintf("%+v, cancels: %t", n.Fault, n.cancels)
}

func (n *networkTrial) start(parent context.Context) (context.Context, context.CancelFunc) {
	n.struck = n.proxy.Arm(n.Fault)
	if n.Stall && !n.cancels {
		return context.WithTimeout(parent, n.timeout)
	}
	ctx, cancel := context.WithCancel(parent)
	if n.cancels {
		go func() {
			select {
			case <-n.struck:
				cancel()
			case <-ctx.Done():
			}
		}()
	}
	return ctx, cancel
}

func (n *networkTrial) returned() {
	select {
	case <-n.struck:
	default:
		n.missed = true
		n.mend()
	}
}

func (n *networkTrial) mend() { n.proxy.Restore() }

func TestAFaultAtEachExchangeOfATransaction(t *testing.T) {
	checkGoroutines(t)
	// The searches mostly wait, so all run at once, which t.Parallel would not allow on a small machine.
	var servers sync.WaitGroup
	for _, kind := range []string{testdb.Postgres, testdb.MySQL} {
		servers.Go(func() { t.Run(kind, func(t *testing.T) { searchServer(t, testdb.New(t, kind)) }) })
	}
	servers.Wait()
}

func searchServer(t *testing.T, db *testdb.DB) {
	stock(t, db.Bun)
	db.Create((*Memo)(nil))
	direct := open(t, db.URL, session.WithMaxConnections(4))
	var searches sync.WaitGroup
	for _, way := range routes {
		if way.kind != db.Kind {
			continue
		}
		for _, script := range scripts {
			searches.Go(func() {
				t.Run(way.name+"/"+script.name, func(t *testing.T) { searchNetwork(t, db.URL, direct, way, script) })
			})
		}
	}
	searches.Wait()
}

func searchNetwork(t *testing.T, url string, direct *session.Session, way route, script script) {
	proxy := testserver.NewProxy(t, url)
	s := newSearch(t, direct, script, way.sessions(t, proxy.URL))
	for _, kind := range []networkTrial{
		{Fault: testserver.Fault{At: testserver.BeforeRequest}},
		{Fault: testserver.Fault{At: testserver.BeforeReply}},
		{Fault: testserver.Fault{At: testserver.BeforeRequest, Stall: true}},
		{Fault: testserver.Fault{At: testserver.BeforeReply, Stall: true}, cancels: true},
		{Fault: testserver.Fault{At: testserver.InReply, Stall: true}},
	} {
		// Sesame does not know a joined transaction's connection, and pgdriver heeds only a deadline, until the first row.
		unheeded := kind.cancels || kind.At == testserver.InReply
		if unheeded && script.name == joinedScript && strings.HasPrefix(way.name, "pgdriver") {
			continue
		}
		kind.proxy = proxy
		s.eachExchange(t, kind)
	}
}

// eachExchange lets one kind of fault strike each exchange in turn, until the script has no more.
func (s search) eachExchange(t *testing.T, kind networkTrial) {
	const shortest = 50 * time.Millisecond
	kind.Request, kind.timeout = 1, shortest
	for {
		fault := kind
		flawless := s.round(t, &fault)
		switch {
		case !fault.missed:
			kind.Request++
			kind.timeout = max(kind.timeout*3/4, shortest)
		case flawless:
			require.Greater(t, kind.Request, 3, "the script has more exchanges than that")
			return
		default: // the machine is busy, and the deadline came first
			require.Less(t, kind.timeout, patience, "%s: the script fails without a fault", &fault)
			kind.timeout *= 2
		}
	}
}
