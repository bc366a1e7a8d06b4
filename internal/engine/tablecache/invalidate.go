package tablecache

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	invalidationTimeout = 5 * time.Second
	retryInterval       = 500 * time.Millisecond
)

// backlog is the tables whose invalidation failed. This process reads them from the database until a retry works.
type backlog struct {
	size atomic.Int32

	mu sync.Mutex
	// failures counts by table. A retry clears a table only if its count has not grown while the retry ran.
	failures map[string]int
	timer    *time.Timer
	closed   bool
}

func (b *backlog) holdsAny(tables []string) bool {
	if b.size.Load() == 0 {
		return false
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.ContainsFunc(tables, func(table string) bool { return b.failures[table] > 0 })
}

// Invalidate gives the tables new versions. If that fails, it keeps trying in the background.
func (c *Cache) Invalidate(ctx context.Context, tables []string) error {
	err := c.send(context.WithoutCancel(ctx), tables) // the write has happened, whether or not its caller still waits
	if err == nil {
		return nil
	}
	c.Errors.Add(1)
	c.InvalidateLater(tables)
	return fmt.Errorf("sesame: cache: invalidate %v: %w", tables, err)
}

// InvalidateLater adds the tables to the backlog. It is also for a write whose caller has stopped waiting,
// which the database may still commit.
func (c *Cache) InvalidateLater(tables []string) {
	b := &c.backlog
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failures == nil {
		b.failures = map[string]int{}
	}
	for _, table := range tables {
		b.failures[table]++
	}
	b.failures[anyWrite]++
	c.scheduleRetry()
}

// InvalidateOrReport is for a write that has succeeded, whose caller must not take it for failed and repeat it.
func (c *Cache) InvalidateOrReport(ctx context.Context, tables []string) {
	if err := c.Invalidate(ctx, tables); err != nil {
		c.onError(err)
	}
}

func (c *Cache) send(ctx context.Context, tables []string) error {
	ctx, cancel := context.WithTimeout(ctx, invalidationTimeout)
	defer cancel()
	id, err := c.loadIdentity(ctx)
	if err != nil {
		return err
	}
	return c.store.Invalidate(ctx, id.scoped(append(slices.Clip(tables), anyWrite)))
}

// scheduleRetry is called with the backlog locked, after it has changed.
func (c *Cache) scheduleRetry() {
	b := &c.backlog
	b.size.Store(int32(len(b.failures))) //nolint:gosec // a number of tables
	if b.timer == nil && !b.closed && len(b.failures) > 0 {
		b.timer = time.AfterFunc(retryInterval, c.retry)
	}
}

func (c *Cache) retry() {
	b := &c.backlog
	b.mu.Lock()
	tried := maps.Clone(b.failures)
	b.mu.Unlock()
	err := c.send(context.Background(), slices.Collect(maps.Keys(tried)))
	b.mu.Lock()
	defer b.mu.Unlock()
	if err == nil {
		maps.DeleteFunc(b.failures, func(table string, count int) bool { return tried[table] == count })
	}
	b.timer = nil
	c.scheduleRetry()
}

// Close stops the background retries, and tries the backlog one last time.
func (c *Cache) Close() {
	b := &c.backlog
	b.mu.Lock()
	b.closed = true
	if b.timer != nil {
		b.timer.Stop()
	}
	delete(b.failures, anyWrite)
	left := slices.Sorted(maps.Keys(b.failures))
	b.mu.Unlock()
	if len(left) > 0 {
		c.InvalidateOrReport(context.Background(), left)
	}
}
