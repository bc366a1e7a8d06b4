// Package tablecache keeps statements' results in a store, and makes them follow commits.
//
// Each table has a version, and an entry's key includes the versions of the tables that it read, taken before it read them.
// A commit gives its tables new versions before it returns. Older entries are then never asked for again, and that
// includes one which a slow read stores later.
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
	"github.com/sesame-orm/sesame/internal/value/wire"
)

// Two versions belong to no table. They keep the cache right where it is not known which tables a statement touches.
const (
	// AllTables is part of every read, and is what a write to unknown tables invalidates.
	AllTables = "*all"
	// anyWrite is part of every write, and of a read from unknown tables.
	anyWrite = "*any"
)

// Identity tells apart the databases that share a store.
type Identity struct {
	// Database is part of the name of each table's version, so it must be equal for all sessions on one database.
	// If two databases have the same, the only harm is that a write to one also invalidates entries of the other.
	Database string
	// Instance is part of each entry's key, so it must differ between databases.
	// If two sessions on one database differ in it, the only harm is that they share no entries.
	Instance string
}

// Counts holds a cache's statistics.
type Counts struct {
	Hits, Misses, Errors atomic.Uint64
}

// Cache is one session's use of a store. It is safe for concurrent use.
type Cache struct {
	Counts
	store    cache.Store
	identify func(context.Context) (Identity, error)
	identity atomic.Pointer[Identity]
	onError  func(error)
	flights  flights
	backlog  backlog
	// bypassUntil is when reads will try the store again after it has failed, in Unix nanoseconds. It is 0 while the store works.
	bypassUntil atomic.Int64
}

const bypassTime = time.Second

// New returns a cache. Errors of the store go to onError, or to slog if that is nil.
func New(store cache.Store, identify func(context.Context) (Identity, error), onError func(error)) *Cache {
	if onError == nil {
		onError = func(err error) { slog.Error("sesame: cache store failed", "error", err) }
	}
	return &Cache{store: store, identify: identify, onError: onError}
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
	key := c.key(ctx, r)
	entry, found := c.get(ctx, key)
	if found {
		if err := r.Use(entry); !errors.Is(err, wire.ErrDamaged) {
			c.Hits.Add(1)
			return err
		}
	}
	c.Misses.Add(1)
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

func (c *Cache) isBypassing() bool {
	until := c.bypassUntil.Load()
	if until != 0 && time.Now().UnixNano() >= until {
		c.bypassUntil.CompareAndSwap(until, 0)
		return false
	}
	return until != 0
}

// key returns "" if the store cannot be trusted just now.
func (c *Cache) key(ctx context.Context, r Read) string {
	tables := make([]string, 0, 8)
	tables = append(tables, AllTables)
	tables = append(tables, r.Tables...)
	if r.HidesTables {
		tables = append(tables, anyWrite)
	}
	if c.isBypassing() || c.backlog.holdsAny(tables) {
		return ""
	}
	id, err := c.loadIdentity(ctx)
	if err != nil {
		return "" // the statement itself is about to fail for the same reason
	}
	versions, err := c.store.Versions(ctx, id.scoped(tables))
	if err != nil {
		c.storeFailed(ctx, err)
		return ""
	}
	text := make([]byte, 0, 1024)
	text = wire.AppendText(text, id.Database)
	text = wire.AppendText(text, id.Instance)
	text = wire.AppendText(text, r.SQL)
	text, _ = wire.Append(text, int64(r.TTL))
	for _, version := range versions {
		text = binary.LittleEndian.AppendUint64(text, version)
	}
	for _, arg := range r.Args {
		text, err = wire.Append(text, arg)
		if err != nil {
			return ""
		}
	}
	sum := sha256.Sum256(text)
	return base64.RawURLEncoding.EncodeToString(sum[:])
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
	id, err := c.identify(ctx)
	if err != nil {
		return nil, err
	}
	c.identity.CompareAndSwap(nil, &id)
	return c.identity.Load(), nil
}

func (id *Identity) scoped(tables []string) []string {
	scoped := make([]string, len(tables))
	for i, table := range tables {
		scoped[i] = id.Database + ":" + table
	}
	return scoped
}

// storeFailed reports an error of the store, and makes reads go round the store for a while.
// It does neither if the caller's context has ended, since that is then the likely cause.
func (c *Cache) storeFailed(ctx context.Context, err error) {
	if ctx.Err() != nil {
		return
	}
	c.bypassUntil.Store(time.Now().Add(bypassTime).UnixNano())
	c.Errors.Add(1)
	c.onError(fmt.Errorf("sesame: cache: %w", err))
}
