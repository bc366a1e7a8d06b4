package drivers

import (
	"context"
	"database/sql"
	"sync"
	"sync/atomic"

	"github.com/uptrace/bun"
)

// standardPool keeps statements prepared with database/sql alone, so it serves any driver.
type standardPool struct {
	db         *sql.DB
	statements *statementCache
	shortcut   shortcut // for the statements that are kept

	// wanted is SQL that transactions had to prepare themselves. Preparing it for the pool then would have taken
	// a second connection, so it waits for the next Begin.
	wanted     sync.Map
	wantedSize atomic.Int32
}

func newStandardPool(db *sql.DB, statements int, native Native) Pool {
	if statements == 0 {
		return unpreparedPool{db}
	}
	return &standardPool{db: db, statements: newStatementCache(statements), shortcut: shortcut{native: native, db: db}}
}

func (p *standardPool) Run(ctx context.Context, c *Call) error {
	proven, err := p.run(ctx, c)
	if p.mend(c, proven, err) && c.MayRepeat(ctx) {
		_, err = p.run(ctx, c)
	}
	return err
}

// run also reports whether the statement had worked before.
func (p *standardPool) run(ctx context.Context, c *Call) (proven bool, err error) {
	if c.Script {
		return false, c.direct(ctx, p.db, c.SQL)
	}
	if c.OneShot {
		return false, c.once(ctx, p.db)
	}
	s := p.statements.get(c.SQL)
	if s == nil {
		s, err = p.prepare(ctx, c.SQL)
		if err != nil {
			return false, err
		}
	}
	defer s.release()
	ran, err := p.shortcut.try(ctx, c, c.SQL)
	if !ran {
		err = c.prepared(ctx, s.prepared)
	}
	return s.ran(err), err
}

// mend drops the prepared statements that may have caused an error, and reports whether another try is then worth it.
func (p *standardPool) mend(c *Call, proven bool, err error) bool {
	switch {
	case err == nil:
		return false
	case tableHasChanged(err, proven), isOutOfStatements(err):
		p.statements.forgetAll()
	case isOutdated(err, proven):
		p.statements.forget(c.SQL)
	default:
		return false
	}
	return true
}

// prepare keeps a statement for query. The caller releases it.
func (p *standardPool) prepare(ctx context.Context, query string) (*statement, error) {
	prepared, err := p.db.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}
	s := &statement{sql: query, prepared: prepared}
	p.statements.put(query, s)
	return s, nil
}

// mostWanted bounds the preparing that one transaction's start may do for earlier ones.
const mostWanted = 16

func (p *standardPool) want(query string) {
	if p.wantedSize.Load() >= mostWanted {
		return
	}
	if _, known := p.wanted.LoadOrStore(query, true); !known {
		p.wantedSize.Add(1)
	}
}

func (p *standardPool) prepareWanted(ctx context.Context) {
	if p.wantedSize.Load() == 0 {
		return
	}
	for query := range p.wanted.Range {
		if _, mine := p.wanted.LoadAndDelete(query); !mine {
			continue
		}
		p.wantedSize.Add(-1)
		if s, err := p.prepare(ctx, query.(string)); err == nil { // otherwise whoever runs it next gets the error
			s.release()
		}
	}
}

func (p *standardPool) Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error) {
	p.prepareWanted(ctx)
	tx, err := begin(ctx, db, options, nil)
	return &standardTx{plainTx: tx, pool: p}, err
}

func (p *standardPool) Join(tx bun.Tx) Tx {
	return &standardTx{plainTx: plainTx{tx: tx}, pool: p, joined: true}
}

func (p *standardPool) Close() { p.statements.close() }

type standardTx struct {
	plainTx
	pool *standardPool
	// joined is true if it may be on another pool, whose connections cannot use this one's statements.
	joined bool
	// statements have run in it. Database/sql closes them when it ends.
	statements map[string]*sql.Stmt
}

// mostTxStatements bounds the statements that one transaction holds until it ends.
const mostTxStatements = 64

// Run does not try again, because the error may have failed the transaction. The next one finds the statement mended.
func (t *standardTx) Run(ctx context.Context, c *Call) error {
	proven, err := t.run(ctx, c)
	if t.pool.mend(c, proven, err) {
		delete(t.statements, c.SQL)
	}
	return inTransaction(err, proven)
}

func (t *standardTx) run(ctx context.Context, c *Call) (proven bool, err error) {
	if c.Script {
		return false, t.plainTx.Run(ctx, c)
	}
	if !c.OneShot {
		if ran, err := t.pool.shortcut.inTx(t.plainTx).try(ctx, c, c.SQL); ran {
			return true, err
		}
	}
	if stmt, ok := t.statements[c.SQL]; ok && !c.OneShot {
		err = c.prepared(ctx, stmt)
		if err != nil && err.Error() == "sql: statement is closed" {
			err = sql.ErrTxDone // only the end of the transaction closes it, and a joined one ends unseen
		}
		return true, err
	}
	if c.OneShot || len(t.statements) >= mostTxStatements {
		return false, c.once(ctx, t.tx.Tx)
	}
	kept := t.pool.statements.get(c.SQL)
	if kept != nil {
		defer kept.release()
	}
	stmt, err := t.prepare(ctx, c.SQL, kept)
	if err != nil {
		return false, err
	}
	if err := c.prepared(ctx, stmt); err != nil {
		_ = stmt.Close()
		return kept != nil, err
	}
	if t.statements == nil {
		t.statements = map[string]*sql.Stmt{}
	}
	t.statements[c.SQL] = stmt
	return kept != nil, nil
}

// prepare returns a statement of the transaction's own. It starts from the pool's, if there is one that it can use.
func (t *standardTx) prepare(ctx context.Context, query string, kept *statement) (*sql.Stmt, error) {
	if kept != nil && !t.joined {
		return t.tx.StmtContext(ctx, kept.prepared), nil
	}
	stmt, err := t.tx.PrepareContext(ctx, query)
	if err == nil && !t.joined {
		t.pool.want(query)
	}
	return stmt, err
}
