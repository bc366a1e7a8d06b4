package postgres

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/sesame-orm/sesame/internal/engine"
)

// Pgx tries a URL's hosts one after another, and gives each the whole of connect_timeout. With a silent host in front,
// a caller whose deadline is shorter would never reach the next. So here the attempts overlap.

const (
	// headStart is how long a host has to answer before the next is tried too.
	headStart = 500 * time.Millisecond
	// fallbackPatience is how long a caller who has a fallback waits for the hosts that have not answered.
	fallbackPatience = 2 * time.Second
	// searchInterval is the least time between two searches for a better host than a fallback.
	searchInterval = 2 * time.Second
)

// splitHosts returns settings for each host alone. Pgx lists a host twice if it may be tried with TLS and without.
func splitHosts(settings *pgx.ConnConfig) []pgx.ConnConfig {
	one := *settings
	one.Fallbacks = nil
	hosts := []pgx.ConnConfig{one}
	for _, next := range settings.Fallbacks {
		last := &hosts[len(hosts)-1]
		if next.Host == last.Host && next.Port == last.Port {
			last.Fallbacks = append(last.Fallbacks, next)
			continue
		}
		one.Host, one.Port, one.TLSConfig = next.Host, next.Port, next.TLSConfig
		hosts = append(hosts, one)
	}
	return hosts
}

// saysWhichHost reports whether a URL asks for a kind of host, if only for any. One that rules out writes needs no primary.
func saysWhichHost(url string, settings *pgx.ConnConfig) bool {
	asksForAny := strings.Contains(url, "target_session_attrs=") || os.Getenv("PGTARGETSESSIONATTRS") != ""
	return asksForAny || settings.ValidateConnect != nil || settings.RuntimeParams["default_transaction_read_only"] == "on"
}

// tryHosts returns the first connection to a host of the kind that is wanted, or else a fallback, or else every error.
func (c *connector) tryHosts(ctx context.Context, first int, patience time.Duration) *attempt {
	if len(c.hosts) == 1 {
		return c.tryHost(ctx, 0)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	results, returned := make(chan *attempt), make(chan struct{})
	defer close(returned)
	try := func(host int) {
		a := c.tryHost(ctx, host)
		select {
		case results <- a:
		case <-returned:
			a.discard()
		}
	}
	var fallback *attempt
	var failures []error
	for started, ended := 0, 0; ended < len(c.hosts); {
		if started < len(c.hosts) {
			go try((first + started) % len(c.hosts))
			started++
		}
		var timeout <-chan time.Time
		if started < len(c.hosts) {
			timeout = time.After(headStart)
		} else if fallback != nil {
			timeout = time.After(patience)
		}
		select {
		case <-timeout:
			if started == len(c.hosts) {
				return c.settleFor(fallback, failures)
			}
		case a := <-results:
			ended++
			switch {
			case a.err != nil:
				failures = append(failures, a.err)
			case !a.isFallback || patience == 0:
				fallback.discard()
				return a
			case fallback == nil:
				fallback = a
			default:
				a.discard()
			}
		}
	}
	return c.settleFor(fallback, failures)
}

// settleFor returns the fallback, which may be nil, unless the primary may be up and have refused only this connection.
func (c *connector) settleFor(fallback *attempt, failures []error) *attempt {
	if fallback == nil || c.wantsPrimary && slices.ContainsFunc(failures, isRefusal) {
		fallback.discard()
		return &attempt{err: errors.Join(failures...)}
	}
	return fallback
}

// isRefusal reports whether a running server has turned a connection away, as over a limit or a password.
func isRefusal(err error) bool {
	const startingOrStopping = "57P03"
	answer, ok := errors.AsType[*pgconn.PgError](err)
	return ok && answer.Code != startingOrStopping
}

// searchIfDue looks for a better host in the background. Without it, a session that was opened in the middle of a failover
// would read from a standby for ever. The caller holds the lock.
func (c *connector) searchIfDue() {
	if c.searching || time.Now().Before(c.nextSearch) || c.lifetime.Err() != nil {
		return
	}
	c.searching = true
	c.searches.Go(func() {
		a := c.tryHosts(c.lifetime, 0, engine.ConnectTimeout)
		if a.err == nil && !a.isFallback {
			c.adopt(a)
		}
		a.discard()
		c.mu.Lock()
		defer c.mu.Unlock()
		c.searching = false
		c.nextSearch = time.Now().Add(searchInterval)
	})
}
