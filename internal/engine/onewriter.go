package engine

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
)

// This file serves a database with the capability OneWriter, which is SQLite.

// LongestWait is how long a statement waits for the write lock.
const LongestWait = 30 * time.Second

func (e *Engine) takeWriteLock(ctx context.Context) error {
	if !e.dialect.OneWriter {
		return nil
	}
	select {
	case e.writeLock <- struct{}{}:
		return nil
	default:
	}
	timeout := time.NewTimer(LongestWait)
	defer timeout.Stop()
	select {
	case e.writeLock <- struct{}{}:
		return nil
	case <-ctx.Done():
		return e.classify(ctx, ctx.Err())
	case <-timeout.C:
		return fault.New(fault.ErrLockNotAvailable,
			"waited %s for another SQLite writer; inside InTx, a write must use the context that InTx passes", LongestWait)
	}
}

func (e *Engine) releaseWriteLock() {
	if e.dialect.OneWriter {
		<-e.writeLock
	}
}

// readersBlockWriter reports whether an open result holds up writes, as it does without write-ahead logging.
func (e *Engine) readersBlockWriter(ctx context.Context) bool {
	var mode string
	err := askRow(ctx, e.db.DB, "PRAGMA journal_mode", nil, &mode)
	return err != nil || mode != "wal"
}

// setUpOneWriter does what the drivers leave undone: waiting for locks, and refusing writes when asked to.
func (t *transaction) setUpOneWriter(ctx context.Context, readOnly bool) error {
	if !t.engine.tuned {
		if _, err := t.raisePragma(ctx, "busy_timeout", LongestWait.Milliseconds()); err != nil {
			return err
		}
	}
	switch {
	case readOnly:
		return t.refuseWrites(ctx)
	case t.engine.tuned: // its connections begin with the lock
		return nil
	}
	return t.beginWithLock(ctx)
}

// raisePragma sets a pragma of the connection if it is 0, and reports whether it did.
func (t *transaction) raisePragma(ctx context.Context, pragma string, to int64) (changed bool, err error) {
	var current int64
	if err := askRow(ctx, t.sql(), "PRAGMA "+pragma, nil, &current); err != nil || current != 0 {
		return false, err
	}
	// A cancelled statement may still have had its effect, which nobody would then undo.
	err = t.exec(context.WithoutCancel(ctx), "PRAGMA "+pragma+" = "+strconv.FormatInt(to, 10))
	return err == nil, err
}

func (t *transaction) refuseWrites(ctx context.Context) error {
	changed, err := t.raisePragma(ctx, "query_only", 1)
	if changed {
		t.beforeEnd = func() { _ = t.exec(context.WithoutCancel(ctx), "PRAGMA query_only = 0") }
	}
	return err
}

// beginWithLock begins again with the write lock, which the caller's driver may not take. Without it, a transaction
// that reads and then writes fails at once if another session or process has written meanwhile.
func (t *transaction) beginWithLock(ctx context.Context) error {
	err := t.exec(ctx, "ROLLBACK; BEGIN IMMEDIATE")
	if err != nil && strings.Contains(err.Error(), "readonly database") {
		return t.exec(ctx, "BEGIN")
	}
	return err
}
