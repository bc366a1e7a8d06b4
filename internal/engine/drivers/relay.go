package drivers

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"maps"
	"sync"
	"sync/atomic"
	"time"
)

// relay is a driver that stands before pgdriver. A *sql.Stmt does not tell which connection it used, so the relay
// borrows one for each statement or transaction, and keeps the prepared statements of each.
type relay struct {
	*sql.DB // never keeps a connection, so each goes straight back to the lender
	lender  *sql.DB
	most    int
	// changes counts the transactions that an outdated statement has failed.
	changes atomic.Int64

	mu       sync.Mutex
	prepared map[rawConn]map[string]rawStatement // an inner map belongs to whoever has borrowed its connection
}

// rawConn is a connection of pgdriver. Its Close and IsValid are safe on any goroutine.
type rawConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Validator
}

type rawStatement struct {
	driver.Stmt
	changes int64 // the relay's, when it was prepared
}

func newRelay(lender *sql.DB, most int) *relay {
	r := &relay{lender: lender, most: most, prepared: map[rawConn]map[string]rawStatement{}}
	r.DB = sql.OpenDB(relayConnector{r})
	r.SetMaxIdleConns(0)
	return r
}

// The keys of what a context carries through database/sql to the relay.
type (
	callKey  struct{}
	leaseKey struct{}
)

// relayed runs a call on the relay or one of its transactions.
func relayed(ctx context.Context, c *Call, conn connection) error {
	return c.direct(context.WithValue(ctx, callKey{}, c), conn, c.SQL)
}

// front is the frontFunc of a transaction.
func (r *relay) front(ctx context.Context, l *lease) (*sql.Conn, error) {
	return r.Conn(context.WithValue(ctx, leaseKey{}, l))
}

func (r *relay) borrow(ctx context.Context) (*borrowed, error) {
	l, inTx := ctx.Value(leaseKey{}).(*lease)
	if !inTx {
		conn, err := r.lender.Conn(ctx)
		if err != nil {
			return nil, err
		}
		l, err = newLease(conn)
		if err != nil {
			return nil, err
		}
	}
	raw, ok := l.raw.(rawConn)
	if !ok {
		l.release()
		return nil, errors.New("this version of pgdriver is not supported")
	}
	return &borrowed{rawConn: raw, relay: r, lease: l, prepared: r.statementsOf(raw), inTx: inTx}, nil
}

func (r *relay) statementsOf(conn rawConn) map[string]rawStatement {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.prepared[conn] == nil {
		maps.DeleteFunc(r.prepared, func(other rawConn, _ map[string]rawStatement) bool { return !other.IsValid() })
		r.prepared[conn] = map[string]rawStatement{}
	}
	return r.prepared[conn]
}

// closeTimeout bounds the wait for connections when the relay closes.
const closeTimeout = 10 * time.Second

// close releases the statements of the idle connections. Those of the others go when their connections do.
func (r *relay) close() {
	_ = r.Close()
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	for n := r.lender.Stats().Idle; n > 0 && r.lender.Stats().Idle > 0; n-- {
		b, err := r.borrow(ctx)
		if err != nil {
			return
		}
		defer b.Close()
		for query := range b.prepared {
			b.forget(query)
		}
	}
}

type relayConnector struct{ relay *relay }

func (c relayConnector) Driver() driver.Driver { return c.relay.lender.Driver() }

func (c relayConnector) Connect(ctx context.Context) (driver.Conn, error) {
	b, err := c.relay.borrow(ctx)
	if err != nil {
		return nil, err
	}
	return b, nil
}
