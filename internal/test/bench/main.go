// Bench compares Sesame with bun, GORM and hand-written SQL, and prints the tables of docs/performance.md.
// It runs on SQLite, and on PostgreSQL if SESAME_TEST_POSTGRES is set. It needs cgo, for mattn/go-sqlite3.
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"os/signal"
	"regexp"
	"runtime/pprof"
	"slices"
	"time"
)

const postgresVariable = "SESAME_TEST_POSTGRES"

type bench struct {
	only    *regexp.Regexp
	rounds  int
	slice   time.Duration
	profile string

	best, standard, other *table
	// The speed-ups over the faster peer for the three headline reads.
	bestLeads, standardLeads []float64
}

func main() {
	b := &bench{
		best: newTable("Each library on its fastest driver and settings",
			"Work", "Database", "Sesame", "bun", "GORM", "database/sql", "native pgx", "Speed against the faster peer"),
		standard: newTable("Every library on the driver that session.Open uses",
			"Work", "Database", "Sesame", "Speed against the faster peer", "Time against database/sql", "Allocations", "database/sql's"),
		other: newTable("Sesame alone", "Measure", "Database", "Result"),
	}
	only := flag.String("only", "", "run only what matches this `regexp`, such as 'SQLite/100 rows'")
	flag.IntVar(&b.rounds, "rounds", 9, "rounds for each contender; the median counts")
	flag.DurationVar(&b.slice, "slice", 40*time.Millisecond, "length of a round")
	flag.StringVar(&b.profile, "profile", "", "also write a CPU profile of Sesame alone doing the last work to this `file`")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx, *only)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// failure carries an error up to run, past the deferred calls that drop the databases.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func (b *bench) run(interrupt context.Context, only string) (err error) {
	defer func() {
		if r := recover(); r != nil {
			f, ok := r.(failure)
			if !ok {
				panic(r)
			}
			err = f.error
		}
	}()
	b.only = must(regexp.Compile(only))
	b.rounds = max(b.rounds, 1)
	databases := []string{sqliteName}
	if os.Getenv(postgresVariable) != "" {
		databases = append(databases, postgresName)
	}
	for _, name := range databases {
		for _, scale := range []int{1, 10, 100, 286} {
			b.runScale(interrupt, name, scale)
		}
	}
	b.best.print()
	b.standard.print()
	b.other.print()
	if len(b.bestLeads) > 0 {
		fmt.Printf("\nGeometric mean for 1 row, 100 rows and artists → albums → tracks: %.2f× on the fastest drivers, %.2f× on Open's.\n",
			geometricMean(b.bestLeads), geometricMean(b.standardLeads))
	}
	return nil
}

const treeName = "artists → albums → tracks"

type step struct {
	name string
	run  func(context.Context, *database)
}

func (b *bench) steps(scale int) []step {
	compare := func(name string, w func(*database) work) step {
		return step{name, func(ctx context.Context, db *database) { b.compare(ctx, db, name, w(db)) }}
	}
	switch scale {
	case 1:
		return []step{
			compare("1 row", oneRow), compare("100 rows", hundredRows), compare(treeName, wholeTree),
			compare("HTTP, 100 rows", overHTTP), {"cache hit", b.cacheHit}, {"mutex waits", b.contention},
			compare("insert 1 row", insertOne), compare("insert 1,000 rows", insertThousand), compare("update by key", updateByKey),
		}
	case 10:
		return []step{compare("the same tree, 10× the data", wholeTree)}
	case 100:
		return []step{compare("1 row, 100× the data", oneRow), compare("top 3 children of 10,000 parents", topThree), {"growth", b.growth}}
	}
	return []step{{"live heap", b.liveHeap}}
}

func (b *bench) runScale(interrupt context.Context, name string, scale int) {
	steps := slices.DeleteFunc(b.steps(scale), func(s step) bool { return !b.only.MatchString(name + "/" + s.name) })
	if len(steps) == 0 {
		return
	}
	// A context that can be cancelled costs every contender a goroutine for each query, which would blur the differences.
	ctx := context.WithoutCancel(interrupt)
	db := openDatabase(ctx, name, scale)
	defer db.close()
	for _, s := range steps {
		check(interrupt.Err())
		fmt.Fprintf(os.Stderr, "%s/%s\n", name, s.name)
		s.run(ctx, db)
	}
}

func (b *bench) compare(ctx context.Context, db *database, name string, w work) {
	w.name = name
	c := newContest(db, w)
	c.verify(ctx)
	c.measure(ctx, b.rounds, b.slice)
	sesame, peer := c.fastest(bySesame), c.fastest(byBun, byGORM)
	b.best.add(name, db.name, timeOf(sesame), timeOf(c.fastest(byBun)), timeOf(c.fastest(byGORM)),
		timeOf(c.fastest(byHand)), timeOf(c.fastest(byPgx)), ratioOf(peer, sesame))

	c = c.on(db.drivers[0].name)
	opened, openedPeer, hand := c.fastest(bySesame), c.fastest(byBun, byGORM), c.fastest(byHand)
	handAllocations := ""
	if hand != nil {
		handAllocations = fmt.Sprintf("%.0f", hand.allocations)
	}
	b.standard.add(name, db.name, duration(opened.median()), ratioOf(openedPeer, opened), ratioOf(opened, hand),
		fmt.Sprintf("%.0f", opened.allocations), handAllocations)
	if name == "1 row" || name == "100 rows" || name == treeName {
		b.bestLeads = append(b.bestLeads, ratio(peer, sesame))
		b.standardLeads = append(b.standardLeads, ratio(openedPeer, opened))
	}
	if b.profile != "" {
		file := must(os.Create(b.profile))
		defer file.Close()
		check(pprof.StartCPUProfile(file))
		defer pprof.StopCPUProfile()
		(&contest{work: w, entries: []*entry{opened}}).measure(ctx, 1, 2*time.Second)
	}
}

func geometricMean(ratios []float64) float64 {
	sum := 0.0
	for _, r := range ratios {
		sum += math.Log(r)
	}
	return math.Exp(sum / float64(len(ratios)))
}
