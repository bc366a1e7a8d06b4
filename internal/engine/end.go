package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/fault"
)

// Commit ends the level and keeps its work. If it cannot, the level is rolled back. Ctx is the one that it began in.
func (tx *Tx) Commit(ctx context.Context) error {
	t := tx.root
	err := t.engine.classify(ctx, ctx.Err())
	if err == nil {
		err = tx.enter(ctx)
	}
	if err == nil {
		if err = t.checkLent(ctx); err != nil {
			tx.leave()
		}
	}
	if err != nil {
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
		return tx.command(ctx, "RELEASE SAVEPOINT ", "")
	}
	err = t.end(true)
	tx.leave()
	t.invalidate(err)
	if err != nil {
		return t.engine.classify(ctx, err)
	}
	t.notify(callbacks)
	return nil
}

// checkLent finds out whether a plain bun query has failed a PostgreSQL transaction. COMMIT would then roll back, which
// pgdriver reports as success, and a failed savepoint could not be released.
func (t *transaction) checkLent(ctx context.Context) error {
	if t.engine.dialect.Name != dialect.PG || !t.lent.Load() {
		return nil
	}
	_, err := t.bun.Tx.ExecContext(context.WithoutCancel(ctx), "SELECT 1")
	return t.engine.classify(ctx, err)
}

// Rollback ends the level and undoes its work. It does nothing if the level has ended.
func (tx *Tx) Rollback() error {
	t := tx.root
	ctx := context.WithoutCancel(t.outside)
	if tx.parent == nil {
		if _, open := tx.finish(); !open {
			return nil
		}
		if err := t.end(false); !errors.Is(err, fault.ErrTxDone) {
			return t.engine.classify(ctx, err)
		}
		return nil
	}
	if tx.isDone() {
		tx.leaveLevel()
		return nil
	}
	// The turn comes first, or a statement of the outer level could slip in and be undone too.
	err := tx.takeTurn(ctx)
	if err == nil {
		defer tx.leave()
	}
	defer tx.leaveLevel()
	if _, open := tx.finish(); !open {
		return nil
	}
	if err == nil {
		if err = tx.command(ctx, "ROLLBACK TO SAVEPOINT ", "ROLLBACK TRANSACTION "); err == nil {
			err = tx.command(ctx, "RELEASE SAVEPOINT ", "")
		}
	}
	if err != nil {
		t.abort(err) // the outer level must not commit what this one meant to undo
	}
	return err
}

// leaveLevel gives up the turn that an exclusive level took at its start, once.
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
