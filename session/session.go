package session

import (
	"context"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
)

// Session is a database with its prepared statements, filters and cache. It is safe for concurrent use.
type Session engine.Engine

func (s *Session) inside() *engine.Engine { return (*engine.Engine)(s) }

// New returns a session on a database of any driver. The database stays the caller's to close, and its query hooks see
// each of Sesame's statements, with placeholders and no values.
func New(db *bun.DB, opts ...Option) (*Session, error) {
	if db == nil {
		return nil, fault.Invalid("session.New needs a *bun.DB, and got nil")
	}
	config, err := configure(opts)
	if err != nil {
		return nil, err
	}
	if len(config.ReplicaURLs) > 0 {
		return nil, fault.Invalid("WithReplicaURLs is for Open; give New the option WithReplicas")
	}
	e, err := engine.New(db, config)
	return (*Session)(e), err
}

// Close releases the prepared statements, and the connections if [Open] made them. Later queries fail.
func (s *Session) Close() error { return s.inside().Close() }

// Bun returns the context's transaction, or else the database, for plain bun queries. They are not filtered.
// Inserts, updates and deletes built on it invalidate the cache.
func (s *Session) Bun(ctx context.Context) bun.IDB { return s.inside().Bun(ctx) }

// DB returns the primary database, for migrations and the like. Writes through it do not invalidate the cache.
func (s *Session) DB() *bun.DB { return s.inside().DB() }

// Invalidate drops the cached results that read any of the named tables: at once, or when the context's transaction
// commits. Call it after a write that Sesame cannot see, such as raw SQL or a trigger.
func (s *Session) Invalidate(ctx context.Context, tables ...string) error {
	if err := s.inside().Check(); err != nil || len(tables) == 0 {
		return err
	}
	names := make([]string, len(tables))
	for i, table := range tables {
		names[i] = model.CacheName(table)
	}
	return s.inside().Invalidate(ctx, names)
}

// CacheStats counts a session's use of its cache. A query with includes counts once for each of its statements.
type CacheStats struct {
	Hits, Misses uint64
	Errors       uint64 // of the store
}

// CacheStats returns the counts since the session began.
func (s *Session) CacheStats() CacheStats {
	c := s.inside().Cache()
	if c == nil {
		return CacheStats{}
	}
	return CacheStats{Hits: c.Hits.Load(), Misses: c.Misses.Load(), Errors: c.Errors.Load()}
}

// OnPrimary returns a context whose reads go to the primary, for code that must see its own writes.
func OnPrimary(ctx context.Context) context.Context { return engine.OnPrimary(ctx) }
