package run

import (
	"math"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// DefaultPageSize is the size of a keyset page when the query has no Take.
const DefaultPageSize = 100

// boundary is where one page ends and the next begins.
type boundary struct {
	keyset      *compile.Keyset
	last, first compile.Position // of the rows on either side
}

// Page reads the page that follows a cursor, and returns the cursor of the next one, or "".
func (r *Run) Page(into reflect.Type, after string) (result *scan.Result, next string, err error) {
	r.use(forPage)
	var position *compile.Position
	if after != "" {
		position, err = r.readCursor(into, after)
		if err != nil {
			return nil, "", err
		}
	}
	size := DefaultPageSize
	if r.query.HasTake {
		size = r.query.Take
	}
	result, end, err := r.page(into, position, size)
	if err != nil || end == nil {
		return result, "", err
	}
	next, err = r.writeCursor(into, end)
	return result, next, err
}

// page reads size rows after a position, or after the query's Skip. The boundary is nil if no more follow.
func (r *Run) page(into reflect.Type, after *compile.Position, size int) (*scan.Result, *boundary, error) {
	q := *r.query
	q.SetTake(size)
	if size > 0 && size < math.MaxInt {
		q.Take++ // shows whether more follow
	}
	if after != nil {
		q.Skip = 0
	}
	r.loaded-- // the extra row does not count against the limit
	result, read, err := r.rowsAfter(q, into, after, r.fetch)
	if err != nil {
		return nil, nil, err
	}
	var end *boundary
	if result.Len() > size {
		end = &boundary{keyset: read.Keyset, last: read.Keyset.PositionOf(result.Keys(size - 1)), first: read.Keyset.PositionOf(result.Keys(size))}
		result.Truncate(size)
	} else {
		r.loaded++ // there was no extra row
	}
	if r.isOverLimit() {
		return nil, nil, r.tooManyRows()
	}
	isWholeRest := end == nil && after == nil // the caller can add its rows to those skipped
	if !isWholeRest && r.countsWith(result, read.Includes) {
		return result, end, r.completeWithTotal(result, read.Includes)
	}
	return result, end, r.complete(result, read.Includes)
}

// rowsAfter reads the rows of q that follow a position, which may be nil. It loads no includes and runs no hooks.
func (r *Run) rowsAfter(q tree.Select, into reflect.Type, after *compile.Position, fetch fetcher) (*scan.Result, compile.Read, error) {
	o := compile.Options{Into: into, Keyset: true, After: after}
	for loaded := r.loaded; ; r.loaded = loaded {
		result, read, err := r.sortedRows(q, o, fetch)
		needed := 0
		switch {
		case err == nil:
			needed, err = r.sortLengthFor(result, read.Keyset)
		case drivers.IsOutOfSortMemory(err): // a longer key comes with more
			needed = min(max(sortGrowth*o.SortLength, firstLongSort), r.engine.Dialect().MostSortLength)
		}
		if needed <= o.SortLength {
			return result, read, err
		}
		o.SortLength = needed
	}
}

type fetcher func(*compile.Statement, *scan.Result) error

func (r *Run) sortedRows(q tree.Select, o compile.Options, fetch fetcher) (*scan.Result, compile.Read, error) {
	read, err := r.compileSelect(&q, o)
	if err != nil {
		return nil, read, err
	}
	result := &scan.Result{Plan: read.Plan, Expected: read.Expected}
	if err := fetch(&read.Statement, result); err != nil {
		return nil, read, err
	}
	if !read.Keyset.NullsRemain || result.Len() >= q.Take {
		return result, read, nil
	}
	q.Take -= result.Len()
	o.After = &compile.Position{Order: o.After.Order, Values: o.After.Values, AtNulls: true}
	rest, err := r.compileSelect(&q, o)
	if err != nil {
		return nil, read, err
	}
	return result, read, fetch(&rest.Statement, result)
}
