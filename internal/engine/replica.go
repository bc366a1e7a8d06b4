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

// onReplicaKey marks the context of a statement that runs on a replica.
type onReplicaKey struct{}

func (e *Engine) read(ctx context.Context, request *Request) error {
	c := &request.call
	if e.readsOnPrimary(ctx, request) {
		e.reconnectIfDemoted(ctx)
		return e.onPool(ctx, e.primary, c)
	}
	onReplica := context.WithValue(ctx, onReplicaKey{}, true)
	for i := range e.replicas {
		r := e.replicas[(request.Replica+i)%len(e.replicas)]
		if r.down.Load() {
			e.probe(r)
			continue
		}
		err := e.onPool(onReplica, r.pool, c)
		if err == nil {
			return nil
		}
		triesNext := e.noteReplicaFailure(ctx, r, err)
		if !triesNext || c.Rows > 0 {
			return err
		}
	}
	return e.onPool(ctx, e.primary, c)
}

func (e *Engine) readsOnPrimary(ctx context.Context, request *Request) bool {
	return len(e.replicas) == 0 || request.Primary || ctx.Value(primaryKey{}) != nil
}

// firstPoolFor returns the pool that read tries first, or nil if read has more to do than to try it.
func (e *Engine) firstPoolFor(ctx context.Context, request *Request) drivers.Pool {
	if e.readsOnPrimary(ctx, request) {
		e.reconnectIfDemoted(ctx)
		return e.primary
	}
	if r := e.replicas[request.Replica%len(e.replicas)]; !r.down.Load() {
		return r.pool
	}
	return nil
}

// noteReplicaFailure reports whether another server may answer the read.
func (e *Engine) noteReplicaFailure(ctx context.Context, r *replica, err error) (triesNext bool) {
	switch {
	case errors.Is(err, fault.ErrUnavailable):
		r.down.Store(true)
		return true
	case fault.ContextError(ctx) != nil:
		e.probe(r) // the caller gave up: the statement may be slow, or the server silent
		return false
	case errors.Is(err, fault.ErrSerialization): // a replica cancels the reads that hold up its replay
		return true
	case drivers.MayBeRefusedLogin(err):
		e.probe(r) // a statement can fail in the same way, and a ping cannot
		return true
	}
	return false
}

// probe pings a replica in the background, and marks it as up or down.
func (e *Engine) probe(r *replica) {
	if time.Now().UnixNano() < r.nextProbe.Load() || !r.probing.CompareAndSwap(false, true) {
		return
	}
	go func() {
		defer r.probing.Store(false)
		ctx, cancel := context.WithTimeout(e.lifetime, probeTimeout)
		defer cancel()
		err := r.ping(ctx)
		r.down.Store(err != nil)
		if err != nil && ctx.Err() == nil && drivers.MayBeRefusedLogin(err) { // no read fails, so nothing else would show it
			e.WarnOnce("sesame: a replica refuses the login, and reads pass it over: " + err.Error())
		}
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
