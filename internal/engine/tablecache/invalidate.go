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

func (b *backlog) names() []string {
	if b.size.Load() == 0 {
		return nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Collect(maps.Keys(b.failures))
}

// Invalidate gives new versions to the names from [Written]. If that fails, it keeps trying in the background.
func (c *Cache) Invalidate(ctx context.Context, tables []string) error {
	err := c.send(context.WithoutCancel(ctx), tables) // the write has happened, whether or not its caller still waits
	if err == nil {
		return nil
	}
	c.Errors.Add(1)
	c.invalidateLater(tables)
	return fmt.Errorf("sesame: cache: invalidate %v: %w", tablesOf(tables), err)
}

// invalidateLater adds the tables to the backlog.
func (c *Cache) invalidateLater(tables []string) {
	b := &c.backlog
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.failures == nil {
		b.failures = map[string]int{}
	}
	for _, table := range tables {
		b.failures[table]++
	}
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
	return c.store.Invalidate(ctx, id.versionsWritten(tables))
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

// Close stops the work in the background. It marks the writes in doubt, and tries the backlog one last time.
func (c *Cache) Close() {
	c.doubts.mu.Lock() // so that no watcher starts after the wait has
	c.end()
	c.doubts.mu.Unlock()
	c.doubts.watcher.Wait()
	c.mark(context.Background(), c.doubts.open(), lastMarkLife)
	b := &c.backlog
	b.mu.Lock()
	b.closed = true
	if b.timer != nil {
		b.timer.Stop()
	}
	left := slices.Sorted(maps.Keys(b.failures))
	b.mu.Unlock()
	if len(left) > 0 {
		c.InvalidateOrReport(context.Background(), left)
	}
}
