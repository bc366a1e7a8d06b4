package drivers

import (
	"cmp"
	"context"
	"database/sql"
	"strconv"
	"sync/atomic"

	"github.com/uptrace/bun"
)

// pgxPool leaves preparing to pgx, which keeps a bounded cache on each connection, inside transactions too.
// It keeps only the text under which each statement is sent.
type pgxPool struct {
	db         *sql.DB
	statements *statementCache
	// unprepared is true if nothing may stay on the server. Pgx then keeps descriptions, which go out of date in the same way.
	unprepared bool
	revisions  atomic.Int64
}

func newPgxPool(db *sql.DB, statements int) Pool {
	return &pgxPool{db: db, statements: newStatementCache(cmp.Or(statements, DefaultStatements)), unprepared: statements == 0}
}

func (p *pgxPool) Run(ctx context.Context, c *Call) error {
	revised, err := p.runOn(ctx, c, p.db)
	if revised && c.MayRepeat(ctx) {
		_, err = p.runOn(ctx, c, p.db)
	}
	return err
}

// runOn also reports whether the statement was out of date, and has been revised for the next try.
func (p *pgxPool) runOn(ctx context.Context, c *Call, conn connection) (revised bool, err error) {
	proven := false
	switch {
	case c.Script, c.OneShot && p.unprepared:
		err = c.direct(ctx, conn, c.SQL)
	case c.OneShot:
		err = c.once(ctx, conn)
	default:
		s := p.statement(c.SQL)
		defer s.release()
		err = c.direct(ctx, conn, s.sql)
		proven = s.ran(err)
	}
	if err == nil || !isOutdated(err, proven) {
		return false, err
	}
	p.revise(c.SQL)
	return true, err
}

// statement returns the statement for query, which the caller releases.
func (p *pgxPool) statement(query string) *statement {
	s := p.statements.get(query)
	if s == nil {
		s = &statement{sql: query}
		p.statements.put(query, s)
	}
	return s
}

// revise gives a statement a text that no connection has seen, which gets past pgx's own caches.
func (p *pgxPool) revise(query string) {
	s := &statement{sql: query + "\n-- " + strconv.FormatInt(p.revisions.Add(1), 10)}
	p.statements.put(query, s)
	s.release()
}

func (p *pgxPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	tx, err := db.BeginTx(ctx, options)
	return p.Join(tx), err
}

func (p *pgxPool) Join(tx bun.Tx) Tx { return &pgxTx{plainTx{tx}, p} }

func (p *pgxPool) Close() { p.statements.close() }

type pgxTx struct {
	plainTx
	pool *pgxPool
}

func (t *pgxTx) Run(ctx context.Context, c *Call) error {
	_, err := t.pool.runOn(ctx, c, t.tx.Tx)
	return err
}
