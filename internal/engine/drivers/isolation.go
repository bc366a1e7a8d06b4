package drivers

import (
	"context"
	"database/sql"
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

func (p resettingPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	if options.Isolation == sql.LevelDefault {
		return p.Pool.Begin(ctx, db, options)
	}
	tx, err := begin(ctx, db, options, nil)
	return &resettingTx{tx, p.reset}, err
}

// resettingTx sends each statement directly, which is all that go-mssqldb does with a prepared one.
type resettingTx struct {
	plainTx
	reset string
}

// resetTimeout is short, because the caller waits, and giving up costs only a new connection.
const resetTimeout = time.Second

// Release closes a connection that cannot be reset.
func (t *resettingTx) Release() {
	defer t.plainTx.Release()
	ctx, cancel := context.WithTimeout(context.Background(), resetTimeout)
	defer cancel()
	stopSevering := t.lease.severOn(ctx)
	defer stopSevering()
	if _, err := t.lease.conn.ExecContext(ctx, t.reset); err != nil {
		t.lease.discard()
	}
}
