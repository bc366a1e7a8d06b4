package engine

import (
	"context"
	"database/sql"
	"errors"
	"sync/atomic"
	"time"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
)

const (
	// probeInterval is the least time between two pings of a replica that is down.
	probeInterval = time.Second
	probeTimeout  = 3 * time.Second
)

// replica is a pool that reads pass over while it is down. Only a ping in the background brings it back,
// so no caller waits for a dead server twice.
type replica struct {
	db        *sql.DB
	pool      drivers.Pool
	down      atomic.Bool
	probing   atomic.Bool
	nextProbe atomic.Int64 // in Unix nanoseconds
}

// NextReplica picks the replica for a query. All its statements go there, so that no include is older than its parents.
func (e *Engine) NextReplica() int {
	if len(e.replicas) < 2 {
		return 0
	}
	return int(e.rotation.Add(1) % uint32(len(e.replicas))) //nolint:gosec // a handful
}

func (e *Engine) read(ctx context.Context, request *Request) error {
	c := &request.call
	if len(e.replicas) == 0 || request.Primary || ctx.Value(primaryKey{}) != nil {
		return e.onPool(ctx, e.primary, c)
	}
	for i := range e.replicas {
		r := e.replicas[(request.Replica+i)%len(e.replicas)]
		if r.down.Load() {
			r.probe(e.lifetime)
			continue
		}
		err := e.onPool(ctx, r.pool, c)
		unavailable := errors.Is(err, fault.ErrUnavailable)
		if unavailable {
			r.down.Store(true)
		} else if err != nil && contextError(ctx) != nil {
			r.probe(e.lifetime) // the caller gave up: the statement may be slow, or the server silent
		}
		// A replica also cancels reads that hold up its replay, as serialization failures.
		triesNext := unavailable || errors.Is(err, fault.ErrSerialization)
		if !triesNext || c.Rows > 0 {
			return err
		}
	}
	return e.onPool(ctx, e.primary, c)
}

func (r *replica) probe(lifetime context.Context) {
	if time.Now().UnixNano() < r.nextProbe.Load() || !r.probing.CompareAndSwap(false, true) {
		return
	}
	go func() {
		defer r.probing.Store(false)
		ctx, cancel := context.WithTimeout(lifetime, probeTimeout)
		defer cancel()
		r.down.Store(r.ping(ctx) != nil)
		r.nextProbe.Store(time.Now().Add(probeInterval).UnixNano())
	}()
}

// ping tries once for each idle connection, as all of them may date from before the server went away.
func (r *replica) ping(ctx context.Context) error {
	for stale := r.db.Stats().Idle; ; stale-- {
		if err := r.db.PingContext(ctx); err == nil || stale == 0 || ctx.Err() != nil {
			return err
		}
	}
}
