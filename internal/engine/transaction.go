package engine

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/engine/tablecache"
	"github.com/sesame-orm/sesame/internal/fault"
)

// transaction is what the levels of one database transaction share.
type transaction struct {
	engine *Engine
	conn   drivers.Tx
	joined bool // the caller began it and will end it
	// outside is the context that it began in.
	outside   context.Context
	isolation sql.IsolationLevel
	cleanUp   []func() // run in reverse when it ends
	// lent is set once plain bun queries may have run in it.
	lent atomic.Bool
	// demoted is set if its connection leads to a primary that refuses writes.
	demoted atomic.Bool
	// beforeEnd restores the connection's settings.
	beforeEnd func()

	// inUse is full while a statement uses the connection.
	inUse      chan struct{}
	streaming  atomic.Bool
	savepoints int // under inUse
	statements int // of the caller's, savepoints aside; under inUse

	ending sync.Once
	mu     sync.Mutex
	top    *Tx // the innermost open level
	// aborted is why the transaction was rolled back before its owner ended it.
	aborted error
	written []string
}

// Tx is one level of a transaction: the whole, or a savepoint in it.
type Tx struct {
	root      *transaction
	parent    *Tx
	began     context.Context // of a savepoint
	savepoint string
	readOnly  bool
	// exclusive levels hold the connection from start to end, so that other goroutines wait and are not refused.
	exclusive, left bool

	// Under root.mu.
	done      bool
	failed    error // the database takes nothing more at this level
	callbacks []func(context.Context)
}

type txKey struct{ engine *Engine }

// Tx returns the transaction that the context carries for this engine, even one that has ended, or nil.
func (e *Engine) Tx(ctx context.Context) *Tx {
	tx, _ := ctx.Value(txKey{e}).(*Tx)
	return tx
}

func (tx *Tx) in(ctx context.Context) context.Context {
	return context.WithValue(ctx, txKey{tx.root.engine}, tx)
}

// enter waits for the connection. If it succeeds, the caller ends with leave.
func (tx *Tx) enter(ctx context.Context) error {
	if err := fault.ContextError(ctx); err != nil { // the transaction is unharmed, which a driver's error would not tell
		return tx.root.engine.classify(ctx, err)
	}
	if err := tx.takeConnection(ctx); err != nil {
		return err
	}
	if err := tx.usable(); err != nil {
		tx.leave()
		return err
	}
	return nil
}

func (tx *Tx) takeConnection(ctx context.Context) error {
	if tx.exclusive {
		return nil
	}
	if tx.root.streaming.Load() {
		return fault.New(fault.ErrTxBusy, "the transaction is still streaming rows; finish that loop first")
	}
	select {
	case tx.root.inUse <- struct{}{}:
		return nil
	case <-ctx.Done():
		return tx.root.engine.classify(ctx, ctx.Err())
	}
}

func (tx *Tx) leave() {
	if !tx.exclusive {
		<-tx.root.inUse
	}
}

func (tx *Tx) usable() error {
	tx.root.mu.Lock()
	defer tx.root.mu.Unlock()
	switch {
	case tx.root.aborted != nil:
		return fault.New(fault.ErrTxDone, "the transaction was rolled back: %w", tx.root.aborted)
	case tx.done:
		return fault.New(fault.ErrTxDone, "the context's transaction has ended")
	case tx.root.top != tx:
		return fault.New(fault.ErrTxBusy, "a nested transaction is open; use its context, or wait until it ends")
	case tx.failed != nil:
		return fmt.Errorf("sesame: an earlier statement failed the transaction; nest it in InTx to carry on after it: %w", tx.failed)
	}
	return nil
}

func (tx *Tx) execute(ctx context.Context, r *Request) error {
	if r.Writes && tx.readOnly {
		return fault.Invalid("the transaction is read-only")
	}
	if err := tx.enter(ctx); err != nil {
		return err
	}
	defer tx.leave()
	t := tx.root
	t.statements++
	if r.Streams {
		t.streaming.Store(true)
		defer t.streaming.Store(false)
	}
	if r.Table != "" && t.engine.cache != nil {
		t.wrote(writtenBy(r.SQL, r.Table)...)
	}
	err := t.conn.Run(ctx, &r.call)
	if drivers.IsOutdated(err) && r.call.MayRepeat(ctx) {
		switch {
		case !t.engine.dialect.ErrorFailsTx:
			err = t.conn.Run(ctx, &r.call)
		case t.isAtFirstStatement():
			err = t.startOver(ctx, &r.call)
		}
	}
	return tx.noteFailure(ctx, t.engine.classify(ctx, err), r.Writes)
}

// isAtFirstStatement reports whether nothing has been done in the transaction but the statement that is running.
func (t *transaction) isAtFirstStatement() bool {
	return t.statements == 1 && t.savepoints == 0 && !t.joined && !t.lent.Load()
}

// startOver runs a first statement again that was prepared for an older table. Its error has failed
// the transaction, so that is replaced by a new one with the same settings.
func (t *transaction) startOver(ctx context.Context, c *drivers.Call) error {
	if err := t.conn.Run(ctx, &drivers.Call{SQL: "ROLLBACK AND CHAIN", Script: true}); err != nil {
		return err
	}
	return t.conn.Run(ctx, c)
}

// sql returns the transaction for Sesame's own statements, which query hooks do not see.
func (t *transaction) sql() *sql.Tx { return t.conn.Bun().Tx }

// exec runs one of those.
func (t *transaction) exec(ctx context.Context, statement string) error {
	_, err := t.sql().ExecContext(ctx, statement)
	return err
}

func (t *transaction) wrote(tables ...string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, table := range tables {
		if !slices.Contains(t.written, table) {
			t.written = append(t.written, table)
		}
	}
}

// end commits or rolls back, once. A later call waits for the first, and returns ErrTxDone.
func (t *transaction) end(commit bool) error {
	err := fault.ErrTxDone
	t.ending.Do(func() {
		defer t.release()
		if t.beforeEnd != nil {
			t.beforeEnd()
		}
		if commit {
			err = t.conn.Bun().Commit()
		} else {
			err = t.conn.Bun().Rollback()
		}
		if drivers.IsNotReady(err) { // it is still open, and the connection's next user would be inside it
			t.conn.Sever()
		}
	})
	return err
}

func (t *transaction) release() {
	for _, cleanUp := range slices.Backward(t.cleanUp) {
		cleanUp()
	}
	if t.demoted.Load() { // only now can its connection be closed
		t.engine.demoted.Store(true)
	}
}

// Invalidate marks tables as written: now, or when the context's transaction commits.
func (e *Engine) Invalidate(ctx context.Context, tables []string) error {
	var written []string
	for _, table := range tables {
		written = append(written, tablecache.Written(table, true, true)...)
	}
	if tx := e.Tx(ctx); tx != nil && !tx.root.isOver() {
		tx.root.wrote(written...)
		return nil
	}
	if e.cache == nil {
		return nil
	}
	return e.cache.Invalidate(ctx, written)
}

func (t *transaction) isOver() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.top == nil
}

// AfterCommit runs fn when the context's transaction commits, or now if there is none.
func (e *Engine) AfterCommit(ctx context.Context, fn func(context.Context)) error {
	tx := e.Tx(ctx)
	if tx == nil {
		fn(ctx)
		return nil
	}
	tx.root.mu.Lock()
	defer tx.root.mu.Unlock()
	if tx.done {
		return fault.New(fault.ErrTxDone, "the context's transaction has ended")
	}
	tx.callbacks = append(tx.callbacks, fn)
	return nil
}
