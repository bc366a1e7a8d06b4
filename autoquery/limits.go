package autoquery

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"time"
)

// Limits bounds what one request can ask for.
type Limits struct {
	Take        int           // rows in a page, and the default take; 1,000
	Export      int           // rows in CSV or JSON Lines; the same as Take
	QueryBytes  int           // the query string; 64 KiB
	Arguments   int           // arguments in a request; 100
	ListItems   int           // items in a list; 10,000
	BatchItems  int           // items in a batch; 10,000
	Depth       int           // relations in a path; 5
	Includes    int           // entries in include; 32
	Rows        int           // rows in a JSON response, with included rows each time that they appear; 100,000
	BodyBytes   int           // the body; 10 MiB
	BodyNesting int           // the depth of JSON in the body; 64
	Timeout     time.Duration // for all of a request's statements, or for each 256 KiB of an export; 30 s
}

var defaultLimits = Limits{
	Take: 1000, QueryBytes: 64 << 10, Arguments: 100, ListItems: 10_000, BatchItems: 10_000, Depth: 5, Includes: 32,
	Rows: 100_000, BodyBytes: 10 << 20, BodyNesting: 64, Timeout: 30 * time.Second,
}

// largestLimit keeps sums of limits and offsets from overflowing.
const largestLimit = int(^uint(0) >> 2)

// Limit changes the limits whose fields are not zero.
func Limit(limits Limits) Option {
	return Option{func(c *config) error {
		l, negative := &c.limits, limits.Timeout < 0
		for target, given := range map[*int]int{
			&l.Take: limits.Take, &l.Export: limits.Export, &l.QueryBytes: limits.QueryBytes, &l.Arguments: limits.Arguments,
			&l.ListItems: limits.ListItems, &l.BatchItems: limits.BatchItems, &l.Depth: limits.Depth, &l.Includes: limits.Includes,
			&l.Rows: limits.Rows, &l.BodyBytes: limits.BodyBytes, &l.BodyNesting: limits.BodyNesting,
		} {
			*target, negative = min(cmp.Or(given, *target), largestLimit), negative || given < 0
		}
		if l.Timeout = cmp.Or(limits.Timeout, l.Timeout); negative {
			return errors.New("a limit cannot be negative")
		}
		return nil
	}}
}

func overLimit(status int, name, what string, limit int) *Error {
	return &Error{Status: status, Code: codeLimit, Message: fmt.Sprintf("the limit on %s is %d (%s)", what, limit, name)}
}

func (l *Limits) queryTooLong() *Error {
	return overLimit(http.StatusRequestURITooLong, "QueryBytes", "bytes in the query string", l.QueryBytes)
}

func (l *Limits) tooManyArguments() *Error {
	return overLimit(http.StatusBadRequest, "Arguments", "arguments in a request", l.Arguments)
}

func (l *Limits) listTooLong() *Error {
	return overLimit(http.StatusBadRequest, "ListItems", "items in a list", l.ListItems)
}

func (l *Limits) batchTooLong() *Error {
	return overLimit(http.StatusRequestEntityTooLarge, "BatchItems", "items in a batch", l.BatchItems)
}

func (l *Limits) tooDeep() *Error {
	return overLimit(http.StatusBadRequest, "Depth", "relations deep", l.Depth)
}

func (l *Limits) tooManyIncludes() *Error {
	return overLimit(http.StatusBadRequest, "Includes", "entries in include", l.Includes)
}

func (l *Limits) tooManyRows() *Error {
	return overLimit(http.StatusBadRequest, "Rows", "rows in one response, with included rows,", l.Rows)
}

func (l *Limits) bodyTooLarge() *Error {
	return overLimit(http.StatusRequestEntityTooLarge, "BodyBytes", "bytes in the body", l.BodyBytes)
}

func (l *Limits) bodyTooDeep() *Error {
	return overLimit(http.StatusBadRequest, "BodyNesting", "the body's nesting", l.BodyNesting)
}
