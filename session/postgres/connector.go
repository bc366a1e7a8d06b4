package postgres

import (
	"context"
	"database/sql/driver"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

const (
	// hostKey is where a connection's custom data has the index of its host.
	hostKey = "sesame.host"
	// pingAfter is pgx's own default: a connection that has been idle for longer is tested before it is used.
	pingAfter = time.Second
	// roleQuery asks whether a server is a standby, and for what tells this run of it from any other.
	roleQuery = "SELECT pg_is_in_recovery(), extract(epoch FROM pg_postmaster_start_time())"
)

var errStandby = errors.New("the server is a standby, and the session needs the primary")

// connector makes a pool's connections, and keeps the pool on the right one of a URL's hosts.
type connector struct {
	hosts []pgx.ConnConfig
	// wantsPrimary is true if the URL has several hosts and leaves the choice to Sesame. Until the pool has reached a
	// primary it falls back to a standby, because a program that only reads may list nothing else.
	wantsPrimary bool
	// onNewPrimary is called before the first use of another primary, or of one that has restarted. It may be nil.
	onNewPrimary func()

	// lifetime is the context of the search in the background.
	lifetime context.Context
	end      context.CancelFunc
	searches sync.WaitGroup

	mu         sync.Mutex
	current    int    // the host that is tried first
	onFallback bool   // the current host is not of the kind that is wanted
	primary    string // the last primary's answer to roleQuery, or ""
	searching  bool
	nextSearch time.Time
}

func newConnector(settings *pgx.ConnConfig) *connector {
	c := &connector{hosts: splitHosts(settings)}
	c.lifetime, c.end = context.WithCancel(context.Background())
	return c
}

// attempt is what came of connecting to one host.
type attempt struct {
	host       int
	conn       driver.Conn
	err        error
	isFallback bool   // it will do only if no host is of the kind that is wanted
	primary    string // as in connector, or "" for a standby and a server that was not asked
}

func (a *attempt) discard() {
	if a != nil && a.conn != nil {
		_ = a.conn.Close() // it was never used
	}
}

func (c *connector) Driver() driver.Driver { return stdlib.GetDefaultDriver() }

func (c *connector) Connect(ctx context.Context) (driver.Conn, error) {
	c.mu.Lock()
	first, patience := c.current, fallbackPatience
	if c.onFallback {
		patience = 0 // the search in the background does the waiting
		c.searchIfDue()
	}
	c.mu.Unlock()
	a := c.tryHosts(ctx, first, patience)
	if a.err != nil {
		return nil, a.err
	}
	if !c.adopt(a) {
		a.discard()
		return nil, driver.ErrBadConn // database/sql then connects again
	}
	return a.conn, nil
}

// Close is called by database/sql when the pool is closed.
func (c *connector) Close() error {
	c.mu.Lock() // so that no search starts after the wait has
	c.end()
	c.mu.Unlock()
	c.searches.Wait()
	return nil
}

func (c *connector) tryHost(ctx context.Context, host int) *attempt {
	a, settings := &attempt{host: host}, c.hosts[host]
	validate := settings.ValidateConnect
	settings.ValidateConnect = func(ctx context.Context, conn *pgconn.PgConn) error {
		conn.CustomData()[hostKey] = host
		if validate != nil {
			err := validate(ctx, conn)
			_, a.isFallback = errors.AsType[*pgconn.NotPreferredError](err)
			if err != nil {
				return err
			}
		}
		return c.checkRole(ctx, conn, a)
	}
	a.conn, a.err = stdlib.GetConnector(settings, stdlib.OptionShouldPing(c.shouldPing), stdlib.OptionResetSession(c.checkHost)).Connect(ctx)
	return a
}

// checkRole notes in the attempt what the server is, if that matters.
func (c *connector) checkRole(ctx context.Context, conn *pgconn.PgConn, a *attempt) error {
	if !c.wantsPrimary && c.onNewPrimary == nil {
		return nil
	}
	results, err := conn.Exec(ctx, roleQuery).ReadAll()
	if err != nil && conn.IsClosed() {
		return err
	}
	if err != nil || len(results) != 1 || len(results[0].Rows) != 1 || len(results[0].Rows[0]) != 2 {
		return nil // a server that only speaks PostgreSQL's protocol need not know the functions
	}
	row := results[0].Rows[0]
	if string(row[0]) != "t" {
		a.primary = string(row[1])
		return nil
	}
	a.isFallback = c.wantsPrimary
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.refusesStandbys() {
		return errStandby
	}
	return nil
}

// refusesStandbys keeps a read that must see every commit from a server that may lag. The caller holds the lock.
func (c *connector) refusesStandbys() bool { return c.wantsPrimary && c.primary != "" }

// choosesByRole is false if any host will do. The URL's order then decides each time.
func (c *connector) choosesByRole() bool {
	return len(c.hosts) > 1 && (c.wantsPrimary || c.hosts[0].ValidateConnect != nil)
}

// adopt moves the pool to the host of an attempt that has worked. It reports false if a primary was found meanwhile.
func (c *connector) adopt(a *attempt) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if a.isFallback && c.refusesStandbys() {
		return false
	}
	if c.wantsPrimary && a.isFallback && !c.onFallback {
		slog.Warn("sesame: no host in the URL is a primary, so writes fail and reads come from a standby until one is")
	}
	if c.choosesByRole() {
		c.current, c.onFallback = a.host, a.isFallback
	}
	if a.primary != "" && a.primary != c.primary {
		c.primary = a.primary
		if c.onNewPrimary != nil {
			c.onNewPrimary()
		}
	}
	return true
}

// hasLeft reports whether the pool has moved from a connection's host to a better one.
func (c *connector) hasLeft(conn *pgx.Conn) bool {
	if !c.choosesByRole() {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.onFallback {
		c.searchIfDue()
		return false
	}
	return conn.PgConn().CustomData()[hostKey] != c.current
}

// shouldPing spares the wait for a host that the pool has left, which may be silent.
func (c *connector) shouldPing(_ context.Context, idle stdlib.ShouldPingParams) bool {
	return idle.IdleDuration > pingAfter && !c.hasLeft(idle.Conn)
}

// checkHost comes before each use of a connection but its first.
func (c *connector) checkHost(_ context.Context, conn *pgx.Conn) error {
	if c.hasLeft(conn) {
		return driver.ErrBadConn
	}
	return nil
}
