package engine

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/fault"
)

// TxOptions is what a transaction's options set.
type TxOptions struct {
	Isolation sql.IsolationLevel
	ReadOnly  bool
	Attempts  int
	// Exclusive is for Sesame's own groups of statements, which run none of the caller's code.
	Exclusive bool
}

const (
	firstBackOff   = 2 * time.Millisecond
	longestBackOff = 250 * time.Millisecond
)

// InTx runs fn in a transaction, or in a savepoint if the context has one.
func (e *Engine) InTx(ctx context.Context, fn func(context.Context) error, o TxOptions) error {
	for attempt, backOff := 1, firstBackOff; ; attempt++ {
		err := e.attempt(ctx, fn, o)
		if err == nil || attempt >= o.Attempts || !isSerialization(err) || e.Tx(ctx) != nil {
			return err
		}
		sleep(ctx, backOff/2+rand.N(backOff/2)) //nolint:gosec // jitter
		backOff = min(2*backOff, longestBackOff)
	}
}

// isSerialization also knows the driver's own error, which plain bun queries return.
func isSerialization(err error) bool {
	return errors.Is(err, fault.ErrSerialization) || errors.Is(kindOf(err), fault.ErrSerialization)
}

func (e *Engine) attempt(ctx context.Context, fn func(context.Context) error, o TxOptions) error {
	inner, tx, err := e.Begin(ctx, o)
	if err != nil {
		return err
	}
	// A failed rollback has closed the connection, which undoes the work as well, and fn's error says more.
	defer func() { _ = tx.Rollback() }()
	if err := fn(inner); err != nil {
		return err
	}
	return tx.Commit(ctx)
}

// Begin starts a transaction, or a savepoint if the context has one.
func (e *Engine) Begin(ctx context.Context, o TxOptions) (context.Context, *Tx, error) {
	if parent := e.Tx(ctx); parent != nil {
		return parent.nest(ctx, o)
	}
	t := e.newTransaction(ctx)
	t.top.readOnly, t.isolation = o.ReadOnly, o.Isolation
	tx := t.top
	if err := t.begin(ctx, o); err != nil {
		t.release()
		return ctx, nil, err
	}
	if err := t.setUpSQLite(ctx, o); err != nil {
		_ = t.end(false)
		return ctx, nil, e.classify(ctx, err)
	}
	if ctx.Done() != nil {
		t.mu.Lock() // abort takes it first, so it sees the whole of cleanUp
		stop := context.AfterFunc(ctx, func() { t.abort(ctx.Err()) })
		t.cleanUp = append(t.cleanUp, func() { stop() })
		t.mu.Unlock()
	}
	return tx.in(ctx), tx, nil
}

func (e *Engine) newTransaction(ctx context.Context) *transaction {
	t := &transaction{engine: e, outside: ctx, turn: make(chan struct{}, 1)}
	t.top = &Tx{root: t}
	return t
}

func (t *transaction) begin(ctx context.Context, o TxOptions) (err error) {
	e := t.engine
	e.primary.prepareWanted(ctx)
	if !o.ReadOnly {
		if err := e.readyToInvalidate(ctx); err != nil {
			return err
		}
		if err := e.takeWriter(ctx); err != nil {
			return err
		}
		t.cleanUp = append(t.cleanUp, e.releaseWriter)
	}
	// The caller can cancel the start. After that Sesame rolls back itself, so that it knows when that is finished.
	own, cancel := context.WithCancel(context.WithoutCancel(ctx))
	t.cleanUp = append(t.cleanUp, cancel)
	defer context.AfterFunc(ctx, cancel)()
	if err := ctx.Err(); err != nil {
		return e.classify(ctx, err)
	}
	// SQL Server's driver refuses the read-only flag.
	options := &sql.TxOptions{Isolation: o.Isolation, ReadOnly: o.ReadOnly && e.dialect.Name != dialect.MSSQL}
	if e.primary.relay == nil {
		t.bun, err = t.watchedDB().BeginTx(own, options)
	} else {
		err = t.beginGuarded(own, options)
	}
	return e.classify(ctx, err)
}

