package engine

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"time"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
)

// Request is a statement and how to run it. It serves one call at a time.
type Request struct {
	compile.Statement
	Primary bool   // not on a replica
	Replica int    // the one to try first, from NextReplica
	Writes  bool   // on the primary, once, and under the write lock if the database has one
	Table   string // the cache name of the table that it writes
	// Streams is true if the consumer runs the caller's code, which must not then use the same transaction.
	Streams bool
	// Script is true for SQL that may be several statements, so is sent as it is.
	Script bool

	call drivers.Call // here to save its allocation
}

// to readies the request for a call whose rows go to consumer, or that has none if that is nil.
func (r *Request) to(consumer scan.Consumer) *Request {
	r.call = drivers.Call{SQL: r.SQL, Args: r.Args, OneShot: r.OneShot, Script: r.Script, Streams: r.Streams, Consumer: consumer}
	if r.Checked != nil {
		r.call.SQL, r.call.Args = r.Checked.SQL, r.Checked.Args
		r.call.Checked = true
	}
	return r
}

// Query runs a statement that returns rows.
func (e *Engine) Query(ctx context.Context, r *Request, consumer scan.Consumer) error {
	_, err := e.withHooks(ctx, r.to(consumer))
	return err
}

// Exec runs a statement that returns none.
func (e *Engine) Exec(ctx context.Context, r *Request) (sql.Result, error) {
	return e.withHooks(ctx, r.to(nil))
}

func (e *Engine) execute(ctx context.Context, r *Request) error {
	e.checkZones(ctx, r.Args)
	var err error
	switch tx := e.Tx(ctx); {
	case tx != nil:
		err = tx.execute(ctx, r)
	case r.Writes:
		err = e.write(ctx, r)
	default:
		err = e.read(ctx, r)
	}
	if r.call.TableChanged {
		e.ForgetCatalog()
	}
	if err != nil {
		e.warnIfNotInterrupted(ctx)
		return err
	}
	return r.call.ConsumerErr
}

// outcome is the result that query hooks see.
func (r *Request) outcome() sql.Result {
	if r.call.Consumer != nil {
		return driver.RowsAffected(r.call.Rows)
	}
	return r.call.Result
}

func (e *Engine) write(ctx context.Context, r *Request) (err error) {
	e.reconnectIfDemoted(ctx)
	if r.Table != "" && e.cache != nil {
		if err := e.readyToInvalidate(ctx); err != nil {
			return err
		}
		defer func() { e.invalidateAfter(ctx, writtenBy(r.SQL, r.Table), err) }()
	}
	if err := e.takeWriteLock(ctx); err != nil {
		return err
	}
	defer e.releaseWriteLock()
	return e.onPool(ctx, e.primary, &r.call)
}

// onPool runs a call outside a transaction.
func (e *Engine) onPool(ctx context.Context, pool drivers.Pool, c *drivers.Call) error {
	// The caller's own connections to a database with one writer may have no busy timeout, so the waiting is done here.
	waits := e.dialect.OneWriter && !e.tuned
	for waited := time.Duration(0); ; {
		err := e.classify(ctx, pool.Run(ctx, c))
		mayWait := waits && waited < LongestWait && errors.Is(err, fault.ErrLockNotAvailable)
		if !mayWait || !c.MayRepeat(ctx) {
			return err
		}
		pause := min(time.Millisecond+waited/4, 50*time.Millisecond)
		sleep(ctx, pause)
		waited += pause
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
