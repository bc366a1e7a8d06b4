package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func (b *bench) cacheHit(ctx context.Context, db *database) {
	s := must(session.Open(ctx, db.url, session.WithCache(cache.Memory(64<<20))))
	defer s.Close()
	c := new(contest)
	for _, ttl := range []time.Duration{0, time.Hour} {
		c.add(bySesame, ttl.String(), func(ctx context.Context, n int) (any, error) { return hundredTracks(s, n%20).Cached(ttl).Get(ctx) })
	}
	c.verify(ctx)
	c.measure(ctx, b.rounds, b.slice)
	read, hit := c.entries[0], c.entries[1]
	b.report.alone.add("memory cache hit, 100 rows", db.name, fmt.Sprintf("%s against %s: %s", duration(hit.median()), duration(read.median()), ratioOf(read, hit)))
}

// growth compares a read with one ten times its size.
func (b *bench) growth(ctx context.Context, db *database) {
	tracks, albums := fluent.From[track](db.drivers[0].sesame), fluent.From[album](db.drivers[0].sesame)
	ids := make([]int64, 100_000)
	for i := range ids {
		ids[i] = int64(3*i + 1)
	}
	for _, g := range []struct {
		name string
		size int
		read func(size int) (any, error)
	}{
		{"rows", 10_000, func(size int) (any, error) { return tracks.Take(size).Get(ctx) }},
		{"parents", 3_000, func(size int) (any, error) { return albums.Take(size).Include("Tracks").Get(ctx) }},
		{"list items", 10_000, func(size int) (any, error) {
			return tracks.Where(fluent.ColOf[int64]("id").In(ids[:size]...)).Count(ctx)
		}},
	} {
		c, allocated := new(contest), [2]uint64{}
		for i, size := range []int{g.size, 10 * g.size} {
			c.add(bySesame, "", func(context.Context, int) (any, error) { return g.read(size) })
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			must(g.read(size))
			runtime.ReadMemStats(&after)
			allocated[i] = after.TotalAlloc - before.TotalAlloc
		}
		c.measure(ctx, b.rounds, b.slice)
		b.report.alone.add(fmt.Sprintf("%d → %d %s", g.size, 10*g.size, g.name), db.name,
			fmt.Sprintf("%s the time, %.2f× the memory", ratioOf(c.entries[1], c.entries[0]), float64(allocated[1])/float64(allocated[0])))
	}
}

// heapWatch keeps the largest live heap that it sees, every 50,000 rows.
type heapWatch struct {
	httptest.ResponseRecorder
	rows int
	peak uint64
}

func (h *heapWatch) count(rows int) {
	const every = 50_000
	h.rows += rows
	if h.rows/every != (h.rows-rows)/every {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		h.peak = max(h.peak, stats.HeapAlloc)
	}
}

func (h *heapWatch) Write(data []byte) (int, error) {
	h.count(bytes.Count(data, []byte("\n")))
	return len(data), nil
}

func (b *bench) liveHeap(ctx context.Context, db *database) {
	const rows = 1_000_000
	s := db.drivers[0].sesame
	stream, export := new(heapWatch), new(heapWatch)
	for _, err := range fluent.From[track](s).Take(rows).Stream(ctx) {
		check(err)
		stream.count(1)
	}
	limits := autoquery.Limit(autoquery.Limits{Export: rows})
	exposeTracks(s, limits).ServeHTTP(export, httptest.NewRequestWithContext(ctx, http.MethodGet, "/tracks.csv", nil))
	if stream.rows != rows || export.rows != rows+1 {
		check(fmt.Errorf("streamed %d rows and exported %d lines", stream.rows, export.rows))
	}
	b.report.alone.add("live heap, 1,000,000 rows", db.name, "Stream "+megabytes(stream.peak)+", CSV export "+megabytes(export.peak))
}

// contention names the locks that 64 goroutines wait for, by the function that holds each.
func (b *bench) contention(ctx context.Context, db *database) {
	s := db.drivers[0].sesame
	reads := []operation{oneRow(db).sesame(s), hundredRows(db).sesame(s)}
	before := waitsByHolder()
	runtime.SetMutexProfileFraction(1)
	var group sync.WaitGroup
	for range 64 {
		group.Go(func() {
			for n := range 400 {
				must(reads[n%2](ctx, n))
			}
		})
	}
	group.Wait()
	runtime.SetMutexProfileFraction(0)
	waits := waitsByHolder()
	var total, ours int64
	for holder := range waits {
		waits[holder] -= before[holder]
		total += waits[holder]
		if strings.Contains(holder, "sesame-orm") || strings.Contains(holder, "otter") {
			ours += waits[holder]
		}
	}
	top := slices.SortedFunc(maps.Keys(waits), func(a, b string) int { return cmp.Compare(waits[b], waits[a]) })
	b.report.alone.add("mutex waits, 64 goroutines", db.name,
		fmt.Sprintf("%.1f%% on Sesame's locks; most on `%s`", 100*float64(ours)/float64(max(total, 1)), strings.Join(top[:min(2, len(top))], "`, `")))
}

func waitsByHolder() map[string]int64 {
	records := make([]runtime.BlockProfileRecord, 10_000)
	n, _ := runtime.MutexProfile(records)
	waits := map[string]int64{}
	for _, record := range records[:min(n, len(records))] {
		frames := runtime.CallersFrames(record.Stack())
		frame, more := frames.Next()
		for more && (strings.HasPrefix(frame.Function, "sync.") || strings.HasPrefix(frame.Function, "internal/sync.")) {
			frame, more = frames.Next()
		}
		waits[frame.Function] += record.Cycles
	}
	return waits
}
