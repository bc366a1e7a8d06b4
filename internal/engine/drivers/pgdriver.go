package drivers

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/fault"
)

// pgdriverPool is the standard pool, with the cancelling that bun's pgdriver lacks.
//
// When a prepared statement times out, pgdriver returns the connection to the pool with the answer still to come, and
// the next query would take that answer for its own. So each one runs on a connection that this pool knows and can close:
// through the relay outside a transaction, and on the transaction's own connection inside one.
type pgdriverPool struct {
	*standardPool
	relay *relay
}

func newPgdriverPool(db *sql.DB, statements int) Pool {
	if statements == 0 {
		return unpreparedPool{db}
	}
	return &pgdriverPool{&standardPool{db: db, statements: newStatementCache(statements)}, newRelay(db, statements)}
}

func (p *pgdriverPool) Run(ctx context.Context, c *Call) error {
	if c.Script {
		return p.standardPool.Run(ctx, c)
	}
	err := p.relay.run(ctx, c)
	if p.mend(c, false, err) && c.MayRepeat(ctx) {
		err = p.relay.run(ctx, c)
	}
	return err
}

// Begin passes over the connections that died while they were idle.
func (p *pgdriverPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	p.prepareWanted(ctx)
	for idle := db.Stats().Idle; ; idle-- {
		tx, err := p.begin(ctx, db, options)
		if idle == 0 || !errors.Is(err, driver.ErrBadConn) {
			return tx, err
		}
	}
}

func (p *pgdriverPool) begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	conn, err := db.Conn(ctx)
	if err != nil {
		return nil, err
	}
	t := &pgdriverTx{standardTx: standardTx{pool: p.standardPool}, conn: conn.Conn}
	t.raw, err = rawOf(conn.Conn)
	if err == nil {
		t.tx, err = conn.BeginTx(ctx, options)
	}
	if err != nil {
		t.Release()
		return nil, err
	}
	return t, nil
}

func (p *pgdriverPool) Join(tx bun.Tx) Tx {
	return &pgdriverTx{standardTx: standardTx{plainTx: plainTx{tx}, pool: p.standardPool, joined: true}}
}

func (p *pgdriverPool) Close() {
	p.standardPool.Close()
	p.relay.close()
}

type pgdriverTx struct {
	standardTx
	// Both are nil in a joined transaction, whose connection is not known.
	conn *sql.Conn
	raw  rawConn
}

func (t *pgdriverTx) Run(ctx context.Context, c *Call) error {
	if t.raw == nil || c.Script {
		return t.standardTx.Run(ctx, c)
	}
	return guarded(ctx, t.raw, func() error { return t.standardTx.Run(ctx, c) })
}

func (t *pgdriverTx) DropIfBroken(err error) bool {
	if !errors.Is(KindOf(err), fault.ErrUnavailable) {
		return false
	}
	if t.raw != nil {
		_ = t.raw.Close()
	}
	return true
}

func (t *pgdriverTx) Release() { _ = t.conn.Close() }

// rawConn is a connection of pgdriver. Its Close and IsValid are safe on any goroutine.
type rawConn interface {
	driver.Conn
	driver.ConnPrepareContext
	driver.Validator
}

// rawOf returns the driver's connection, which is the caller's for as long as it holds conn.
func rawOf(conn *sql.Conn) (raw rawConn, err error) {
	err = conn.Raw(func(driverConn any) error {
		var ok bool
		raw, ok = driverConn.(rawConn)
		if !ok {
			return errors.New("this version of pgdriver is not supported")
		}
		return nil
	})
	return raw, err
}

// guarded runs a statement, and closes its connection if ctx ends meanwhile, which pgdriver does not notice,
// or if the statement leaves it out of step.
func guarded(ctx context.Context, conn rawConn, run func() error) (err error) {
	stop := func() bool { return true }
	if ctx.Done() != nil {
		stop = context.AfterFunc(ctx, func() { _ = conn.Close() })
	}
	defer func() {
		if !stop() || err != nil && isOutOfStep(err) {
			_ = conn.Close()
		}
	}()
	return run()
}

// isOutOfStep reports whether an error is anything but a complete answer from a server that goes on.
func isOutOfStep(err error) bool {
	state := sqlState(err)
	return state == "" || strings.HasPrefix(state, "57P") || strings.HasPrefix(state, "08")
}
