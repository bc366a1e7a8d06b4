package drivers

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"time"

	"github.com/uptrace/bun"
)

// ResettingIsolation wraps the pool of a database on which a transaction's isolation level stays on its connection.
// Each transaction that sets a level is followed, on that connection, by the statement reset.
func ResettingIsolation(pool Pool, reset string) Pool { return resettingPool{pool, reset} }

type resettingPool struct {
	Pool
	reset string
}

// Begin passes over the connections that died while they were idle, as database/sql does for a transaction of its own.
func (p resettingPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	if options.Isolation == sql.LevelDefault {
		return p.Pool.Begin(ctx, db, options)
	}
	for idle := db.Stats().Idle; ; idle-- {
		tx, err := p.begin(ctx, db, options)
		if idle == 0 || !errors.Is(err, driver.ErrBadConn) {
			return tx, err
		}
	}
}

func (p resettingPool) begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	conn, err := db.Conn(ctx)
	if err != nil {
		return nil, err
	}
	t := &resettingTx{conn: conn.Conn, reset: p.reset}
	tx, err := conn.BeginTx(ctx, options)
	if err != nil {
		t.Release()
		return nil, err
	}
	t.Tx = p.Join(tx)
	return t, nil
}

type resettingTx struct {
	Tx
	conn  *sql.Conn
	reset string
}

// resetTimeout is short, because the caller waits, and giving up costs only a new connection.
const resetTimeout = time.Second

// Release closes a connection that cannot be reset.
func (t *resettingTx) Release() {
	ctx, cancel := context.WithTimeout(context.Background(), resetTimeout)
	defer cancel()
	if _, err := t.conn.ExecContext(ctx, t.reset); err != nil {
		_ = t.conn.Raw(func(any) error { return driver.ErrBadConn })
	}
	_ = t.conn.Close()
}
