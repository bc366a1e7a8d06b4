package drivers

import (
	"context"
	"database/sql"
	"errors"

	"github.com/sesame-orm/sesame/internal/scan"
)

// Call is a statement to run, and afterwards what came of it.
type Call struct {
	SQL  string
	Args []any
	// OneShot is true for SQL that is not worth keeping prepared.
	OneShot bool
	// Checked is true for SQL with the compiler's check of its columns' types.
	Checked bool
	// Script is true for SQL that may be several statements, so is sent as it is.
	Script bool
	// Streams is true if the consumer runs the caller's own loop.
	Streams  bool
	Consumer scan.Consumer // nil for a statement without rows

	Result sql.Result // without a consumer
	Rows   int        // that the consumer took
	// TableChanged is true if the statement was prepared for an older table, whether or not it then worked.
	TableChanged bool
	// ConsumerErr is kept apart from the database's errors, which are classified and may be retried.
	ConsumerErr error

	destination scan.Destination // of the driver that runs it, if that has any
	typed       scan.TypedRows   // here to save its allocation
	reused      bool             // the relay ran it as a statement that was prepared before
}

// MayRepeat reports whether a call that the database refused can be run again without doing anything twice.
func (c *Call) MayRepeat(ctx context.Context) bool {
	return c.Rows == 0 && !c.Script && ctx.Err() == nil
}

// connection is a *sql.DB or a *sql.Tx.
type connection interface {
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// direct runs the call as query, and leaves any preparing to the driver.
func (c *Call) direct(ctx context.Context, conn connection, query string) (err error) {
	if c.Consumer == nil {
		c.Result, err = conn.ExecContext(ctx, query, c.Args...)
		return err
	}
	rows, err := conn.QueryContext(ctx, query, c.Args...)
	if err != nil {
		return err
	}
	return c.consume(ctx, rows)
}

func (c *Call) prepared(ctx context.Context, stmt *sql.Stmt) (err error) {
	if c.Consumer == nil {
		c.Result, err = stmt.ExecContext(ctx, c.Args...)
		return err
	}
	rows, err := stmt.QueryContext(ctx, c.Args...)
	if err != nil {
		return err
	}
	return c.consume(ctx, rows)
}

// once prepares the call for one use. Sent directly, pgx would keep the statement and pgdriver would paste the values into it.
func (c *Call) once(ctx context.Context, conn connection) error {
	stmt, err := conn.PrepareContext(ctx, c.SQL)
	if err != nil {
		return err
	}
	defer stmt.Close()
	return c.prepared(ctx, stmt)
}

func (c *Call) consume(ctx context.Context, rows *sql.Rows) error {
	defer rows.Close()
	if interruptOnDone != nil && ctx.Done() != nil {
		interruptOnDone(ctx, rows)
	}
	c.Rows, c.ConsumerErr = c.Consumer.Consume(ctx, sqlRows{rows, c.destination})
	if errors.Is(c.ConsumerErr, scan.ErrStopped) {
		c.ConsumerErr = nil
		return nil
	}
	// This skips any rows that are left. Close would too, but MySQL's driver then no longer heeds the context.
	for more := true; more; {
		more = rows.NextResultSet()
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return rows.Close()
}

// sqlRows is a result of database/sql as scan.Rows.
type sqlRows struct {
	*sql.Rows
	destination scan.Destination
}

func (r sqlRows) Columns() ([]scan.Column, error) {
	types, err := r.ColumnTypes()
	columns := make([]scan.Column, len(types))
	for i, t := range types {
		columns[i] = scan.Column{Name: t.Name(), SQLType: t.DatabaseTypeName(), Destination: r.destination}
	}
	return columns, err
}
