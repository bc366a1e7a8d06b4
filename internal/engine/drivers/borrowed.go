package drivers

import (
	"context"
	"database/sql/driver"
	"strings"
)

// borrowed is a connection of the relay. It is severed if a statement's context ends before its last row, which pgdriver
// does not notice, or if a statement leaves it out of step.
type borrowed struct {
	rawConn
	relay    *relay
	lease    *lease
	prepared map[string]rawStatement
	inTx     bool
}

func (b *borrowed) Close() error {
	b.lease.release()
	return nil
}

func (b *borrowed) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (result driver.Result, err error) {
	run := b.start(ctx, query)
	defer run.finish()
	if run.call == nil {
		return b.rawConn.ExecContext(ctx, query, args)
	}
	err = b.withStatement(ctx, run.call, func(stmt driver.Stmt) (err error) {
		result, err = stmt.(driver.StmtExecContext).ExecContext(ctx, args)
		return err
	})
	return result, err
}

func (b *borrowed) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (_ driver.Rows, err error) {
	rows := &relayRows{run: b.start(ctx, query)}
	if rows.run.call != nil {
		err = b.withStatement(ctx, rows.run.call, func(stmt driver.Stmt) (err error) {
			rows.Rows, err = stmt.(driver.StmtQueryContext).QueryContext(ctx, args)
			return err
		})
	} else {
		rows.Rows, err = b.rawConn.QueryContext(ctx, query, args)
	}
	if err != nil {
		rows.run.finish()
		return nil, err
	}
	return rows, nil
}

// relayRun is one statement on a borrowed connection, from its start to its last row.
type relayRun struct {
	conn         *borrowed
	call         *Call  // nil if the statement is not to be prepared
	oneShot      string // to forget afterwards
	stopWatching func()
}

// start prepares only Sesame's calls. The plain bun queries in a transaction go on to pgdriver as they are.
func (b *borrowed) start(ctx context.Context, query string) relayRun {
	run := relayRun{conn: b, stopWatching: b.lease.severOn(ctx)}
	c, ok := ctx.Value(callKey{}).(*Call)
	if ok && c.SQL == query && !c.Script && b.relay.most > 0 {
		run.call = c
		if c.OneShot {
			run.oneShot = query
		}
	}
	return run
}

func (r *relayRun) finish() {
	r.conn.forget(r.oneShot)
	r.stopWatching()
}

// relayRows are closed by database/sql before their connection goes to anyone else, also when their transaction ends.
type relayRows struct {
	driver.Rows
	run relayRun
}

func (r *relayRows) Close() error {
	defer r.run.finish()
	return r.Rows.Close()
}

func (b *borrowed) withStatement(ctx context.Context, c *Call, use func(driver.Stmt) error) (err error) {
	defer func() {
		if err != nil && isOutOfStep(err) {
			b.lease.sever()
		}
	}()
	changes := b.relay.changes.Load()
	stmt, kept := b.prepared[c.SQL]
	// A transaction cannot try again, so it trusts no statement from before the last such failure.
	c.reused = kept && !c.OneShot && (!b.inTx || stmt.changes == changes)
	if c.reused {
		err := use(stmt.Stmt)
		c.TableChanged = c.TableChanged || err != nil && tableHasChanged(err, true)
		if err == nil || b.inTx || !isOutdated(err, true) {
			return err
		}
	}
	b.forget(c.SQL)
	if !c.OneShot && len(b.prepared) >= b.relay.most {
		for other := range b.prepared { // a random one
			b.forget(other)
			break
		}
	}
	fresh, err := b.PrepareContext(ctx, c.SQL)
	if err != nil {
		return err
	}
	b.prepared[c.SQL] = rawStatement{fresh, changes}
	return use(fresh)
}

func (b *borrowed) forget(query string) {
	stmt, ok := b.prepared[query]
	delete(b.prepared, query)
	if !ok || !b.IsValid() {
		return
	}
	if err := stmt.Close(); err != nil {
		b.lease.sever()
	}
}

// isOutOfStep reports whether an error is anything but a complete answer from a server that goes on.
func isOutOfStep(err error) bool {
	state := sqlState(err)
	return state == "" || strings.HasPrefix(state, "57P") || strings.HasPrefix(state, "08")
}
