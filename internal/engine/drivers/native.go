package drivers

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/sesame-orm/sesame/internal/scan"
)

// Native runs a call as query on a driver's own connection. That is faster than database/sql, which puts every value in an
// interface, locks for each row, and starts a goroutine for each query that can be cancelled.
//
// It gives the values and errors that the driver would. Whenever it cannot, it returns ErrDeclined before the call has
// had any effect, and the call goes through database/sql. It passes its rows to [Call.Take].
type Native func(ctx context.Context, conn any, c *Call, query string, inTx bool) error

// ErrDeclined is what a Native returns for a call that it leaves to database/sql.
var ErrDeclined = errors.New("declined")

// natives is by the import path of the driver.
var natives = map[string]Native{}

// RegisterNative takes the driver's own types, so the package that links the driver calls it, from an init function.
func RegisterNative(of driver.Driver, native Native) { natives[packageOf(of)] = native }

// Take gives the rows of a Native to the call's consumer. It reports whether it matters how the statement ends.
func (c *Call) Take(ctx context.Context, rows scan.Typed) (matters bool) {
	c.typed = scan.TypedRows{Typed: rows}
	c.Rows, c.ConsumerErr = c.Consumer.Consume(ctx, &c.typed)
	c.typed = scan.TypedRows{}
	if errors.Is(c.ConsumerErr, scan.ErrStopped) {
		c.ConsumerErr = nil
		return false
	}
	return true
}

// shortcut is the way behind database/sql to a pool's connections, or to a transaction's. The zero shortcut leads nowhere.
type shortcut struct {
	native Native
	db     *sql.DB
	leased *sql.Conn
}

// inTx returns the shortcut for a transaction on the pool. A joined one has none, since its connection is not known.
func (s shortcut) inTx(tx plainTx) shortcut {
	if tx.leasedTx == nil {
		return shortcut{}
	}
	return shortcut{native: s.native, leased: tx.lease.conn}
}

// try reports false if the call is still to be run.
//
// A stream stays with database/sql, which frees the connection when the context ends, whatever the caller's loop is doing.
func (s shortcut) try(ctx context.Context, c *Call, query string) (ran bool, err error) {
	if s.native == nil || c.Streams || c.Script {
		return false, nil
	}
	return s.on(ctx, func(raw any) error { return s.native(ctx, raw, c, query, s.leased != nil) })
}

// on lends the driver's connection to use. It reports false if that has declined.
func (s shortcut) on(ctx context.Context, use func(raw any) error) (ran bool, err error) {
	conn := s.leased
	if conn == nil {
		conn, err = s.db.Conn(ctx)
		if err != nil {
			return true, err
		}
		defer conn.Close()
	}
	err = locked(conn, use)
	// A connection that broke before anything was sent is for database/sql to replace, or to report.
	if errors.Is(err, ErrDeclined) || errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrConnDone) {
		return false, nil
	}
	return true, err
}

// locked holds the connection's lock meanwhile, since plain bun queries may share a transaction.
func locked(conn *sql.Conn, use func(raw any) error) (err error) {
	// Raw closes the connection after a panic or an ErrBadConn, and would first wait for any transaction on it to end.
	var panicked any
	failed := rawIfOpen(conn, func(raw any) error {
		defer func() { panicked = recover() }()
		err = use(raw)
		return nil
	})
	if panicked != nil {
		panic(panicked)
	}
	return cmp.Or(failed, err)
}
