package drivers

import (
	"context"
	"database/sql"

	"github.com/uptrace/bun"
)

// unpreparedPool sends each statement directly.
type unpreparedPool struct{ db *sql.DB }

func (p unpreparedPool) Run(ctx context.Context, c *Call) error { return c.direct(ctx, p.db, c.SQL) }

func (unpreparedPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	tx, err := begin(ctx, db, options, nil)
	return &tx, err
}

func (unpreparedPool) Join(tx bun.Tx) Tx { return &plainTx{tx: tx} }

func (unpreparedPool) Close() {}

// plainTx sends each statement directly. The other transactions embed it.
type plainTx struct {
	tx        bun.Tx
	*leasedTx // nil in a joined transaction, whose connection is not known
}

func (t *plainTx) Bun() bun.Tx { return t.tx }

func (t *plainTx) Run(ctx context.Context, c *Call) error { return c.direct(ctx, t.tx.Tx, c.SQL) }

func (*plainTx) IsBroken(error) bool { return false }
