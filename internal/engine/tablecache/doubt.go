package tablecache

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A write is in doubt when its caller got no answer. The database may commit it at any later time, so no invalidation
// is known to come after it. Its tables are therefore not cached until the database shows that it is over.

const (
	// arrivalTime is how long a write is given to reach the database, before that is asked about it.
	arrivalTime = 2 * time.Second
	// longestDelay is about how long a kernel goes on sending for a socket that has been closed. The database cannot show
	// a write that is held up on its way, so until then the tables are invalidated again, at doubling intervals.
	longestDelay = 2 * time.Minute
	// watchInterval and askTimeout add up to less than markLife, so that marks are renewed in time.
	watchInterval = 500 * time.Millisecond
	askTimeout    = time.Second
)

// Writer is a transaction or a statement that the database is running, and that may be writing.
type Writer struct {
	ID    string
	Table string // its cache name, or "" if it may be any
}

// doubt is the latest write in doubt to one table. Only the watcher changes it.
type doubt struct {
	since time.Time
	// suspects are the writers that it may be: those that the database showed when it was first asked, and ever since.
	suspects []string
	asked    bool
	// repeatAt is the age of the next invalidation. It is 0 until no suspect is left.
	repeatAt time.Duration
}

type doubts struct {
	size    atomic.Int32
	watcher sync.WaitGroup

	mu       sync.Mutex
	byName   map[string]*doubt
	watching bool
}

// open returns the tables that must not be cached.
func (d *doubts) open() (names []string) {
	if d.size.Load() == 0 {
		return nil
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	for name, write := range d.byName {
		if write.repeatAt == 0 {
			names = append(names, name)
		}
	}
	return names
}

// Doubt keeps tables out of the cache while the database may still commit a write to them. Invalidate them after it.
func (c *Cache) Doubt(ctx context.Context, written []string) {
	d := &c.doubts
	d.mu.Lock()
	for _, name := range written {
		d.byName[name] = &doubt{since: time.Now()}
	}
	d.size.Store(int32(len(d.byName))) //nolint:gosec // a number of tables
	if !d.watching && c.lifetime.Err() == nil {
		d.watching = true
		d.watcher.Go(c.watch)
	}
	life := markLife
	if !d.watching {
		life = lastMarkLife
	}
	d.mu.Unlock()
	c.mark(context.WithoutCancel(ctx), written, life)
}

func (c *Cache) watch() {
	for watching := true; watching; {
		select {
		case <-time.After(watchInterval):
		case <-c.lifetime.Done():
			c.doubts.stopWatching()
			return
		}
		c.mark(c.lifetime, c.doubts.open(), markLife)
		c.review()
		watching = c.doubts.dropOld()
	}
}

// review invalidates the tables whose writes have ended, and lets them be cached again.
func (c *Cache) review() {
	d, now := &c.doubts, time.Now()
	d.mu.Lock()
	all := maps.Clone(d.byName)
	d.mu.Unlock()
	writers := sync.OnceValues(func() ([]Writer, error) {
		ctx, cancel := context.WithTimeout(c.lifetime, askTimeout)
		defer cancel()
		return c.database.Writers(ctx)
	})
	maps.DeleteFunc(all, func(name string, write *doubt) bool { return !write.isDue(name, now, writers) })
	if len(all) == 0 {
		return
	}
	c.InvalidateOrReport(c.lifetime, slices.Sorted(maps.Keys(all)))
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, write := range all {
		write.repeatAt = 2 * now.Sub(write.since)
	}
}

// isDue reports whether it is time to invalidate the table.
func (d *doubt) isDue(name string, now time.Time, writers func() ([]Writer, error)) bool {
	age := now.Sub(d.since)
	if d.repeatAt > 0 {
		return age >= d.repeatAt
	}
	if age < arrivalTime {
		return false
	}
	running, err := writers()
	if err != nil {
		return false
	}
	var suspects []string
	for _, w := range running {
		if mayWrite(w, name) && (!d.asked || slices.Contains(d.suspects, w.ID)) {
			suspects = append(suspects, w.ID)
		}
	}
	d.suspects, d.asked = suspects, true
	return len(suspects) == 0
}

func mayWrite(w Writer, name string) bool {
	return w.Table == "" || name == AllTables || bareTable(w.Table) == bareTable(name)
}

// dropOld forgets the writes that need no more invalidations, and reports whether the watcher must go on.
func (d *doubts) dropOld() (watching bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	maps.DeleteFunc(d.byName, func(_ string, write *doubt) bool { return write.repeatAt > 2*longestDelay })
	d.size.Store(int32(len(d.byName))) //nolint:gosec // a number of tables
	d.watching = len(d.byName) > 0
	return d.watching
}

func (d *doubts) stopWatching() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.watching = false
}
