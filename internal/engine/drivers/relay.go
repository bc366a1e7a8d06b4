package drivers

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"maps"
	"sync"
	"time"
)

// relay runs prepared statements on pgdriver's connections, as a driver of its own. A *sql.Stmt does not tell which
// connection it used, so the relay borrows one for each statement, and keeps the prepared statements of each.
type relay struct {
	*sql.DB // never keeps a connection, so each goes straight back to the lender
	lender  *sql.DB
	most    int

	mu       sync.Mutex
	prepared map[rawConn]map[string]driver.Stmt // an inner map belongs to whoever has borrowed its connection
}

func newRelay(lender *sql.DB, most int) *relay {
	r := &relay{lender: lender, most: most, prepared: map[rawConn]map[string]driver.Stmt{}}
	r.DB = sql.OpenDB(relayConnector{r})
	r.SetMaxIdleConns(0)
	return r
}

type oneShotKey struct{}

func (r *relay) run(ctx context.Context, c *Call) error {
	if c.OneShot {
		ctx = context.WithValue(ctx, oneShotKey{}, true)
	}
	return c.direct(ctx, r.DB, c.SQL)
}

func (r *relay) borrow(ctx context.Context) (*borrowed, error) {
	lent, err := r.lender.Conn(ctx)
	if err != nil {
		return nil, err
	}
	b := &borrowed{lent: lent, most: r.most}
	b.rawConn, err = rawOf(lent)
	if err != nil {
		return nil, errors.Join(err, lent.Close())
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	b.prepared = r.prepared[b.rawConn]
	if b.prepared == nil {
		maps.DeleteFunc(r.prepared, func(conn rawConn, _ map[string]driver.Stmt) bool { return !conn.IsValid() })
		b.prepared = map[string]driver.Stmt{}
		r.prepared[b.rawConn] = b.prepared
	}
	return b, nil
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

// borrowed is a connection that is lent for one statement.
type borrowed struct {
	rawConn
	lent     *sql.Conn
	prepared map[string]driver.Stmt
	most     int
	oneShot  string // to forget afterwards
}

func (b *borrowed) Close() error {
	b.forget(b.oneShot)
	return b.lent.Close()
}

func (b *borrowed) forget(query string) {
	stmt, ok := b.prepared[query]
	delete(b.prepared, query)
	if !ok || !b.IsValid() {
		return
	}
	if err := stmt.Close(); err != nil {
		_ = b.rawConn.Close()
	}
}

func (b *borrowed) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (rows driver.Rows, err error) {
	err = b.run(ctx, query, func(stmt driver.Stmt) (err error) {
		rows, err = stmt.(driver.StmtQueryContext).QueryContext(ctx, args)
		return err
	})
	return rows, err
}

func (b *borrowed) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (result driver.Result, err error) {
	err = b.run(ctx, query, func(stmt driver.Stmt) (err error) {
		result, err = stmt.(driver.StmtExecContext).ExecContext(ctx, args)
		return err
	})
	return result, err
}

func (b *borrowed) run(ctx context.Context, query string, use func(driver.Stmt) error) error {
	return guarded(ctx, b.rawConn, func() error { return b.withStatement(ctx, query, use) })
}

func (b *borrowed) withStatement(ctx context.Context, query string, use func(driver.Stmt) error) error {
	oneShot := ctx.Value(oneShotKey{}) != nil
	if stmt, ok := b.prepared[query]; ok && !oneShot {
		if err := use(stmt); err == nil || !isOutdated(err, true) {
			return err
		}
	}
	b.forget(query)
	if oneShot {
		b.oneShot = query
	} else if len(b.prepared) >= b.most {
		for other := range b.prepared { // a random one
			b.forget(other)
			break
		}
	}
	stmt, err := b.PrepareContext(ctx, query)
	if err != nil {
		return err
	}
	b.prepared[query] = stmt
	return use(stmt)
}
