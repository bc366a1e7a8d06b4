package session

import (
	"context"
	"database/sql"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
)

// TxOption configures a transaction.
type TxOption func(*engine.TxOptions) error

// Isolation sets the isolation level. The default is the database's. A nested transaction cannot change it.
func Isolation(level sql.IsolationLevel) TxOption {
	return func(o *engine.TxOptions) error {
		o.Isolation = level
		return nil
	}
}

// ReadOnly makes a transaction refuse writes. On SQLite it also need not wait for other writers.
func ReadOnly() TxOption {
	return func(o *engine.TxOptions) error {
		o.ReadOnly = true
		return nil
	}
}

// Retry lets [Session.InTx] run its function up to attempts times in all, while it fails with [ErrSerialization].
// The pauses start at 2 ms and double up to 250 ms. Only the outermost transaction retries, and the function must be safe to repeat.
func Retry(attempts int) TxOption {
	return func(o *engine.TxOptions) error {
		o.Attempts = attempts
		if attempts < 1 {
			return fault.Invalid("Retry needs at least 1 attempt, and got %d", attempts)
		}
		return nil
	}
}

func (s *Session) txOptions(ctx context.Context, opts []TxOption) (o engine.TxOptions, err error) {
	if ctx == nil {
		return o, fault.Invalid("the context is nil")
	}
	err = s.inside().Check()
	for i := 0; i < len(opts) && err == nil; i++ {
		if opts[i] == nil {
			return o, fault.Invalid("a transaction option is nil")
		}
		err = opts[i](&o)
	}
	return o, err
}

// InTx runs fn in a transaction, which the context given to fn carries. It commits if fn returns nil, and rolls back on
// an error, a panic (which goes on) or a cancelled context. Inside another transaction it uses a savepoint.
//
// Goroutines may share fn's context: their statements take turns. While a nested transaction is open, the outer
// context gives [ErrTxBusy]. After InTx returns, fn's context gives [ErrTxDone].
func (s *Session) InTx(ctx context.Context, fn func(context.Context) error, opts ...TxOption) error {
	o, err := s.txOptions(ctx, opts)
	if err != nil {
		return err
	}
	if fn == nil {
		return fault.Invalid("InTx needs a function")
	}
	return s.inside().InTx(ctx, fn, o)
}

// Tx is a transaction or savepoint that the caller ends.
type Tx struct {
	level *engine.Tx
	began context.Context
}

// Begin is the manual form of [Session.InTx]. Queries with the returned context run in the transaction.
// End it with Commit or Rollback; cancelling ctx also rolls it back.
func (s *Session) Begin(ctx context.Context, opts ...TxOption) (context.Context, *Tx, error) {
	o, err := s.txOptions(ctx, opts)
	if err != nil {
		return ctx, nil, err
	}
	if o.Attempts > 1 {
		return ctx, nil, fault.Invalid("Retry needs InTx, which can run its function again")
	}
	inner, level, err := s.inside().Begin(ctx, o)
	if err != nil {
		return ctx, nil, err
	}
	return inner, &Tx{level, ctx}, nil
}

// Commit keeps the transaction's work, invalidates the cache and runs the after-commit callbacks.
func (tx *Tx) Commit() error {
	if tx == nil || tx.level == nil {
		return fault.New(ErrTxDone, "the transaction was never begun")
	}
	return tx.level.Commit(tx.began)
}

// Rollback undoes the transaction's work. After Commit or Rollback it does nothing, so it can be deferred.
func (tx *Tx) Rollback() error {
	if tx == nil || tx.level == nil {
		return nil
	}
	return tx.level.Rollback()
}

// JoinTx returns a context whose queries run in a transaction that the caller began, and will end, with bun.
// Sesame cannot see that commit, so call committed after it succeeds: that invalidates the cache and runs the
// after-commit callbacks.
func (s *Session) JoinTx(ctx context.Context, tx bun.Tx) (joined context.Context, committed func()) {
	return s.inside().Join(ctx, tx)
}

// AfterCommit runs fn once the context's outermost transaction has committed, or at once if there is none.
// It is dropped if the transaction, or the savepoint that it was added in, is rolled back.
// Fn gets a context without the transaction.
func (s *Session) AfterCommit(ctx context.Context, fn func(context.Context)) error {
	if _, err := s.txOptions(ctx, nil); err != nil {
		return err
	}
	if fn == nil {
		return fault.Invalid("AfterCommit needs a function")
	}
	return s.inside().AfterCommit(ctx, fn)
}
