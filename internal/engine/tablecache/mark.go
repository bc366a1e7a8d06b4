package tablecache

import (
	"context"
	"slices"
	"time"
)

// A mark is an entry that tells the other sessions on a store of a write in doubt. It expires unless it is renewed,
// so a process that dies keeps no table out of the cache. If the store drops it, the others see the write a little later.

const (
	// someMark is present while any mark is, so that a miss usually asks for only this one.
	someMark = "doubt"
	markLife = 2 * time.Second
	// lastMarkLife is for a session that is closed, and cannot watch the write. MySQL waits 50 seconds for a lock.
	lastMarkLife = time.Minute
)

func markOf(version string) string { return someMark + ":" + version }

// mark comes before the invalidation, so that whoever gets the new version also finds the mark.
func (c *Cache) mark(ctx context.Context, written []string, life time.Duration) {
	id := c.identity.Load()
	if id == nil || len(written) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, invalidationTimeout)
	defer cancel()
	// It lasts as long as any mark can, so that a session which renews it does not cut another's short.
	if c.store.Set(ctx, someMark, []byte{1}, lastMarkLife) != nil {
		return // the invalidation reports a store that is down
	}
	for _, version := range id.versionsWritten(written) {
		if c.store.Set(ctx, markOf(version), []byte{1}, life) != nil {
			return
		}
	}
}

// isMarked reports whether a session has a write in doubt that would replace one of the versions.
func (c *Cache) isMarked(ctx context.Context, versions []string) bool {
	if !c.mayHave(ctx, someMark) {
		return false
	}
	return slices.ContainsFunc(versions, func(version string) bool { return c.mayHave(ctx, markOf(version)) })
}

func (c *Cache) mayHave(ctx context.Context, key string) bool {
	if c.bypass.isOn() {
		return true
	}
	_, found, err := c.store.Get(ctx, key)
	if err != nil {
		c.storeFailed(ctx, err, &c.bypass)
	}
	return found || err != nil
}
