package engine

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"time"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
)

// Request is a statement and how to run it.
type Request struct {
	compile.Statement
	Primary bool   // not on a replica
	Turn    int    // the replica to try first, from NextTurn
	Writes  bool   // on the primary, once, in turn with other SQLite writers
	Table   string // the cache name of the table that it writes
	// Streams is true if the consumer runs the caller's code, which must not then use the same transaction.
	Streams bool
	// Script is true for SQL that may be several statements, so is sent as it is.
	Script bool
}

// Consumer reads a statement's rows, and returns how many it took. The engine checks and closes them.
type Consumer interface {
	Consume(ctx context.Context, rows *sql.Rows) (int, error)
}

// call is one run of a request.
type call struct {
	*Request
	consumer Consumer // nil for a statement without rows
	result   sql.Result
	rows     int
	// consumerErr is kept apart from the database's errors, which are classified and may be retried.
	consumerErr error
	guarded     rawConn // the connection of a transaction on pgdriver; see relay
}

// Query runs a statement that returns rows.
func (e *Engine) Query(ctx context.Context, r *Request, consumer Consumer) error {
	_, err := e.withHooks(ctx, call{Request: r, consumer: consumer})
	return err
}

// Exec runs a statement that returns none.
func (e *Engine) Exec(ctx context.Context, r *Request) (sql.Result, error) {
	return e.withHooks(ctx, call{Request: r})
}

func (e *Engine) execute(ctx context.Context, c *call) (err error) {
	if tx := e.Tx(ctx); tx != nil {
		err = tx.execute(ctx, c)
	} else if c.Writes {
		err = e.write(ctx, c)
	} else {
		err = e.read(ctx, c)
	}
	if err == nil {
		err = c.consumerErr
	}
	return err
}

func (c *call) outcome() sql.Result {
	if c.consumer != nil {
		return driver.RowsAffected(c.rows)
	}
	return c.result
}

func (e *Engine) write(ctx context.Context, c *call) (err error) {
	if c.Table != "" && e.cache != nil {
		if err := e.readyToInvalidate(ctx); err != nil {
			return err
		}
		table := c.Table
		defer func() { e.invalidateAfter(ctx, []string{table}, err) }()
	}
	if err := e.takeWriter(ctx); err != nil {
		return err
	}
	defer e.releaseWriter()
	return e.onPool(ctx, e.primary, c)
}

// LongestWait is how long a statement waits for SQLite's write lock.
const LongestWait = 30 * time.Second

func (e *Engine) takeWriter(ctx context.Context) error {
	if e.writer == nil {
		return nil
	}
	select {
	case e.writer <- struct{}{}:
		return nil
	default:
	}
	timeout := time.NewTimer(LongestWait)
	defer timeout.Stop()
	select {
	case e.writer <- struct{}{}:
		return nil
	case <-ctx.Done():
		return e.classify(ctx, ctx.Err())
	case <-timeout.C:
		return fault.New(fault.ErrLockNotAvailable,
			"waited %s for another SQLite writer; inside InTx, a write must use the context that InTx passes", LongestWait)
	}
}

func (e *Engine) releaseWriter() {
	if e.writer != nil {
		<-e.writer
	}
}

// onPool runs a call outside a transaction, and again where the first try is known to have done nothing.
func (e *Engine) onPool(ctx context.Context, p *pool, c *call) error {
	revised := false
	for waited := time.Duration(0); ; {
		proven, err := p.run(ctx, c)
		if err == nil {
			return nil
		}
		classified := e.classify(ctx, err)
		switch {
		case c.rows > 0 || c.Script || ctx.Err() != nil:
			return classified
		case !revised && isOutdated(err, proven):
			revised = true
			p.revise(ctx, c.SQL)
		case !revised && isOutOfStatements(err):
			revised = true
			p.forget()
		case e.writer != nil && !e.tuned && waited < LongestWait && errors.Is(classified, fault.ErrLockNotAvailable):
			// The caller's SQLite connections may have no busy timeout.
			pause := min(time.Millisecond+waited/4, 50*time.Millisecond)
			sleep(ctx, pause)
			waited += pause
		default:
			return classified
		}
	}
}

func sleep(ctx context.Context, d time.Duration) {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-ctx.Done():
	}
}

// run also reports whether the statement had worked before.
func (p *pool) run(ctx context.Context, c *call) (proven bool, err error) {
	if p.statements == nil || c.Script {
		return false, c.direct(ctx, p.db, c.SQL)
	}
	if p.relay != nil {
		return false, p.relay.run(ctx, c)
	}
	if c.OneShot {
		return false, p.once(ctx, c, p.db)
	}
	s := p.kept(c.SQL)
	if s == nil {
		if s, err = p.prepare(ctx, c.SQL, c.SQL); err != nil {
			return false, err
		}
	}
	defer s.release()
	if s.prepared == nil {
		return s.note(c.direct(ctx, p.db, s.sql))
	}
	return s.note(c.prepared(ctx, s.prepared))
}

func (s *statement) note(err error) (proven bool, _ error) {
	if proven = s.proven.Load(); err == nil && !proven {
		s.proven.Store(true)
	}
	return proven, err
}

// connection is a database or a transaction.
type connection interface {
	PrepareContext(ctx context.Context, query string) (*sql.Stmt, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

func (c *call) direct(ctx context.Context, conn connection, query string) (err error) {
	if c.consumer == nil {
		c.result, err = conn.ExecContext(ctx, query, c.Args...)
		return err
	}
	rows, err := conn.QueryContext(ctx, query, c.Args...)
	if err != nil {
		return err
	}
	return c.consume(ctx, rows)
}

func (c *call) prepared(ctx context.Context, stmt *sql.Stmt) (err error) {
	if c.guarded != nil {
		defer guard(ctx, c.guarded)(&err)
	}
	if c.consumer == nil {
		c.result, err = stmt.ExecContext(ctx, c.Args...)
		return err
	}
	rows, err := stmt.QueryContext(ctx, c.Args...)
	if err != nil {
		return err
	}
	return c.consume(ctx, rows)
}

// once prepares for one use. Sent directly, pgx would keep the statement and pgdriver would paste the values into it.
func (p *pool) once(ctx context.Context, c *call, conn connection) error {
	if p.unprepared {
		return c.direct(ctx, conn, c.SQL)
	}
	stmt, err := conn.PrepareContext(ctx, c.SQL)
	if err != nil {
		return err
	}
	defer stmt.Close()
	return c.prepared(ctx, stmt)
}

func (c *call) consume(ctx context.Context, rows *sql.Rows) error {
	defer rows.Close()
	c.rows, c.consumerErr = c.consumer.Consume(ctx, rows)
	if errors.Is(c.consumerErr, ErrStopped) {
		c.consumerErr = nil
		return nil
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return rows.Close()
}

// ErrStopped is what a consumer returns when it wants no more rows and does not care how the statement ends.
var ErrStopped = errors.New("stopped reading")
