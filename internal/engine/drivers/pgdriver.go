package drivers

import (
	"context"
	"database/sql"
	"errors"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/fault"
)

const pgdriverPackage = "github.com/uptrace/bun/driver/pgdriver"

// pgdriverPool adds the cancelling that bun's pgdriver lacks.
//
// When preparing a statement times out, or running a prepared one, pgdriver returns the connection to the pool with the
// answer still to come, and the next query would take that answer for its own. So nothing is prepared through
// database/sql. The relay does it, on a connection that it knows and can close.
type pgdriverPool struct{ relay *relay }

func newPgdriverPool(db *sql.DB, statements int, _ Native) Pool {
	return pgdriverPool{newRelay(db, statements)}
}

func (p pgdriverPool) Run(ctx context.Context, c *Call) error { return relayed(ctx, c, p.relay.DB) }

func (p pgdriverPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	tx, err := begin(ctx, db, options, p.relay.front)
	return &pgdriverTx{tx, p.relay}, err
}

func (pgdriverPool) Join(tx bun.Tx) Tx {
	return &joinedPgdriverTx{pgdriverTx{plainTx: plainTx{tx: tx}}}
}

func (p pgdriverPool) Close() { p.relay.close() }

// pgdriverTx is a transaction of the relay.
type pgdriverTx struct {
	plainTx
	relay *relay
}

func (t *pgdriverTx) Run(ctx context.Context, c *Call) error {
	err := relayed(ctx, c, t.tx.Tx)
	err = inTransaction(err, c.reused)
	if IsOutdated(err) {
		t.relay.changes.Add(1)
	}
	return err
}

func (*pgdriverTx) IsBroken(err error) bool { return errors.Is(KindOf(err), fault.ErrUnavailable) }

// joinedPgdriverTx prepares nothing, as its connection is not known. Pgdriver escapes the values into the SQL, and
// closes the connection by itself when such a statement times out.
type joinedPgdriverTx struct{ pgdriverTx }

func (t *joinedPgdriverTx) Run(ctx context.Context, c *Call) error {
	args := c.Args
	defer func() { c.Args = args }()
	c.Args = numbersAsText(args, true) // in quotes, a number takes its type from its place, as a parameter does
	return t.plainTx.Run(ctx, c)
}
