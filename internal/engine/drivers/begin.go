package drivers

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/uptrace/bun"
)

// leasedTx is the part of a transaction that only one from Begin has.
type leasedTx struct {
	lease  *lease
	front  *sql.Conn // stands before the lease's connection, or is nil
	cancel context.CancelFunc
}

// Sever also cancels the transaction's own context, which is all that a driver without a known socket can be told.
func (t *leasedTx) Sever() {
	t.lease.sever()
	t.cancel()
}

func (t *leasedTx) Release() {
	t.cancel()
	if t.front != nil {
		_ = t.front.Close() // it fails only if it is closed
	}
	t.lease.release()
}

// frontFunc returns a connection to stand before a leased one.
type frontFunc func(context.Context, *lease) (*sql.Conn, error)

// begin starts a transaction on a leased connection. It passes over those that died while they were idle.
func begin(ctx context.Context, db *bun.DB, options *sql.TxOptions, front frontFunc) (plainTx, error) {
	t, err := tryToBegin(ctx, db, options, front)
	if !errors.Is(err, driver.ErrBadConn) {
		return t, err
	}
	for tries := db.Stats().Idle + 2; tries > 0 && errors.Is(err, driver.ErrBadConn); tries-- {
		t, err = tryToBegin(ctx, db, options, front)
	}
	return t, err
}

func tryToBegin(ctx context.Context, db *bun.DB, options *sql.TxOptions, front frontFunc) (plainTx, error) {
	conn, err := db.Conn(ctx)
	if err != nil {
		return plainTx{}, err
	}
	// Database/sql would roll back when ctx ends, and tell nobody when that is finished.
	own, cancel := context.WithCancel(context.WithoutCancel(ctx))
	t := &leasedTx{cancel: cancel}
	t.lease, err = newLease(conn.Conn)
	if err == nil && front != nil {
		t.front, err = front(ctx, t.lease)
		conn.Conn = t.front
	}
	if err != nil {
		t.Release()
		return plainTx{}, err
	}
	stop := context.AfterFunc(ctx, t.Sever)
	tx, err := conn.BeginTx(own, options)
	if !stop() {
		t.Sever()
		err = cmp.Or(err, ctx.Err())
	}
	if err != nil {
		t.Release()
		return plainTx{}, err
	}
	return plainTx{tx, t}, nil
}
