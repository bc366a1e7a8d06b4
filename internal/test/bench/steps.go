package main

import "context"

// step is one row of the report, on each of its databases.
type step struct {
	name      string
	databases []string
	// scale is how many times Chinook's rows the database holds.
	scale int
	// work is what the contenders do. A step without it has measure, and is of Sesame alone.
	work    func(*database) work
	measure func(*bench, context.Context, *database)

	isHeadline bool // counts in the geometric mean
	isDistant  bool // reaches the server through a slowLink
}

// millionScale gives just over 1,000,000 tracks.
const millionScale = 286

var (
	scales = []int{1, 10, 100, millionScale}

	everyDatabase = []string{sqliteName, postgresName, mariaDBName}
	mainDatabases = []string{sqliteName, postgresName}
	postgresOnly  = []string{postgresName}
)

// The writes come after the reads, which then find the tables as they were filled.
var steps = []step{
	{name: "1 row", databases: everyDatabase, scale: 1, work: oneRow, isHeadline: true},
	{name: "Take(1) with an order", databases: everyDatabase, scale: 1, work: takeOne},
	{name: "100 rows", databases: everyDatabase, scale: 1, work: hundredRows, isHeadline: true},
	{name: "artists → albums → tracks", databases: everyDatabase, scale: 1, work: wholeTree, isHeadline: true},
	{name: "HTTP, 100 rows", databases: mainDatabases, scale: 1, work: overHTTP},
	{name: "HTTP, a filter through two many-to-many relations", databases: mainDatabases, scale: 1, work: throughPlaylists},
	{name: "page, total and 3 includes, 1 ms away", databases: postgresOnly, scale: 1, work: albumPage, isDistant: true},
	{name: "HTTP, page, total and 3 includes, 1 ms away", databases: postgresOnly, scale: 1, work: albumPageOverHTTP, isDistant: true},
	{name: "cache hit", databases: mainDatabases, scale: 1, measure: (*bench).cacheHit},
	{name: "mutex waits", databases: mainDatabases, scale: 1, measure: (*bench).contention},
	{name: "insert 1 row", databases: everyDatabase, scale: 1, work: insertOne},
	{name: "insert 1,000 rows", databases: everyDatabase, scale: 1, work: insertThousand},
	{name: "update by key", databases: everyDatabase, scale: 1, work: updateByKey},

	{name: "the same tree, 10× the data", databases: mainDatabases, scale: 10, work: wholeTree},

	{name: "1 row, 100× the data", databases: mainDatabases, scale: 100, work: oneRow},
	{name: "top 3 children of 10,000 parents", databases: mainDatabases, scale: 100, work: topThree},
	{name: "growth", databases: mainDatabases, scale: 100, measure: (*bench).growth},

	{name: "20 of 1,000,000 rows", databases: mainDatabases, scale: millionScale, work: pageOfMillion},
	{name: "live heap", databases: mainDatabases, scale: millionScale, measure: (*bench).liveHeap},
}
