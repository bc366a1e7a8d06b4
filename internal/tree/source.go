package tree

import (
	"reflect"
	"slices"
	"time"
)

// SetOp is how the rows of several queries are put together.
type SetOp uint8

// The set operations. All but the first drop repeated rows.
const (
	UnionAll SetOp = iota
	Union
	Intersect
	Except
)

// Source is the rows of other queries, which a query reads in place of its table.
type Source struct {
	// Method is the function that made the source, for errors.
	Method  string
	Queries []*Select
	// Op combines the queries, if there are several.
	Op SetOp
	// Row is the type that each of the queries is read as.
	Row reflect.Type
	// Name makes the source a common table expression, unless it is empty.
	Name string
}

// Recursion narrows a query to Start's rows, and to all that a relation leads to from those, step by step.
type Recursion struct {
	Start    *Select
	Relation *Node
}

// Reading returns a query for all the rows of a source.
func Reading(source *Source) *Select {
	q := around(source.Queries)
	q.Source = source
	return q
}

// Recursing returns the query for all the rows of a recursion.
func Recursing(recursion *Recursion) *Select {
	q := around([]*Select{recursion.Start})
	q.Recursion = recursion
	q.Deleted = recursion.Start.Deleted
	return q
}

// around returns a query with its own Extras on the first one's model. It takes over the steps that say how rows are
// returned, which mean nothing inside a statement.
func around(queries []*Select) *Select {
	first := queries[0]
	q := &Select{Model: first.Model, Table: first.Table, Extras: &Extras{CacheFor: first.CacheFor}}
	if len(queries) == 1 { // one query's lifted filter must not reach another's tables
		q.Lifted = first.Lifted
	}
	for _, inner := range queries {
		q.Fail(inner.Err)
		q.CacheFor = min(q.CacheFor, inner.CacheFor)
		q.Timeout = tighter(q.Timeout, inner.Timeout)
		q.RowLimit = tighter(q.RowLimit, inner.RowLimit)
		for _, include := range inner.Includes {
			if !slices.ContainsFunc(q.Includes, func(other Include) bool { return reflect.DeepEqual(include, other) }) {
				q.Includes = append(q.Includes, include)
			}
		}
	}
	return q
}

// tighter returns the smaller of two limits, where 0 is none.
func tighter[N int | time.Duration](a, b N) N {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}

// HasCondition reports whether a condition may leave out rows, here or in the queries that this one reads.
func (q *Select) HasCondition() bool {
	lacksOne := func(inner *Select) bool { return !inner.HasCondition() }
	switch {
	case !IsVacuous(q.Where):
		return true
	case q.Recursion != nil:
		return q.Recursion.Start.HasCondition()
	case q.Source == nil:
		return false
	case q.Source.Op == Intersect, q.Source.Op == Except:
		return slices.ContainsFunc(q.Source.Queries, (*Select).HasCondition)
	}
	return !slices.ContainsFunc(q.Source.Queries, lacksOne)
}
