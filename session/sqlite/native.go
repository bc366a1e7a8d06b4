package sqlite

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
)

// This file runs a prepared statement by SQLite's own functions. It gives the values and errors that the driver would.

// execution is one run of a statement.
type execution struct {
	handle
	stmt uintptr
	text uintptr // SQLite's copy of the arguments that are text or bytes
	// code is the result of the last step. IsUnseen is true until Next has reported the first.
	code     int32
	isUnseen bool
	width    int
	// isTime says for each column whether it is declared as a time, once that has been looked up.
	isTime []bool

	isCancelled atomic.Bool
	mu          sync.Mutex
	isOver      bool // under mu
}

// runNatively is a drivers.Native.
func runNatively(ctx context.Context, conn any, c *drivers.Call, query string, inTx bool) error {
	h, ok := handleOf(conn)
	if !ok {
		return drivers.ErrDeclined
	}
	e := &execution{handle: h, stmt: h.prepared(query)}
	if e.stmt == 0 || !e.suits(c, inTx) {
		return drivers.ErrDeclined
	}
	defer e.reset(c.Args)
	if !e.bind(c.Args) {
		return drivers.ErrDeclined
	}
	if ctx.Done() != nil {
		stop := context.AfterFunc(ctx, e.interrupt)
		defer e.stopWatching(stop)
	}
	err := e.run(ctx, c)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

func (e *execution) suits(c *drivers.Call, inTx bool) bool {
	commitsItself := sqlite3.Xsqlite3_get_autocommit(e.tls, e.db) != 0
	if inTx && commitsItself { // the transaction has ended, which database/sql may know
		return false
	}
	// Such a write commits after its rows have been read, when it is too late to leave any waiting to the driver.
	return !commitsItself || c.Consumer == nil || sqlite3.Xsqlite3_stmt_readonly(e.tls, e.stmt) != 0
}

// primaryCode is the bits of a result code that say its kind.
const primaryCode = 0xff

func (e *execution) run(ctx context.Context, c *drivers.Call) error {
	wasInTx := sqlite3.Xsqlite3_get_autocommit(e.tls, e.db) == 0
	e.code = e.stepWithoutWaiting(e.stmt)
	if kind := e.code & primaryCode; kind == sqlite3.SQLITE_BUSY || kind == sqlite3.SQLITE_LOCKED {
		if isInTx := sqlite3.Xsqlite3_get_autocommit(e.tls, e.db) == 0; isInTx == wasInTx {
			return drivers.ErrDeclined
		}
	}
	if err := e.err(); err != nil {
		return err
	}
	e.isUnseen = true
	if c.Consumer == nil {
		return e.runForEffect(c)
	}
	e.width = int(sqlite3.Xsqlite3_column_count(e.tls, e.stmt))
	if !c.Take(ctx, e) {
		return nil
	}
	return cmp.Or(e.err(), e.finish())
}

func (e *execution) runForEffect(c *drivers.Call) error {
	for e.Next() { // its rows are not wanted
	}
	if err := e.err(); err != nil {
		return err
	}
	c.Result = result{rows: int64(sqlite3.Xsqlite3_changes(e.tls, e.db)), key: sqlite3.Xsqlite3_last_insert_rowid(e.tls, e.db)}
	return nil
}

type result struct{ rows, key int64 }

func (r result) RowsAffected() (int64, error) { return r.rows, nil }
func (r result) LastInsertId() (int64, error) { return r.key, nil }

// err returns that of the last step.
func (e *execution) err() error {
	if e.code == sqlite3.SQLITE_ROW || e.code == sqlite3.SQLITE_DONE {
		return nil
	}
	return e.failure(e.code)
}

// finish ends a statement whose rows may not all have been read.
func (e *execution) finish() error {
	if code := sqlite3.Xsqlite3_reset(e.tls, e.stmt); code != sqlite3.SQLITE_OK {
		return e.failure(code)
	}
	return nil
}

// reset leaves the statement as the driver expects to find it.
func (e *execution) reset(args []any) {
	sqlite3.Xsqlite3_reset(e.tls, e.stmt)
	e.unbind(args)
}

// interruptEvery is short, since SQLite forgets an interruption that comes just before a statement starts.
const interruptEvery = 2 * time.Millisecond

// interrupt gives the statement a moment to stop between two rows, as the driver discards an interrupted connection.
func (e *execution) interrupt() {
	e.isCancelled.Store(true)
	tls := libc.NewTLS()
	defer tls.Close()
	for isOver := false; !isOver; {
		time.Sleep(interruptEvery)
		e.mu.Lock()
		isOver = e.isOver
		if !isOver {
			sqlite3.Xsqlite3_interrupt(tls, e.db)
		}
		e.mu.Unlock()
	}
}

// stopWatching sees to it that the connection is never interrupted once it has been given back.
func (e *execution) stopWatching(stop func() bool) {
	if stop() {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.isOver = true
}
