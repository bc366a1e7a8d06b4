package engine

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"time"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
)

// After a failover, the pool's connections may still lead to the old primary, which answers and refuses writes.
// Only new connections follow the address to the new one.

var errDemoted = errors.New("the server is read-only, as after a failover")

// reconnectTimeout bounds the wait for connections that are in use.
const reconnectTimeout = time.Second

// NoteNewPrimary is for an Opener whose pool has reached another primary, or one that has restarted. It does not block.
func (c *Config) NoteNewPrimary() {
	if cache := c.cache.Load(); cache != nil {
		cache.FollowNewPrimary()
	}
}

// demotion returns an ErrUnavailable if a driver's error shows that the primary has become read-only, or is a Galera node
// that is not ready. Otherwise it returns nil.
func (e *Engine) demotion(ctx context.Context, err error) error {
	if drivers.IsNotReady(err) && ctx.Value(onReplicaKey{}) == nil {
		e.demoted.Store(true)
		return drivers.Wrap(fault.ErrUnavailable, err)
	}
	wholeServer, tx := drivers.IsReadOnlyServer(err), e.Tx(ctx)
	if !wholeServer && !drivers.IsReadOnlyTx(err) {
		return nil
	}
	if ctx.Value(onReplicaKey{}) != nil || tx != nil && tx.readOnly {
		return nil
	}
	e.demoted.Store(true)
	if tx != nil {
		tx.root.demoted.Store(true)
	}
	if tx != nil && tx.root.joined && !wholeServer {
		return nil // its owner may have asked for that
	}
	return &fault.Error{Kind: fault.ErrUnavailable, Cause: fmt.Errorf("%w: %w", errDemoted, err), Driver: true}
}

// reconnectIfDemoted closes the primary's connections, if one has refused a write since it last did.
// It runs before the next use and not after the error, when the connection that failed may not be back in the pool.
// One that is in use now stays, until it fails in its turn.
func (e *Engine) reconnectIfDemoted(ctx context.Context) {
	if !e.demoted.Load() || ctx.Err() != nil || !e.demoted.Swap(false) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, reconnectTimeout)
	defer cancel()
	for range e.db.Stats().OpenConnections {
		pool := e.db.Stats()
		// A full pool hands each connection straight to a caller who waits, so none is ever idle.
		isFull := pool.MaxOpenConnections > 0 && pool.InUse >= pool.MaxOpenConnections
		if pool.Idle == 0 && !isFull {
			return
		}
		conn, err := e.db.DB.Conn(ctx)
		if err != nil {
			return
		}
		_ = conn.Raw(func(any) error { return driver.ErrBadConn }) // which makes database/sql close it
	}
}
