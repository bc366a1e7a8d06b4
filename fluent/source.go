package fluent

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
)

// FromQuery starts a query on q's rows, to filter on a window function or to aggregate groups. [Query.Join] takes it too.
//
// The rows have the columns that q selects, and keep its order unless they get another. A column goes by its name or alias,
// by its field in the model or in T, or by the expression that Select was given. Includes and the other steps that
// say how rows are returned carry over from q. The result cannot be locked.
func FromQuery[T any](q Query[T]) Query[T] {
	return Query[T](reading(tree.Source{Method: "FromQuery", Row: typeOf[T]()}, run.Chain(q)))
}

// With is [FromQuery] as a common table expression. However often a query mentions the result, its SQL holds q once,
// under this name, which also qualifies its columns: "totals.revenue". It cannot refer to the query around it.
// The name is made of ASCII letters, digits and underscores.
func With[T any](name string, q Query[T]) Query[T] {
	return Query[T](with(name, typeOf[T](), run.Chain(q)))
}

func with(name string, row reflect.Type, q run.Chain) run.Chain {
	c := chain(reading(tree.Source{Method: "With", Row: row, Name: name}, q))
	if !compile.IsSourceName(name) {
		c.edit().Fail(fault.Invalid("With(%q): the name must be short, and made of ASCII letters, underscores, and digits after the first", name))
	}
	return run.Chain(c)
}

// Union starts a query on the rows that any of the queries has, each once. It can be extended as the result of [FromQuery] can.
//
// The queries may read different tables, each under its own filters, and may have their own order and Take. They must
// have the same columns, which are paired by the field of T that they fill, else by name, else by position.
// Field pointers and relations are those of the first query's model, or of T.
func Union[T any](first Query[T], more ...Query[T]) Query[T] {
	return combined("Union", tree.Union, first, more)
}

// UnionAll is [Union] that keeps repeated rows, and so is cheaper.
func UnionAll[T any](first Query[T], more ...Query[T]) Query[T] {
	return combined("UnionAll", tree.UnionAll, first, more)
}

// Intersect is [Union] for the rows that all of the queries have.
func Intersect[T any](first Query[T], more ...Query[T]) Query[T] {
	return combined("Intersect", tree.Intersect, first, more)
}

// Except is [Union] for the rows of the first query that none of the others has.
func Except[T any](first Query[T], more ...Query[T]) Query[T] {
	return combined("Except", tree.Except, first, more)
}

func combined[T any](method string, op tree.SetOp, first Query[T], more []Query[T]) Query[T] {
	chains := make([]run.Chain, len(more))
	for i, q := range more {
		chains[i] = run.Chain(q)
	}
	return Query[T](reading(tree.Source{Method: method, Op: op, Row: typeOf[T]()}, run.Chain(first), chains...))
}

// reading returns the chain for all the rows of a source of these queries.
//
//go:noinline
func reading(source tree.Source, first run.Chain, more ...run.Chain) run.Chain {
	source.Queries = []*tree.Select{first.Tree()}
	for _, other := range more {
		source.Queries = append(source.Queries, other.Tree())
	}
	if len(more) == 0 && source.Op != tree.UnionAll { // it must still drop repeated rows
		source.Queries, source.Op = append(source.Queries, first.Tree()), tree.Union
	}
	q := tree.Reading(&source)
	for _, other := range more {
		if !first.SharesSession(other) {
			q.Fail(fault.Invalid("the queries of %s must have one session", source.Method))
		}
	}
	return first.WithTree(q)
}

// Recursive starts a query on start's rows, and on all that a relation from their model to itself leads to from them, at any
// depth. Each row comes once, and a cycle ends. The relation is a field pointer or a name: children, a parent, or many-to-many.
//
// A row that soft delete, a filter or a policy hides also ends the way through it. Start's WithDeleted and WithoutFilter hold
// for each step. Its Where, Skip and Take choose only where to start, and a Where on the result filters what was reached.
// The result is a query on the table, so every method works on it.
func Recursive[T any](start Query[T], relation any) Query[T] {
	return Query[T](recursing(run.Chain(start), relation))
}

//go:noinline
func recursing(start run.Chain, relation any) run.Chain {
	return start.WithTree(tree.Recursing(&tree.Recursion{Start: start.Tree(), Relation: tree.Argument("Recursive", relation)}))
}

// joinTarget returns the node for what a caller gave to Join.
func joinTarget(target any) *tree.Node {
	joined, isQuery := target.(Subquery)
	if !isQuery || isNil(joined) {
		return tree.Argument("Join", target)
	}
	q := joined.selection()
	switch {
	case q.Source == nil:
		return tree.Fail(fault.Invalid("Join: to join the rows of a query, wrap it in fluent.FromQuery or fluent.With"))
	case q.Steps()&^(tree.StepSource|tree.StepInclude|tree.StepCached|tree.StepTimeout|tree.StepRowLimit) != 0:
		q = tree.Reading(&tree.Source{Method: "FromQuery", Row: q.Source.Row, Queries: []*tree.Select{q}})
	}
	return &tree.Node{Op: tree.Subquery, Query: q}
}
