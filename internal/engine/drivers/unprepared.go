package drivers

import (
	"context"
	"database/sql"

	"github.com/uptrace/bun"
)

// unpreparedPool sends each statement directly.
type unpreparedPool struct{ db *sql.DB }

func (p unpreparedPool) Run(ctx context.Context, c *Call) error { return c.direct(ctx, p.db, c.SQL) }

func (p unpreparedPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	tx, err := db.BeginTx(ctx, options)
	return p.Join(tx), err
}

func (unpreparedPool) Join(tx bun.Tx) Tx { return &plainTx{tx} }

func (unpreparedPool) Close() {}

// plainTx sends each statement directly. The other transactions embed it.
type plainTx struct{ tx bun.Tx }

func (t *plainTx) Bun() bun.Tx { return t.tx }

func (t *plainTx) Run(ctx context.Context, c *Call) error { return c.direct(ctx, t.tx.Tx, c.SQL) }

func (*plainTx) DropIfBroken(error) bool { return false }

func (*plainTx) Release() {}
