package main

import (
	"context"
	"database/sql"
	"fmt"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/uptrace/bun"
	"gorm.io/gorm"

	"github.com/sesame-orm/sesame/session"
)

// The libraries.
const (
	bySesame = "Sesame"
	byHand   = "database/sql"
	byPgx    = "pgx"
	byBun    = "bun"
	byGORM   = "GORM"
)

// operation does the work once. The number varies its arguments, and equal numbers must give equal results.
type operation func(ctx context.Context, n int) (any, error)

// work is one task as each library would do it. A library that cannot do it is left nil.
type work struct {
	name   string
	sesame func(*session.Session) operation
	hand   func(*sql.DB) operation
	pgx    func(*pgxpool.Pool) operation
	bun    func(*bun.DB) operation
	gorm   func(*gorm.DB) operation
	// outcome replaces an operation's result with what it did to the database.
	outcome func(ctx context.Context, result any) any
	// reset undoes the operations, outside the timing.
	reset func(ctx context.Context)
}

// entry is one library with one driver and settings.
type entry struct {
	library, variant string
	run              operation
	rounds           []time.Duration
	allocations      float64
}

func (e *entry) median() time.Duration {
	return slices.Sorted(slices.Values(e.rounds))[len(e.rounds)/2]
}

// call gives the operation a context of its own that can be cancelled, as a server gives each request.
// Watching one is part of what a query costs.
func (e *entry) call(ctx context.Context, n int) (any, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	return e.run(ctx, n)
}

// verifiedCalls is how many numbers, from 0, are used to compare results. Timed calls have the numbers after them.
const verifiedCalls = 2

// repeat calls the operation for a length of time. It notes the allocations of one call, and returns its time.
func (e *entry) repeat(ctx context.Context, length time.Duration) time.Duration {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	calls, start := 0, time.Now()
	for ; calls == 0 || time.Since(start) < length; calls++ {
		must(e.call(ctx, verifiedCalls+calls))
	}
	elapsed := time.Since(start)
	runtime.ReadMemStats(&after)
	e.allocations = float64(after.Mallocs-before.Mallocs) / float64(calls)
	return elapsed / time.Duration(calls)
}

// contest is the entries for one work on one database.
type contest struct {
	work    work
	entries []*entry
}

func newContest(db *database, w work) *contest {
	c := &contest{work: w}
	for _, d := range db.drivers {
		c.add(bySesame, d.name, w.sesame(d.sesame))
		if w.hand != nil {
			c.add(byHand, d.name, w.hand(d.pool))
		}
		if w.bun != nil {
			c.add(byBun, d.name, w.bun(d.bun))
		}
		for _, variant := range slices.Sorted(maps.Keys(d.gorms)) {
			if w.gorm != nil {
				c.add(byGORM, variant, w.gorm(d.gorms[variant]))
			}
		}
	}
	if w.pgx != nil && db.native != nil {
		c.add(byPgx, "native", w.pgx(db.native))
	}
	return c
}

func (c *contest) add(library, variant string, run operation) {
	c.entries = append(c.entries, &entry{library: library, variant: variant, run: run})
}

// verify makes every entry show that it returns what the first one does.
func (c *contest) verify(ctx context.Context) {
	for n := range verifiedCalls {
		var wanted any
		for i, e := range c.entries {
			got, err := e.call(ctx, n)
			if err != nil {
				check(fmt.Errorf("%s by %s (%s): %w", c.work.name, e.library, e.variant, err))
			}
			if c.work.outcome != nil {
				got = c.work.outcome(ctx, got)
			}
			c.resetWork(ctx)
			if i == 0 {
				wanted = got
			} else if !reflect.DeepEqual(wanted, got) {
				check(fmt.Errorf("%s by %s (%s) differs from Sesame's result", c.work.name, e.library, e.variant))
			}
		}
	}
}

func (c *contest) resetWork(ctx context.Context) {
	if c.work.reset != nil {
		c.work.reset(ctx)
	}
}

// measure gives each entry one slice of time per round, in turn, so that a slow spell of the machine hits them all.
func (c *contest) measure(ctx context.Context, rounds int, slice time.Duration) {
	for round := range rounds + 1 {
		for i := range c.entries {
			e := c.entries[(i+round)%len(c.entries)]
			runtime.GC()
			each := e.repeat(ctx, slice)
			c.resetWork(ctx)
			if round > 0 { // the first round warms up
				e.rounds = append(e.rounds, each)
			}
		}
	}
}

// fastest returns the best entry of the libraries, or nil.
func (c *contest) fastest(libraries ...string) (best *entry) {
	for _, e := range c.entries {
		if slices.Contains(libraries, e.library) && (best == nil || e.median() < best.median()) {
			best = e
		}
	}
	return best
}

// on returns the contest among the entries that use a driver.
func (c *contest) on(driver string) *contest {
	return &contest{c.work, slices.DeleteFunc(slices.Clone(c.entries), func(e *entry) bool { return !strings.HasPrefix(e.variant, driver) })}
}
