package drivers

import (
	"cmp"
	"context"
	"database/sql"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/scan"
)

// pgxPool leaves preparing to pgx, which keeps a bounded cache on each connection, inside transactions too.
// It keeps only the text under which each statement is sent.
type pgxPool struct {
	conn       pgxConn
	statements *statementCache
	// unprepared is true if nothing may stay on the server. Pgx then keeps descriptions, which go out of date in the same way.
	unprepared bool
	// undescribed is the argument that has pgx send a statement with no description, or nil.
	undescribed any
	// unnamed is the one that has it describe a statement and keep nothing, or nil.
	unnamed any

	// revisionOfAll is the one that a statement starts with.
	revisionOfAll atomic.Int64

	destination scan.Destination
	pipeline    NativePipeline // may be nil
}

// pgxConn is the pool's connections, or a transaction's.
type pgxConn struct {
	connection
	shortcut shortcut
}

func (conn pgxConn) send(ctx context.Context, c *Call, query string) error {
	if ran, err := conn.shortcut.try(ctx, c, query); ran {
		return err
	}
	return c.direct(ctx, conn.connection, query)
}

// revisions is not a pool's own, because several sessions may share connections.
var revisions atomic.Int64

func newPgxPool(db *sql.DB, statements int, native Native) Pool {
	p := &pgxPool{
		conn: pgxConn{db, shortcut{native: native, db: db}}, statements: newStatementCache(cmp.Or(statements, DefaultStatements)),
		unprepared: statements == 0, undescribed: pgxExecMode(db.Driver(), 4, "exec"), unnamed: pgxExecMode(db.Driver(), 3, "describe exec"),
		destination: destinations[packageOf(db.Driver())],
	}
	if native != nil {
		p.pipeline = pipelines[packageOf(db.Driver())]
	}
	return p
}

func (p *pgxPool) Run(ctx context.Context, c *Call) error {
	c.destination = p.destination
	_, err := p.runOn(ctx, c, p.conn)
	// Pgx forgets a statement that has failed, so this also mends one that the pool does not know to have worked.
	if err != nil && !c.OneShot && isOutdated(err, true) && c.MayRepeat(ctx) {
		_, err = p.runOn(ctx, c, p.conn)
	}
	return err
}

// runOn revises a statement that may be out of date, for the next try. It also reports whether that had worked before.
func (p *pgxPool) runOn(ctx context.Context, c *Call, conn pgxConn) (proven bool, err error) {
	args := c.Args
	defer func() { c.Args = args }()
	if c.Script || c.OneShot {
		return false, p.runOnce(ctx, c, conn)
	}
	proven, err = p.runKept(ctx, c, conn)
	if err != nil && strings.Contains(err.Error(), pgxEncodeFailure) {
		// Nothing has been sent. Either the column is of text, or pgx has an old type for it.
		p.revise(c.SQL, true)
		proven, err = p.runKept(ctx, c, conn)
	}
	switch {
	case err == nil:
	case tableHasChanged(err, proven):
		c.TableChanged = true
		p.revisionOfAll.Store(revisions.Add(1))
		p.statements.forgetAll()
	case isOutdated(err, proven):
		p.revise(c.SQL, false)
	}
	return proven, err
}

// runOnce runs a statement that is not kept, with the types that its columns have now.
func (p *pgxPool) runOnce(ctx context.Context, c *Call, conn pgxConn) error {
	c.Args = numbersAsText(c.Args, true)
	switch {
	case c.Script:
		return conn.send(ctx, c, c.SQL)
	case p.undescribed != nil && !hasBytes(c.Args): // without a description, bytes suit only a bytea
		c.Args = append([]any{p.undescribed}, c.Args...)
		return conn.send(ctx, c, c.SQL)
	case p.unprepared:
		return conn.send(ctx, c, withRevision(c.SQL, revisions.Add(1)))
	case p.unnamed != nil: // closing a statement would wait up to 5 seconds, whatever the context
		c.Args = append([]any{p.unnamed}, c.Args...)
		return conn.send(ctx, c, c.SQL)
	}
	return c.once(ctx, conn)
}

func (p *pgxPool) runKept(ctx context.Context, c *Call, conn pgxConn) (proven bool, err error) {
	s := p.statements.get(c.SQL)
	if s == nil {
		s = &statement{sql: withRevision(c.SQL, p.revisionOfAll.Load())}
		p.statements.put(c.SQL, s)
	}
	defer s.release()
	c.Args = numbersAsText(c.Args, s.integersAsText)
	err = conn.send(ctx, c, s.sql)
	// Pgx may know a statement that this pool has forgotten, or that another session has run.
	return s.ran(err) || c.Checked && failsTypeCheck(err), err
}

func (p *pgxPool) revise(query string, integersAsText bool) {
	s := &statement{sql: withRevision(query, revisions.Add(1)), integersAsText: integersAsText}
	p.statements.put(query, s)
	s.release()
}

// withRevision gives a statement a text that no connection has seen, which gets past pgx's own caches.
func withRevision(query string, revision int64) string {
	if revision == 0 {
		return query
	}
	return query + "\n-- " + strconv.FormatInt(revision, 10)
}

func (p *pgxPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	tx, err := begin(ctx, db, options, nil)
	return &pgxTx{plainTx: tx, pool: p, destination: p.destination}, err
}

func (p *pgxPool) Join(tx bun.Tx) Tx { return &pgxTx{plainTx: plainTx{tx: tx}, pool: p} }

func (p *pgxPool) Close() { p.statements.close() }

type pgxTx struct {
	plainTx
	pool *pgxPool
	// destination is nil in a joined transaction, which may be on another driver.
	destination scan.Destination
}

func (t *pgxTx) Run(ctx context.Context, c *Call) error {
	c.destination = t.destination
	proven, err := t.pool.runOn(ctx, c, pgxConn{t.tx.Tx, t.pool.conn.shortcut.inTx(t.plainTx)})
	return inTransaction(err, proven)
}
