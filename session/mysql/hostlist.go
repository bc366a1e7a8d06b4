package mysql

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sesame-orm/sesame/internal/engine"
)

// leastPatience is what each host gets, however little time the first caller has.
const leastPatience = 500 * time.Millisecond

// hostList is the connector for a URL with several hosts. All its connections lead to one of them, because a row lock holds
// only on the server that took it. It leaves that host when a new connection finds it unfit, and never just to go back.
type hostList struct {
	hosts    []*host
	writes   bool          // a read-only host will not do
	patience time.Duration // for each host: its share of the connect timeout
	onMove   func()        // may be nil, and must not block

	// lifetime is the context of searches.
	lifetime context.Context
	end      context.CancelFunc
	searches sync.WaitGroup

	mu      sync.Mutex
	current *host            // nil until one has been found
	sockets map[*socket]bool // those to current
	movedAt time.Time
	running *search
	// checkedAt is when the current host was last asked whether it takes writes, without a failure as the cause.
	checkedAt time.Time
}

// search is one pass over the hosts. It runs in the background, so that it ends even if each caller gives up first.
type search struct {
	done chan struct{}
	err  error
}

// failure is why a host was passed over.
type failure struct {
	host *host
	err  error
}

func (f failure) String() string { return f.host.settings.Addr + ": " + f.err.Error() }

func newHostList(hosts []*host, writes bool) *hostList {
	timeout := cmp.Or(hosts[0].settings.Timeout, engine.ConnectTimeout)
	l := &hostList{hosts: hosts, writes: writes, patience: timeout / time.Duration(len(hosts)), sockets: map[*socket]bool{}}
	l.lifetime, l.end = context.WithCancel(context.Background())
	return l
}

func (l *hostList) Driver() driver.Driver { return l.hosts[0].Driver() }

func (l *hostList) Connect(ctx context.Context) (driver.Conn, error) {
	var failures []failure
	for range 2 * len(l.hosts) { // a host can fail just after a search has chosen it
		h := l.currentHost()
		if h != nil {
			conn, err := l.connectTo(ctx, h)
			switch {
			case err == nil:
				return conn, nil
			case ctx.Err() != nil:
				l.suspect(h.killer)
				return nil, ctx.Err()
			case !isAboutHost(err):
				return nil, refusal(nil, h, err)
			}
			failures = []failure{{h, err}}
		}
		if err := l.replace(ctx, h, failures); err != nil {
			return nil, err
		}
	}
	return nil, noHostError(failures)
}

func (l *hostList) currentHost() *host {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.current
}

// connectTo returns a connection that will be retired when the list leaves h.
func (l *hostList) connectTo(ctx context.Context, h *host) (driver.Conn, error) {
	s := &socket{list: l}
	conn, err := l.try(ctx, h, s, l.patience)
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	isCurrent := l.current == h
	if isCurrent {
		l.sockets[s] = true
	}
	l.mu.Unlock()
	if !isCurrent {
		_ = conn.Close() // it was never used
		return nil, errors.New("the session has left it")
	}
	return conn, nil
}

func (l *hostList) try(ctx context.Context, h *host, s *socket, patience time.Duration) (driver.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	conn, err := h.openIfFit(ctx, s, l.writes)
	if err != nil && ctx.Err() != nil {
		return nil, fmt.Errorf("no answer in %s", patience.Round(time.Millisecond))
	}
	return conn, err
}

func (l *hostList) forget(s *socket) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.sockets, s)
}

// suspect checks a host in the background. Otherwise each idle connection to a silent one would cost a caller its deadline.
func (l *hostList) suspect(k *killer) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.current != nil && l.current.killer == k {
		l.startSearch(nil, l.patience)
	}
}

// replace waits for a search, unless the list has left the old host already. At first, old is nil.
func (l *hostList) replace(ctx context.Context, old *host, known []failure) error {
	patience := l.patience
	if deadline, ok := ctx.Deadline(); ok && old == nil { // later, one caller's hurry must not decide for all
		share := time.Until(deadline) / time.Duration(len(l.hosts)+1)
		patience = min(patience, max(share, leastPatience))
	}
	l.mu.Lock()
	if l.current != old {
		l.mu.Unlock()
		return nil
	}
	s := l.startSearch(known, patience)
	l.mu.Unlock()
	select {
	case <-s.done:
		return s.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

// startSearch returns the search that is running, or a new one. The caller holds the lock.
func (l *hostList) startSearch(known []failure, patience time.Duration) *search {
	if l.running != nil {
		return l.running
	}
	s := &search{done: make(chan struct{}), err: l.lifetime.Err()}
	if s.err != nil {
		close(s.done)
		return s
	}
	l.running = s
	current := l.current
	l.searches.Go(func() {
		defer close(s.done)
		found, err := l.find(current, known, patience)
		l.mu.Lock()
		defer l.mu.Unlock()
		l.running, s.err = nil, err
		if err == nil {
			l.moveTo(found)
		}
	})
	return s
}

// find tries the current host and then the others in their order, but for those that are known to have failed.
func (l *hostList) find(current *host, known []failure, patience time.Duration) (*host, error) {
	failures := slices.Clone(known)
	for _, h := range slices.Concat([]*host{current}, l.hosts) {
		if h == nil || slices.ContainsFunc(failures, func(f failure) bool { return f.host == h }) {
			continue
		}
		conn, err := l.try(l.lifetime, h, new(socket), patience)
		if err == nil {
			_ = conn.Close() // it has shown what was asked
			return h, nil
		}
		if !isAboutHost(err) {
			return nil, refusal(failures, h, err)
		}
		failures = append(failures, failure{h, err})
	}
	return nil, noHostError(failures)
}

// moveTo is called with the lock held.
func (l *hostList) moveTo(h *host) {
	if l.current != nil && l.current != h {
		for s := range l.sockets {
			s.retire()
		}
		clear(l.sockets)
		l.movedAt = time.Now()
		if l.onMove != nil {
			l.onMove()
		}
	}
	l.current = h
	l.checkedAt = time.Now()
}

func (l *hostList) lastMove() time.Time {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.movedAt
}

// Close is called by database/sql, after it has closed the pool.
func (l *hostList) Close() error {
	l.mu.Lock() // so that no search starts after the wait has
	l.end()
	l.mu.Unlock()
	l.searches.Wait()
	var err error
	for _, h := range l.hosts {
		err = errors.Join(err, h.Close())
	}
	return err
}

// noHostError is a network error, as that of one host would be. It keeps only the text of each reason: a host's
// timeout must not pass for the caller's, nor a bad connection make database/sql try them all again.
func noHostError(failures []failure) error {
	return &net.OpError{Op: "connect", Err: errors.New("no host can be used: " + strings.Join(reasonsOf(failures), "; "))}
}

// refusal keeps the server's own error.
func refusal(earlier []failure, h *host, err error) error {
	return fmt.Errorf("%s: %w", strings.Join(append(reasonsOf(earlier), h.settings.Addr), "; "), err)
}

func reasonsOf(failures []failure) []string {
	var reasons []string
	for _, f := range failures {
		reasons = append(reasons, f.String())
	}
	return reasons
}
