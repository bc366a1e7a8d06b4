package tablecache

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

const (
	// schemaLife is how long a foreign key or a view that another program adds may go unnoticed.
	schemaLife     = time.Minute
	refreshTimeout = 30 * time.Second
)

// schema is what a session has learned of the links between tables. It grows as tables are read, and is replaced as a whole.
type schema struct {
	versions  sync.Map     // a table's name → the names of the versions that a read of it depends on
	refreshAt atomic.Int64 // in Unix nanoseconds

	lock  chan struct{}             // full while links is in use
	links map[string]*catalog.Links // by database; nil for one that does not tell
}

func newSchema() *schema {
	s := &schema{lock: make(chan struct{}, 1), links: map[string]*catalog.Links{}}
	s.refreshAt.Store(time.Now().Add(schemaLife).UnixNano())
	return s
}

// ForgetSchema makes the next read ask for the foreign keys and views again.
func (c *Cache) ForgetSchema() { c.schema.Store(newSchema()) }

// versionsRead returns the names of the versions that a statement depends on.
func (c *Cache) versionsRead(ctx context.Context, id *Identity, r Read) ([]string, error) {
	names := append(make([]string, 0, 8), id.Database+":"+AllTables)
	if id.DatabasePart > 0 {
		names = append(names, everywhere)
	}
	if r.HidesTables {
		names = append(names, id.Database+":"+anyWrite)
	}
	s := c.schema.Load()
	c.refreshIfOld(id, s)
	for _, table := range r.Tables {
		versions, err := c.versionsOf(ctx, id, s, table)
		if err != nil {
			return nil, err
		}
		names = append(names, versions...)
	}
	return sortedSet(names), nil
}

func (c *Cache) versionsOf(ctx context.Context, id *Identity, s *schema, table string) ([]string, error) {
	if known, ok := s.versions.Load(table); ok {
		return known.([]string), nil
	}
	select {
	case s.lock <- struct{}{}:
		defer func() { <-s.lock }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if known, ok := s.versions.Load(table); ok {
		return known.([]string), nil
	}
	p := id.locate(table, id.Database)
	if links := s.links[p.database]; links != nil && !links.Tables[p.table] {
		// The table is new, and may be a partition or a view of those that were read before.
		clear(s.links)
		if err := c.learnAll(ctx, id, s, s); err != nil {
			return nil, err
		}
	}
	return c.learn(ctx, id, s, table)
}

// learn finds and keeps a table's versions. The caller has the schema to itself.
func (c *Cache) learn(ctx context.Context, id *Identity, s *schema, table string) ([]string, error) {
	var failure error
	versions := id.sourceVersions(id.locate(table, id.Database), func(database string) *catalog.Links {
		if _, asked := s.links[database]; !asked && failure == nil {
			failure = c.readLinks(ctx, s, database)
		}
		return s.links[database]
	})
	if failure != nil {
		return nil, failure
	}
	s.versions.Store(table, versions)
	return versions, nil
}

// learnAll is learn for each table that another schema knows.
func (c *Cache) learnAll(ctx context.Context, id *Identity, s, other *schema) error {
	for table := range other.versions.Range {
		if _, err := c.learn(ctx, id, s, table.(string)); err != nil {
			return err
		}
	}
	return nil
}

// readLinks fails only if the database was not reached. If it refuses to tell, its tables depend on every write.
func (c *Cache) readLinks(ctx context.Context, s *schema, database string) error {
	links, err := c.database.Links(ctx, database)
	if isContextError(err) || errors.Is(err, fault.ErrUnavailable) {
		return err
	}
	if err != nil {
		c.onError(fmt.Errorf("sesame: cache: any write will invalidate every entry: %w", err))
	}
	s.links[database] = links
	return nil
}

// refreshIfOld replaces the schema in the background, so that no hit waits for the database.
func (c *Cache) refreshIfOld(id *Identity, old *schema) {
	due, now := old.refreshAt.Load(), time.Now()
	if now.UnixNano() < due || !old.refreshAt.CompareAndSwap(due, now.Add(schemaLife).UnixNano()) {
		return
	}
	go func() {
		ctx, cancel := context.WithTimeout(c.lifetime, refreshTimeout)
		defer cancel()
		fresh := newSchema()
		if err := c.learnAll(ctx, id, fresh, old); err == nil {
			c.schema.CompareAndSwap(old, fresh)
		}
	}()
}
