package run

import (
	"math"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/run/cursor"
	"github.com/sesame-orm/sesame/internal/scan"
)

// DefaultPageSize is the size of a keyset page when the query has no Take.
const DefaultPageSize = 100

// Page reads the page that follows a cursor, and returns the cursor of the next one, or "".
func (r *Run) Page(into reflect.Type, after string) (result *scan.Result, next string, err error) {
	r.use(forPage)
	var position *compile.Position
	if after != "" {
		position, err = cursor.Decode(after)
		if err != nil {
			return nil, "", err
		}
	}
	size := DefaultPageSize
	if r.query.HasTake {
		size = r.query.Take
	}
	result, position, err = r.page(into, position, size)
	if err != nil || position == nil {
		return result, "", err
	}
	next, err = cursor.Encode(position)
	return result, next, err
}

// page reads size rows after a position, or after the query's Skip. The position that it returns is nil if no more follow.
func (r *Run) page(into reflect.Type, after *compile.Position, size int) (*scan.Result, *compile.Position, error) {
	q := *r.query
	q.SetTake(size)
	if size > 0 && size < math.MaxInt {
		q.Take++ // shows whether more follow
	}
	if after != nil {
		q.Skip = 0
	}
	read, err := r.compileSelect(&q, compile.Options{Into: into, Keyset: true, After: after})
	if err != nil {
		return nil, nil, err
	}
	result := &scan.Result{Plan: read.Plan, Expected: read.Expected}
	r.loaded-- // the extra row does not count against the limit
	if err := r.fetch(&read.Statement, result); err != nil {
		return nil, nil, err
	}
	if read.Keyset.NullsRemain && result.Len() < q.Take {
		q.Take -= result.Len()
		nulls := &compile.Position{Order: after.Order, Values: after.Values, AtNulls: true}
		rest, err := r.compileSelect(&q, compile.Options{Into: into, Keyset: true, After: nulls})
		if err == nil {
			err = r.fetch(&rest.Statement, result)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	var next *compile.Position
	if result.Len() > size {
		result.Truncate(size)
		next = &compile.Position{Order: read.Keyset.Order}
		for _, key := range read.Keyset.Keys {
			next.Values = append(next.Values, result.Keys(size - 1)[key])
		}
	} else {
		r.loaded++ // there was no extra row
	}
	if r.isOverLimit() {
		return nil, nil, r.tooManyRows()
	}
	return result, next, r.complete(result, read.Includes)
}
