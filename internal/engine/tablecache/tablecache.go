// Package tablecache keeps statements' results in a store, and makes them follow commits.
//
// Each table has a version, and an entry's key includes the versions of the tables that it read, taken before it read them.
// A commit gives its tables new versions before it returns. Older entries are then never asked for again, and that
// includes one which a slow read stores later.
//
// A read also depends on the tables whose writes reach its own, through foreign keys, views and partitions.
package tablecache

import (
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/value/wire"
)

// Database is what the cache asks of its session's database.
type Database interface {
	Identity(ctx context.Context) (Identity, error)
	Links(ctx context.Context, database string) (*catalog.Links, error)
	// Writers fails only if the database cannot be reached.
	Writers(ctx context.Context) ([]Writer, error)
}

// Counts holds a cache's statistics.
type Counts struct {
	Hits, Misses, Errors atomic.Uint64
}

// Cache is one session's use of a store. It is safe for concurrent use.
type Cache struct {
	Counts
	store    cache.Store
	database Database
	identity atomic.Pointer[Identity]
	moved    atomic.Bool // the identity is that of an earlier primary
	schema   atomic.Pointer[schema]
	onError  func(error)
	flights  flights
	backlog  backlog
	doubts   doubts
	// bypass makes reads go round the store. full only keeps them from storing, as a store without room still has hits.
	bypass, full pause
	// lifetime is the context of work in the background.
	lifetime context.Context
	end      context.CancelFunc
}

// New returns a cache. Errors of the store go to onError, or to slog if that is nil.
func New(store cache.Store, database Database, onError func(error)) *Cache {
	if onError == nil {
		onError = func(err error) { slog.Error("sesame: cache store failed", "error", err) }
	}
	c := &Cache{store: store, database: database, onError: onError}
	c.doubts.byName = map[string]*doubt{}
	c.lifetime, c.end = context.WithCancel(context.Background())
	c.ForgetSchema()
	return c
}

// Read is one statement to answer.
type Read struct {
	*compile.Statement
	TTL time.Duration
	// Most is the caller's limit on rows. Only reads with the same limit share a statement, since passing it is an error.
	Most int
	// Fill runs the statement, and Use hands its result to the caller. Use fails with wire.ErrDamaged on a bad entry.
	Fill func(context.Context) ([]byte, error)
	Use  func([]byte) error
}

// Read answers from the store if it can. A store that fails is reported and passed over.
func (c *Cache) Read(ctx context.Context, r Read) error {
	if err := ctx.Err(); err != nil {
		return fmt.Errorf("sesame: %w", err)
	}
	key, versions := c.key(ctx, r)
	entry, found := c.get(ctx, key)
	if found {
		if err := r.Use(entry); !errors.Is(err, wire.ErrDamaged) {
			c.Hits.Add(1)
			return err
		}
	}
	c.Misses.Add(1)
	if key != "" && c.isMarked(ctx, versions) {
		key = ""
	}
	if err := fault.ContextError(ctx); err != nil { // the store may have failed for this reason alone, so nothing is sent
		return fmt.Errorf("sesame: %w", err)
	}
	entry, err := c.fill(ctx, key, r, found)
	if err != nil {
		return err
	}
	if err := r.Use(entry); !errors.Is(err, wire.ErrDamaged) {
		return err
	}
	// The entry is in a format that this release cannot read. Another process stored it just after the miss.
	entry, err = r.Fill(ctx)
	if err != nil {
		return err
	}
	return r.Use(entry)
}

func (c *Cache) fill(ctx context.Context, key string, r Read, damaged bool) ([]byte, error) {
	if key == "" {
		return r.Fill(ctx)
	}
	return c.flights.do(ctx, flightKey{key, r.Most}, func() ([]byte, error) {
		if !damaged { // another caller may have stored it since the miss
			if entry, found := c.get(ctx, key); found {
				return entry, nil
			}
		}
		entry, err := r.Fill(ctx)
		if err == nil {
			c.set(ctx, key, entry, r.TTL)
		}
		return entry, err
	})
}

// key returns "" if the store cannot be trusted just now. It also returns the names of the versions that are in it.
func (c *Cache) key(ctx context.Context, r Read) (key string, names []string) {
	if c.bypass.isOn() {
		return "", nil
	}
	id, err := c.currentIdentity(ctx)
	if err == nil {
		names, err = c.versionsRead(ctx, id, r)
	}
	if err != nil {
		return "", nil // the statement itself is about to fail for the same reason
	}
	// A write leaves the doubts only after it has been invalidated, or has joined the backlog.
	if id.overlaps(c.doubts.open(), names) || id.overlaps(c.backlog.names(), names) {
		return "", nil
	}
	versions, err := c.store.Versions(ctx, names)
	if err != nil {
		c.storeFailed(ctx, err, &c.bypass)
		return "", nil
	}
	text := make([]byte, 0, 1024)
	text = wire.AppendText(text, id.Database)
	text = wire.AppendText(text, id.Instance)
	text = wire.AppendText(text, r.SQL)
	text, _ = wire.Append(text, int64(r.TTL))
	for _, name := range names { // they change with the schema, and two tables may have equal versions
		text = wire.AppendText(text, name)
	}
	for _, version := range versions {
		text = binary.LittleEndian.AppendUint64(text, version)
	}
	for _, arg := range r.Args {
		text, err = wire.Append(text, arg)
		if err != nil {
			return "", nil
		}
	}
	sum := sha256.Sum256(text)
	return base64.RawURLEncoding.EncodeToString(sum[:]), names
}

// Identify asks the database who it is, unless that is known. Otherwise the first use does, and takes a connection for it.
func (c *Cache) Identify(ctx context.Context) error {
	_, err := c.loadIdentity(ctx)
	return err
}

func (c *Cache) loadIdentity(ctx context.Context) (*Identity, error) {
	if id := c.identity.Load(); id != nil {
		return id, nil
	}
	id, err := c.database.Identity(ctx)
	if err != nil {
		return nil, err
	}
	c.identity.CompareAndSwap(nil, &id)
	return c.identity.Load(), nil
}

// FollowNewPrimary invalidates every entry, because a failover or a crash may have lost commits that they show.
func (c *Cache) FollowNewPrimary() {
	c.invalidateLater([]string{AllTables})
	c.moved.Store(true)
}

// currentIdentity asks a new primary who it is, so that this session shares entries with those that are opened on it.
// An invalidation need not ask, as the names of the versions stay the same.
func (c *Cache) currentIdentity(ctx context.Context) (*Identity, error) {
	if !c.moved.Load() || !c.moved.Swap(false) {
		return c.loadIdentity(ctx)
	}
	id, err := c.database.Identity(ctx)
	if err != nil {
		c.moved.Store(true)
		return nil, err
	}
	c.identity.Store(&id)
	return &id, nil
}
