package mysql

import (
	"context"
	"database/sql/driver"
	"errors"

	"github.com/go-sql-driver/mysql"
)

// On a node that is cut off, the wait for the others' commits fails, and the server calls that a lock's timeout.
// Preparing a statement always ends so. This file gives those errors the number by which the engine knows to leave the node.

// explain returns the error of a node that is not ready in place of a timeout that has that cause.
func (c *galeraConn) explain(ctx context.Context, err error) error {
	if numberOf(err) != waitFailed {
		return err
	}
	switch state := c.checkReady(ctx); {
	case errors.Is(state, errNotReady):
		return &mysql.MySQLError{Number: notReady, Message: "the Galera node is not ready, or is cut off from the others"}
	case isFromServer(state): // such as a conflict, which is told only once
		return state
	}
	return err
}

func (c *galeraConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	result, err := c.driverConn.ExecContext(ctx, query, args)
	return result, c.explain(ctx, err)
}

func (c *galeraConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := c.driverConn.QueryContext(ctx, query, args)
	return rows, c.explain(ctx, err)
}

func (c *galeraConn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	stmt, err := c.driverConn.PrepareContext(ctx, query)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	return galeraStmt{stmt.(driverStmt), c}, nil
}

// driverStmt is what the driver's statement offers to database/sql.
type driverStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
	driver.NamedValueChecker
}

type galeraStmt struct {
	driverStmt
	conn *galeraConn
}

func (s galeraStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	result, err := s.driverStmt.ExecContext(ctx, args)
	return result, s.conn.explain(ctx, err)
}

func (s galeraStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := s.driverStmt.QueryContext(ctx, args)
	return rows, s.conn.explain(ctx, err)
}
