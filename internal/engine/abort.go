package engine

import (
	"context"
	"time"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
)

const (
	// endingGrace is how long an aborted transaction waits for its ROLLBACK, or for a COMMIT that is under way.
	// An answer saves the connection, and tells what became of the commit.
	endingGrace = 200 * time.Millisecond
	// tidyingGrace is how long a transaction may take to get over a statement or a savepoint whose own context has ended.
	tidyingGrace = time.Second
)

// forTidying returns ctx, or if that has ended, a context with a little more time.
func forTidying(ctx context.Context) (context.Context, context.CancelFunc) {
	if fault.ContextError(ctx) == nil {
		return ctx, func() {}
	}
	return context.WithTimeout(context.WithoutCancel(ctx), tidyingGrace)
}

// noteFailure keeps track of what an error did to the transaction, so that nothing later runs outside it unnoticed.
func (tx *Tx) noteFailure(ctx context.Context, err error, writes bool) error {
	if err == nil {
		return nil
	}
	t := tx.root
	inDoubt := writes && fault.ContextError(ctx) != nil // it may have happened, and its caller takes it for failed
	switch {
	case t.engine.dialect.ErrorFailsTx && drivers.IsFromServer(err):
		t.mu.Lock()
		tx.failed = err
		t.mu.Unlock()
	case inDoubt, t.conn.IsBroken(err), drivers.IsNotReady(err):
		t.abort(err)
	default:
		if cause := t.endedBy(ctx, err); cause != nil {
			t.abortEnded(cause)
		}
	}
	return err
}

// endedBy returns the error over which the database has ended the transaction, or nil if it goes on after err. It has to ask:
// the error's code cannot tell, as that depends on the server's settings, on triggers and on procedures. No answer counts as ended.
func (t *transaction) endedBy(ctx context.Context, err error) error {
	if isKind(err, fault.ErrSerialization) {
		return err
	}
	question := t.engine.dialect.RefusedInTx
	if question == "" {
		return nil
	}
	ctx, cancel := forTidying(ctx)
	defer cancel()
	answer := t.exec(ctx, question)
	switch {
	case answer == nil, fault.ContextError(ctx) != nil:
		return err
	case isKind(answer, fault.ErrSerialization): // Galera tells of a conflict at the next statement, whichever that is
		return answer
	}
	return nil
}

// abortEnded follows the database, which would commit each later statement by itself.
func (t *transaction) abortEnded(cause error) {
	t.abort(cause)
	if !isKind(cause, fault.ErrSerialization) {
		t.invalidate(nil) // MySQL commits before it changes a table, even if that change fails
	}
}

// abort rolls everything back now. The owner learns why when it next uses or ends the transaction.
func (t *transaction) abort(cause error) {
	t.mu.Lock()
	if t.aborted == nil && t.top != nil {
		t.aborted = cause
	}
	t.mu.Unlock()
	if t.joined {
		t.rollBackJoined()
		return
	}
	impatience := time.AfterFunc(endingGrace, t.conn.Sever)
	defer impatience.Stop()
	_ = t.end(false)
}

// rollBackJoined keeps the owner's commit from succeeding with a part of the work. Database/sql refuses that commit from
// the moment that the rollback starts, so it need not be waited for, and its connection cannot be severed.
func (t *transaction) rollBackJoined() {
	waiting, stopWaiting := context.WithCancel(context.Background())
	go func() {
		defer stopWaiting()
		impatience := time.AfterFunc(endingGrace, stopWaiting)
		defer impatience.Stop()
		_ = t.sql().Rollback()
	}()
	<-waiting.Done()
}
