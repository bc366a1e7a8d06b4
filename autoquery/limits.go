package autoquery

import (
	"cmp"
	"errors"
	"time"
)

// Limits bounds what one request can ask for.
type Limits struct {
	Take        int           // rows in a page, and the default take; 1,000
	Export      int           // rows in an export, which is CSV or JSON Lines; the same as Take
	QueryBytes  int           // the query string; 64 KiB
	Arguments   int           // arguments in a request; 100
	ListItems   int           // items in a list; 10,000
	BatchItems  int           // items in a batch or an import, with their related rows; 10,000
	Depth       int           // relations in a path; 5
	Includes    int           // entries in include, or in groupBy and aggregate; 32
	Rows        int           // rows in a JSON response, with included rows each time that they appear; 100,000
	BodyBytes   int           // the body; 10 MiB
	BodyNesting int           // the depth of JSON in the body; 64
	MemoryBytes int           // the rows that a request holds, and its response; 64 MiB
	Timeout     time.Duration // for all of a request's statements, each 256 KiB of an export, or each 10,000 rows of an import; 30 s
}

var defaultLimits = Limits{
	Take: 1000, QueryBytes: 64 << 10, Arguments: 100, ListItems: 10_000, BatchItems: 10_000, Depth: 5, Includes: 32,
	Rows: 100_000, BodyBytes: 10 << 20, BodyNesting: 64, MemoryBytes: 64 << 20, Timeout: 30 * time.Second,
}

// largestLimit keeps sums of limits and offsets from overflowing.
const largestLimit = int(^uint(0) >> 2)

// Limit changes the limits whose fields are not zero.
func Limit(limits Limits) Option {
	return Option{func(c *config) error {
		l := &c.plan.Limits
		negative := limits.Timeout < 0
		l.Timeout = cmp.Or(limits.Timeout, l.Timeout)
		for current, given := range map[*int]int{
			&l.Take: limits.Take, &l.Export: limits.Export, &l.QueryBytes: limits.QueryBytes, &l.Arguments: limits.Arguments,
			&l.ListItems: limits.ListItems, &l.BatchItems: limits.BatchItems, &l.Depth: limits.Depth, &l.Includes: limits.Includes,
			&l.Rows: limits.Rows, &l.BodyBytes: limits.BodyBytes, &l.BodyNesting: limits.BodyNesting,
			&l.MemoryBytes: limits.MemoryBytes,
		} {
			negative = negative || given < 0
			if given != 0 {
				*current = min(given, largestLimit)
			}
		}
		if negative {
			return errors.New("a limit cannot be negative")
		}
		return nil
	}}
}
