package engine

import (
	"cmp"
	"context"
	"database/sql"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/maypok86/otter/v2"

	"github.com/sesame-orm/sesame/internal/value"
)

// pool is the connections to one server, and the statements that are prepared on them.
type pool struct {
	db         *sql.DB
	statements *otter.Cache[string, *statement] // nil if none are kept
	// driverPrepares is true for pgx, which keeps a bounded cache on each connection, inside transactions too.
	driverPrepares bool
	relay          *relay // for pgdriver, outside transactions
	// unprepared is true if nothing may stay on the server. Pgx then keeps descriptions, which go out of date in the same way.
	unprepared bool
	revisions  atomic.Int64
	closed     atomic.Bool

	// wanted is SQL that transactions ran unprepared. Preparing it for the pool then would have taken a second connection.
	wanted     sync.Map
	wantedSize atomic.Int32
}

// statement is SQL that is kept prepared. It is closed when the cache and every user have released it.
type statement struct {
	sql      string
	prepared *sql.Stmt // nil if the driver prepares
	users    atomic.Int32
	// proven is set once it has run, so that a later type error points to a changed table.
	proven atomic.Bool
}

func newPool(db *sql.DB, config *Config) *pool {
	driver := value.Indirect(reflect.TypeOf(db.Driver())).PkgPath()
	p := &pool{db: db, driverPrepares: strings.HasPrefix(driver, "github.com/jackc/pgx/")}
	if config.Connections > 0 {
		db.SetMaxOpenConns(config.Connections)
		db.SetMaxIdleConns(config.Connections)
	}
	if p.unprepared = config.Statements == 0; !p.unprepared || p.driverPrepares {
		if strings.HasSuffix(driver, "/bun/driver/pgdriver") {
			p.relay = newRelay(db, config.Statements)
		}
		p.statements = otter.Must(&otter.Options[string, *statement]{
			MaximumSize: cmp.Or(config.Statements, DefaultStatements),
			OnDeletion:  func(e otter.DeletionEvent[string, *statement]) { e.Value.release() },
			// Evicting in the caller keeps the bound exact under load.
			Executor: func(fn func()) { fn() },
		})
	}
	return p
}

func (s *statement) acquire() bool {
	for {
		users := s.users.Load()
		if users == 0 {
			return false
		}
		if s.users.CompareAndSwap(users, users+1) {
			return true
		}
	}
}

func (s *statement) release() {
	if s != nil && s.users.Add(-1) == 0 && s.prepared != nil {
		_ = s.prepared.Close() // a connection that fails here is dropped by the pool
	}
}

// kept returns the statement if it is prepared already. The caller releases it.
func (p *pool) kept(query string) *statement {
	if s, ok := p.statements.GetIfPresent(query); ok && s.acquire() {
		return s
	}
	return nil
}

// prepare keeps a statement for query, whose text is sent. The caller releases it.
func (p *pool) prepare(ctx context.Context, query, sent string) (*statement, error) {
	s := &statement{sql: sent}
	if !p.driverPrepares {
		var err error
		if s.prepared, err = p.db.PrepareContext(ctx, sent); err != nil {
			return nil, err
		}
	}
	s.users.Store(2)
	if p.statements.Set(query, s); p.closed.Load() {
		p.statements.Invalidate(query)
	}
	return s, nil
}

// revise replaces a statement that a changed table has outdated. The new text is one that no connection has seen,
// which also gets past the driver's own cache. It takes no connection, so a transaction may call it.
func (p *pool) revise(ctx context.Context, query string) {
	if p.statements == nil {
		return
	}
	if !p.driverPrepares {
		p.statements.Invalidate(query)
		return
	}
	s, _ := p.prepare(ctx, query, query+"\n-- "+strconv.FormatInt(p.revisions.Add(1), 10))
	s.release()
}

// mostWanted bounds the preparing that one transaction's start may do for earlier ones.
const mostWanted = 16

func (p *pool) want(query string) {
	if p.wantedSize.Load() < mostWanted {
		if _, known := p.wanted.LoadOrStore(query, true); !known {
			p.wantedSize.Add(1)
		}
	}
}

func (p *pool) prepareWanted(ctx context.Context) {
	if p.wantedSize.Load() == 0 {
		return
	}
	for key := range p.wanted.Range {
		if _, mine := p.wanted.LoadAndDelete(key); mine {
			p.wantedSize.Add(-1)
			s, _ := p.prepare(ctx, key.(string), key.(string)) // whoever runs it next gets the error
			s.release()
		}
	}
}

func (p *pool) close() {
	p.closed.Store(true)
	p.forget()
	if p.relay != nil {
		p.relay.close()
	}
}

// forget releases every statement.
func (p *pool) forget() {
	if p.statements != nil {
		p.statements.InvalidateAll()
		p.statements.CleanUp()
	}
}
