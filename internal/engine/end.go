package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
)

// Commit ends the level and keeps its work. If it cannot, the level is rolled back. Ctx is the one that it began in.
func (tx *Tx) Commit(ctx context.Context) error {
	t := tx.root
	if err := tx.enterToCommit(ctx); err != nil {
		_ = tx.Rollback() // err says more
		return err
	}
	callbacks, open := tx.finish()
	if !open {
		tx.leave()
		return fault.New(fault.ErrTxDone, "the transaction has ended")
	}
	if tx.parent != nil {
		defer tx.leaveLevel()
		defer tx.leave()
		t.mu.Lock()
		tx.parent.callbacks = append(tx.parent.callbacks, callbacks...)
		t.mu.Unlock()
		err := tx.command(ctx, t.engine.dialect.Release)
		if err != nil {
			t.abort(err) // the outer level must not commit what this one reports as failed
		}
		return err
	}
	err := t.end(true)
	tx.leave()
	t.invalidate(err)
	if err != nil {
		return t.engine.classify(ctx, err)
	}
	t.notify(callbacks)
	return nil
}

// enterToCommit is enter for a level that can still commit.
func (tx *Tx) enterToCommit(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return tx.root.engine.classify(ctx, err)
	}
	if err := tx.enter(ctx); err != nil {
		return err
	}
	if err := tx.root.checkLent(ctx); err != nil {
		tx.leave()
		return err
	}
	return nil
}

// checkLent finds out whether a plain bun query has failed the transaction. COMMIT would then roll back, which
// pgdriver reports as success, and a failed savepoint could not be released.
func (t *transaction) checkLent(ctx context.Context) error {
	if !t.engine.dialect.ErrorFailsTx || !t.lent.Load() {
		return nil
	}
	return t.engine.classify(ctx, t.exec(ctx, "SELECT 1"))
}

// Rollback ends the level and undoes its work. It does nothing if the level has ended.
func (tx *Tx) Rollback() error {
	t := tx.root
	if tx.parent == nil {
		if _, open := tx.finish(); !open {
			return nil
		}
		if err := t.end(false); !errors.Is(err, fault.ErrTxDone) {
			return t.engine.classify(t.outside, err)
		}
		return nil
	}
	if tx.isDone() {
		tx.leaveLevel()
		return nil
	}
	ctx, cancel := forTidying(tx.began)
	defer cancel()
	// The connection is taken first, or a statement of the outer level could slip in and be undone too.
	err := tx.takeConnection(ctx)
	if err == nil {
		defer tx.leave()
	}
	defer tx.leaveLevel()
	if _, open := tx.finish(); !open {
		return nil
	}
	if err == nil {
		err = tx.command(ctx, t.engine.dialect.RollBackTo)
	}
	if err == nil {
		err = tx.command(ctx, t.engine.dialect.Release)
	}
	if err != nil {
		t.abort(err) // the outer level must not commit what this one meant to undo
	}
	return err
}

// leaveLevel gives up the connection that an exclusive level took at its start, once.
func (tx *Tx) leaveLevel() {
	if tx.exclusive && !tx.left {
		tx.left = true
		tx.parent.leave()
	}
}

func (tx *Tx) isDone() bool {
	tx.root.mu.Lock()
	defer tx.root.mu.Unlock()
	return tx.done
}

// finish marks the level and those inside it as ended. It reports whether this call did so.
func (tx *Tx) finish() (callbacks []func(context.Context), open bool) {
	t := tx.root
	t.mu.Lock()
	defer t.mu.Unlock()
	if tx.done {
		return nil, false
	}
	for ; t.top != tx.parent; t.top = t.top.parent {
		t.top.done = true
	}
	return tx.callbacks, true
}

func (t *transaction) invalidate(commitErr error) {
	t.mu.Lock()
	written := slices.Clone(t.written)
	t.mu.Unlock()
	if t.engine.cache != nil && len(written) > 0 {
		t.engine.invalidateAfter(t.outside, written, commitErr)
	}
}

func (t *transaction) notify(callbacks []func(context.Context)) {
	for _, callback := range callbacks {
		callback(t.outside)
	}
}