// beginGuarded begins on a connection of pgdriver that Sesame can close. It passes over those that died while idle.
func (t *transaction) beginGuarded(ctx context.Context, options *sql.TxOptions) error {
	for tries := t.engine.db.Stats().Idle + 1; ; tries-- {
		conn, err := t.watchedDB().Conn(ctx)
		if err != nil {
			return err
		}
		if t.guarded, err = rawOf(conn.Conn); err == nil {
			t.bun, err = conn.BeginTx(ctx, options)
		}
		if err == nil {
			t.cleanUp = append(t.cleanUp, func() { _ = conn.Close() })
			return nil
		}
		if _ = conn.Close(); tries == 1 || !errors.Is(err, driver.ErrBadConn) {
			return err
		}
	}
}

// setUpSQLite does what SQLite's drivers leave undone: waiting for locks, and refusing writes when asked to.
func (t *transaction) setUpSQLite(ctx context.Context, o TxOptions) error {
	if t.engine.writer == nil {
		return nil
	}
	conn := t.bun.Tx
	raise := func(pragma string, to int64) (changed bool, err error) {
		var current int64
		if err := askRow(ctx, conn, "PRAGMA "+pragma, &current); err != nil || current != 0 {
			return false, err
		}
		_, err = conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA "+pragma+" = "+strconv.FormatInt(to, 10))
		return err == nil, err
	}
	if !t.engine.tuned {
		if _, err := raise("busy_timeout", LongestWait.Milliseconds()); err != nil {
			return err
		}
	}
	if !o.ReadOnly {
		return t.takeSQLiteLock(ctx)
	}
	changed, err := raise("query_only", 1)
	if changed {
		t.beforeEnd = func() { _, _ = conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA query_only = 0") }
	}
	return err
}

// takeSQLiteLock begins again with the write lock, which the caller's driver may not take. Without it, a transaction
// that reads and then writes fails at once if another session or process has written meanwhile.
func (t *transaction) takeSQLiteLock(ctx context.Context) error {
	if t.engine.tuned {
		return nil
	}
	ctx = context.WithoutCancel(ctx)
	_, err := t.bun.Tx.ExecContext(ctx, "ROLLBACK; BEGIN IMMEDIATE")
	if err != nil && strings.Contains(err.Error(), "readonly database") {
		_, err = t.bun.Tx.ExecContext(ctx, "BEGIN")
	}
	return err
}

// Join returns a context whose queries run in the caller's transaction, and the function to call after its commit.
func (e *Engine) Join(ctx context.Context, tx bun.Tx) (context.Context, func()) {
	t := e.newTransaction(ctx)
	t.bun, t.joined = tx, true
	level := t.top
	if tx.Tx == nil {
		t.aborted = errors.New("JoinTx was given a bun.Tx that was never begun")
	}
	return level.in(ctx), func() {
		if callbacks, open := level.finish(); open {
			t.invalidate(nil)
			t.notify(callbacks)
		}
	}
}

func (tx *Tx) nest(ctx context.Context, o TxOptions) (context.Context, *Tx, error) {
	t := tx.root
	if o.Isolation != sql.LevelDefault && o.Isolation != t.isolation && !t.joined {
		return ctx, nil, fault.Invalid("a nested transaction cannot change the isolation level to %s", o.Isolation)
	}
	if err := tx.enter(ctx); err != nil {
		return ctx, nil, err
	}
	t.savepoints++
	inner := &Tx{
		root: t, parent: tx, savepoint: "sesame_" + strconv.Itoa(t.savepoints),
		readOnly: tx.readOnly || o.ReadOnly, exclusive: tx.exclusive || o.Exclusive,
	}
	err := inner.command(ctx, "SAVEPOINT ", "SAVE TRANSACTION ")
	if err == nil {
		t.mu.Lock()
		if t.top == tx {
			t.top = inner
		} else { // it ended meanwhile
			err = fault.New(fault.ErrTxDone, "the context's transaction has ended")
		}
		t.mu.Unlock()
	}
	if err != nil {
		tx.leave()
		return ctx, nil, err
	}
	if !inner.exclusive {
		tx.leave()
	}
	return inner.in(ctx), inner, nil
}

// command runs a savepoint statement. It cannot be cancelled, because the transaction would be left in doubt.
func (tx *Tx) command(ctx context.Context, standard, sqlServer string) error {
	verb := standard
	if tx.root.engine.dialect.Name == dialect.MSSQL {
		verb = sqlServer
	}
	if verb == "" {
		return nil
	}
	ctx = context.WithoutCancel(ctx)
	_, err := tx.root.bun.ExecContext(ctx, verb+tx.savepoint)
	return tx.root.engine.classify(ctx, err)
}
