package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// report collects the results, and prints them as Markdown.
type report struct {
	alone, roundTrips, times *table
	// The headline reads' speeds against the faster peer: each library on its fastest driver, and all on session.Open's.
	bestLeads, standardLeads []float64
	// These have a phrase for each work, by database.
	againstHand, allocations map[string][]string
}

// libraries is the order of the columns.
var libraries = []string{bySesame, byBun, byGORM, byHand, byPgx}

func newReport() *report {
	headers := []string{"Work", "Database", "Sesame", "bun", "GORM", "database/sql", "native pgx"}
	return &report{
		alone:       newTable("Sesame alone", "Measure", "Database", "Result"),
		roundTrips:  newTable("Round trips", headers...),
		times:       newTable("Each library on its fastest driver and settings", slices.Concat(headers, []string{"Speed against the faster peer"})...),
		againstHand: map[string][]string{},
		allocations: map[string][]string{},
	}
}

func (r *report) add(db *database, s step, c *contest) {
	row := []string{s.name, db.name}
	for _, library := range libraries {
		row = append(row, timeOf(c.fastest(library)))
	}
	best, bestPeer := c.fastest(bySesame), c.fastest(byBun, byGORM)
	r.times.add(append(row, ratioOf(bestPeer, best))...)

	standard := c.on(db.drivers[0].name)
	sesame, hand := standard.fastest(bySesame), standard.fastest(byHand)
	if s.isHeadline && slices.Contains(mainDatabases, db.name) {
		r.bestLeads = append(r.bestLeads, ratio(bestPeer, best))
		r.standardLeads = append(r.standardLeads, ratio(standard.fastest(byBun, byGORM), sesame))
	}
	allocations := fmt.Sprintf("%s: %.0f", s.name, sesame.allocations)
	if hand != nil {
		r.againstHand[db.name] = append(r.againstHand[db.name], s.name+": "+ratioOf(sesame, hand))
		allocations += fmt.Sprintf(" (%.0f)", hand.allocations)
	}
	r.allocations[db.name] = append(r.allocations[db.name], allocations)
}

func (r *report) addRoundTrips(ctx context.Context, db *database, s step, c *contest) {
	row := []string{s.name, db.name}
	for _, library := range libraries {
		counted := db.link.count(ctx, c.fastest(library))
		cell := strconv.Itoa(counted.total)
		if counted.inSequence < counted.total {
			cell += fmt.Sprintf(" (%d in sequence)", counted.inSequence)
		}
		row = append(row, cell)
	}
	r.roundTrips.add(row...)
}

func (r *report) print() {
	r.alone.print()
	r.roundTrips.print()
	r.times.print()
	if len(r.bestLeads) > 0 {
		fmt.Printf("\nSpeed against the faster peer, as the geometric mean of %d reads (1 row, 100 rows and the tree, on SQLite and PostgreSQL): ", len(r.bestLeads))
		fmt.Printf("%.2f× on the fastest drivers, %.2f× on session.Open's.\n", geometricMean(r.bestLeads), geometricMean(r.standardLeads))
	}
	printByDatabase("Time against hand-written database/sql, both on session.Open's driver", r.againstHand)
	printByDatabase("Allocations on session.Open's driver, with database/sql's in brackets", r.allocations)
}

func printByDatabase(title string, phrases map[string][]string) {
	if len(phrases) > 0 {
		fmt.Printf("\n%s:\n\n", title)
	}
	for _, name := range everyDatabase {
		if len(phrases[name]) > 0 {
			fmt.Printf("- **%s.** %s.\n", name, strings.Join(phrases[name], "; "))
		}
	}
}

func geometricMean(ratios []float64) float64 {
	sum := 0.0
	for _, r := range ratios {
		sum += math.Log(r)
	}
	return math.Exp(sum / float64(len(ratios)))
}
