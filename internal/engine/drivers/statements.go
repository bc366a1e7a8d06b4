package drivers

import (
	"database/sql"
	"sync/atomic"

	"github.com/maypok86/otter/v2"
)

// statement is SQL that is kept prepared. It is closed when the cache and every user have released it.
type statement struct {
	sql      string    // as it is sent
	prepared *sql.Stmt // nil if the driver prepares
	// integersAsText is for pgx, once it has refused an integer.
	integersAsText bool

	users atomic.Int32
	// proven is set once it has run, so that a later type error points to a changed table.
	proven atomic.Bool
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
	if s.users.Add(-1) == 0 && s.prepared != nil {
		_ = s.prepared.Close() // a connection that fails here is dropped by the pool
	}
}

// ran notes how a run of the statement ended, and reports whether it had worked before.
func (s *statement) ran(err error) (proven bool) {
	proven = s.proven.Load()
	if err == nil && !proven {
		s.proven.Store(true)
	}
	return proven
}

// statementCache keeps a bounded number of statements by their SQL.
type statementCache struct {
	cache  *otter.Cache[string, *statement]
	closed atomic.Bool
}

func newStatementCache(size int) *statementCache {
	return &statementCache{cache: otter.Must(&otter.Options[string, *statement]{
		MaximumSize: size,
		OnDeletion:  func(e otter.DeletionEvent[string, *statement]) { e.Value.release() },
		// Evicting in the caller keeps the bound exact under load.
		Executor: func(fn func()) { fn() },
	})}
}

// get returns the statement for query, or nil. The caller releases it.
func (c *statementCache) get(query string) *statement {
	if s, ok := c.cache.GetIfPresent(query); ok && s.acquire() {
		return s
	}
	return nil
}

// put keeps a new statement for query. The caller releases it.
func (c *statementCache) put(query string, s *statement) {
	s.users.Store(2) // the cache and the caller
	c.cache.Set(query, s)
	if c.closed.Load() {
		c.forget(query)
	}
}

func (c *statementCache) forget(query string) { c.cache.Invalidate(query) }

func (c *statementCache) forgetAll() {
	c.cache.InvalidateAll()
	c.cache.CleanUp()
}

func (c *statementCache) close() {
	c.closed.Store(true)
	c.forgetAll()
}
