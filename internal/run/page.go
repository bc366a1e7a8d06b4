package run

import (
	"math"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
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
		end = &boundary{keyset: read.Keyset, last: positionOf(result, size-1, read.Keyset), first: positionOf(result, size, read.Keyset)}
		result.Truncate(size)
	} else {
		r.loaded++ // there was no extra row
	}
	if r.isOverLimit() {
		return nil, nil, r.tooManyRows()
	}
	return result, end, r.complete(result, read.Includes)
}

// rowsAfter reads the rows of q that follow a position, which may be nil. It loads no includes and runs no hooks.
func (r *Run) rowsAfter(
	q tree.Select, into reflect.Type, after *compile.Position, fetch func(*compile.Statement, *scan.Result) error,
) (*scan.Result, compile.Read, error) {
	read, err := r.compileSelect(&q, compile.Options{Into: into, Keyset: true, After: after})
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
	nulls := &compile.Position{Order: after.Order, Values: after.Values, AtNulls: true}
	rest, err := r.compileSelect(&q, compile.Options{Into: into, Keyset: true, After: nulls})
	if err != nil {
		return nil, read, err
	}
	return result, read, fetch(&rest.Statement, result)
}

func positionOf(result *scan.Result, row int, k *compile.Keyset) compile.Position {
	p := compile.Position{Order: k.Order, Values: make([]any, len(k.Keys))}
	for i, key := range k.Keys {
		p.Values[i] = result.Keys(row)[key]
	}
	return p
}
