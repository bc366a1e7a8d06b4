// Bench compares Sesame with bun, GORM and hand-written SQL, and prints the figures of docs/performance.md.
// It runs on SQLite, and on the servers that SESAME_TEST_POSTGRES and SESAME_TEST_MYSQL name. The second must be MariaDB.
// It needs cgo, for mattn/go-sqlite3.
//
//	go run -C internal/test/bench .
//	go run -C internal/test/bench . -databases sqlite,postgresql -only '/(1 row|100 rows)$'
//	go run -C internal/test/bench . -only 'SQLite/1 row$' -alone sesame -cpuprofile "$PWD/cpu.out"
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

type bench struct {
	only, databases string
	rounds          int
	slice           time.Duration
	alone           solo

	report *report
}

func main() {
	b := &bench{report: newReport()}
	flag.StringVar(&b.only, "only", "", "run only the steps whose DATABASE/NAME matches this `regexp`, such as 'SQLite/100 rows'")
	flag.StringVar(&b.databases, "databases", "", "a `list` out of sqlite,postgresql,mariadb (default: SQLite and each server that the environment names)")
	flag.IntVar(&b.rounds, "rounds", 9, "rounds for each contender; the median counts")
	flag.DurationVar(&b.slice, "slice", 30*time.Millisecond, "length of a round")
	flag.StringVar(&b.alone.library, "alone", "", "run this `library` alone in a loop: sesame, bun, gorm, database/sql or pgx")
	flag.StringVar(&b.alone.variant, "driver", "", "with -alone, the `driver` and settings, such as mattn or 'pgx, prepared' (default: session.Open's)")
	flag.DurationVar(&b.alone.length, "for", 3*time.Second, "with -alone, the length of the loop")
	flag.StringVar(&b.alone.cpuProfile, "cpuprofile", "", "with -alone, write a CPU profile of the loop to this `file`")
	flag.StringVar(&b.alone.memoryProfile, "memprofile", "", "with -alone, write a profile of the loop's allocations to this `file`")
	flag.Parse()
	runtime.MemProfileRate = 0 // until the loop starts, so that a profile leaves out filling the database
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := b.run(ctx)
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

func (b *bench) run(ctx context.Context) (err error) {
	defer func() {
		if r := recover(); r != nil {
			f, ok := r.(failure)
			if !ok {
				panic(r)
			}
			err = f.error
		}
	}()
	b.rounds = max(b.rounds, 1)
	batches := b.chosenBatches()
	if len(batches) == 0 {
		return errors.New("no step matches")
	}
	if b.alone.writesProfile() {
		isOneStep := len(batches) == 1 && len(batches[0].steps) == 1
		if b.alone.library == "" || !isOneStep {
			return errors.New("a profile needs -alone, and an -only that matches one step on one database")
		}
	}
	for _, batch := range batches {
		b.runBatch(ctx, batch)
	}
	b.report.print()
	return nil
}

// batch is the steps that share one filled database.
type batch struct {
	database string
	scale    int
	steps    []step
}

func (b *bench) chosenBatches() []batch {
	only := must(regexp.Compile(b.only))
	var batches []batch
	for _, database := range b.chosenDatabases() {
		for _, scale := range scales {
			chosen := batch{database: database, scale: scale}
			for _, s := range steps {
				applies := s.scale == scale && slices.Contains(s.databases, database)
				canRun := s.work != nil || b.alone.library == ""
				if applies && canRun && only.MatchString(database+"/"+s.name) {
					chosen.steps = append(chosen.steps, s)
				}
			}
			if len(chosen.steps) > 0 {
				batches = append(batches, chosen)
			}
		}
	}
	return batches
}

func (b *bench) chosenDatabases() []string {
	if b.databases == "" {
		return slices.DeleteFunc(slices.Clone(everyDatabase), lacksServer)
	}
	var chosen []string
	for given := range strings.SplitSeq(b.databases, ",") {
		i := slices.IndexFunc(everyDatabase, func(name string) bool { return strings.EqualFold(name, given) })
		if i < 0 {
			check(fmt.Errorf("the database %q is none of %s", given, strings.Join(everyDatabase, ", ")))
		}
		name := everyDatabase[i]
		if lacksServer(name) {
			check(fmt.Errorf("%s needs %s", name, serverVariables[name]))
		}
		chosen = append(chosen, name)
	}
	return chosen
}

func (b *bench) runBatch(ctx context.Context, batch batch) {
	db := openDatabase(ctx, batch.database, batch.scale)
	defer db.close()
	for _, s := range batch.steps {
		fmt.Fprintf(os.Stderr, "%s/%s\n", db.name, s.name)
		switch {
		case s.work == nil:
			s.measure(b, ctx, db)
		case s.isDistant:
			b.compare(ctx, db.distant(ctx), s)
		default:
			b.compare(ctx, db, s)
		}
	}
}

func (b *bench) compare(ctx context.Context, db *database, s step) {
	w := s.work(db)
	w.name = s.name
	c := newContest(db, w)
	c.verify(ctx)
	if b.alone.library != "" {
		b.alone.run(ctx, c)
		return
	}
	c.measure(ctx, b.rounds, b.slice)
	b.report.add(db, s, c)
	if s.isDistant {
		b.report.addRoundTrips(ctx, db, s, c)
	}
}
