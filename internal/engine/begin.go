package engine

import (
	"context"
	"database/sql"
	"errors"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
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
		// A savepoint is not tried again: only a new transaction sees newer rows.
		mayWork := isKind(err, fault.ErrSerialization) || drivers.IsOutdated(err)
		if attempt >= o.Attempts || !mayWork || e.Tx(ctx) != nil {
			return err
		}
		sleep(ctx, backOff/2+rand.N(backOff/2)) //nolint:gosec // jitter
		backOff = min(2*backOff, longestBackOff)
	}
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
	t.isolation = o.Isolation
	tx := t.top
	tx.readOnly = o.ReadOnly
	if err := t.begin(ctx, o); err != nil {
		t.release()
		return ctx, nil, err
	}
	if e.dialect.OneWriter {
		if err := t.setUpOneWriter(ctx, o.ReadOnly); err != nil {
			_ = t.end(false)
			return ctx, nil, e.classify(ctx, err)
		}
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
	t := &transaction{engine: e, outside: ctx, inUse: make(chan struct{}, 1)}
	t.top = &Tx{root: t}
	return t
}

func (t *transaction) begin(ctx context.Context, o TxOptions) error {
	e := t.engine
	e.reconnectIfDemoted(ctx)
	if !o.ReadOnly {
		if err := e.readyToInvalidate(ctx); err != nil {
			return err
		}
		if err := e.takeWriteLock(ctx); err != nil {
			return err
		}
		t.cleanUp = append(t.cleanUp, e.releaseWriteLock)
	}
	if err := ctx.Err(); err != nil {
		return e.classify(ctx, err)
	}
	options := &sql.TxOptions{Isolation: o.Isolation, ReadOnly: o.ReadOnly && e.dialect.ReadOnlyFlag}
	conn, err := e.primary.Begin(ctx, t.watchedDB(), options)
	if err != nil {
		return e.classify(ctx, err)
	}
	t.conn = conn
	t.cleanUp = append(t.cleanUp, conn.Release)
	return nil
}

// Join returns a context whose queries run in the caller's transaction, and the function to call after its commit.
func (e *Engine) Join(ctx context.Context, tx bun.Tx) (context.Context, func()) {
	t := e.newTransaction(ctx)
	t.conn = e.primary.Join(tx)
	t.joined = true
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
		root: t, parent: tx, began: ctx, savepoint: "sesame_" + strconv.Itoa(t.savepoints),
		readOnly: tx.readOnly || o.ReadOnly, exclusive: tx.exclusive || o.Exclusive,
	}
	err := tx.noteFailure(ctx, inner.command(ctx, t.engine.dialect.Savepoint), false)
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

// command runs a statement on the level's savepoint, if the database has that verb.
func (tx *Tx) command(ctx context.Context, verb string) error {
	if verb == "" {
		return nil
	}
	_, err := tx.root.conn.Bun().ExecContext(ctx, verb+tx.savepoint)
	return tx.root.engine.classify(ctx, err)
}
