package mysql

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
)

var errNotReady = errors.New("it is a Galera node that is not ready, or is cut off from the others")

// waitForOtherNodes is needed because a node applies the others' commits a little later. With these bits, reads (1),
// updates and deletes (2) and inserts (4) wait for that. Otherwise a cache miss could store rows from before an invalidation.
const waitForOtherNodes = "SET SESSION wsrep_sync_wait = @@wsrep_sync_wait | 7"

// driverConn is all that the driver's connection offers to database/sql.
type driverConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.NamedValueChecker
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

// galeraConn is a connection to a Galera node.
type galeraConn struct {
	driverConn
	socket *socket
	// spoiled is set if a transaction may be open that database/sql takes for ended.
	spoiled bool
}

// Socket is for package drivers, which closes it to end the wait for a COMMIT.
func (c *galeraConn) Socket() io.Closer { return c.socket }

func (c *galeraConn) IsValid() bool { return !c.spoiled && c.driverConn.IsValid() }

// Ping fails on a node that is not ready, if there are others to use. The node itself would answer it.
func (c *galeraConn) Ping(ctx context.Context) error {
	if c.socket.list == nil {
		return c.driverConn.Ping(ctx)
	}
	err := c.checkReady(ctx)
	if errors.Is(err, errNotReady) {
		return driver.ErrBadConn
	}
	return err
}

func (c *galeraConn) checkReady(ctx context.Context) error {
	status, err := show(ctx, c.driverConn, "STATUS", "wsrep_ready", "wsrep_cluster_status")
	if err != nil {
		return err
	}
	settings, err := show(ctx, c.driverConn, "VARIABLES", "wsrep_reject_queries")
	if err != nil {
		return err
	}
	if !isOn(status["wsrep_ready"]) || status["wsrep_cluster_status"] != "primary" || isOn(settings["wsrep_reject_queries"]) {
		return errNotReady
	}
	return nil
}

func (c *galeraConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	tx, err := c.driverConn.BeginTx(ctx, options)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	return galeraTx{tx, c}, nil
}

// galeraTx is needed because a node that is not ready refuses COMMIT and ROLLBACK, and keeps the transaction open.
// Once it was ready again, the connection's next user would be inside that transaction. The engine sees to its own
// transactions, on any pool; this also covers those of plain bun.
type galeraTx struct {
	driver.Tx
	conn *galeraConn
}

func (t galeraTx) Commit() error { return t.ended(t.Tx.Commit()) }

func (t galeraTx) Rollback() error { return t.ended(t.Tx.Rollback()) }

func (t galeraTx) ended(err error) error {
	if numberOf(err) == notReady {
		t.conn.spoiled = true
	}
	return err
}
