package fluent

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Window is the rows that a window function sees beside each row of a query. It is immutable, and the zero Window is all
// the rows that pass Where, or all the groups.
//
// A window function can be selected and sorted by. To filter on one, put its query in [FromQuery].
// Where ties could change its result, the primary key breaks them.
type Window struct {
	partition, order []*tree.Node
	frame            tree.Frame
}

// PartitionBy narrows the window to the rows that agree with the current one in these columns or expressions.
func (w Window) PartitionBy(keys ...any) Window {
	w.partition = tree.Arguments("PartitionBy", w.partition, keys)
	return w
}

// OrderBy adds sort keys, as [Query.OrderBy] does.
func (w Window) OrderBy(keys ...any) Window {
	sorted := tree.Select{Order: w.order}
	sorted.AddOrder(keys, false)
	w.order = sorted.Order
	return w
}

// Rows makes [Over] see the current row, and so many rows before and after it. A negative number is all of them.
func (w Window) Rows(before, after int) Window {
	w.frame = tree.Frame{IsSet: true, Before: max(before, tree.Unbounded), After: max(after, tree.Unbounded)}
	return w
}

func (w Window) call(f tree.WindowFunc, argument *tree.Node, n int) *tree.Node {
	if w.frame.IsSet && f != tree.Aggregated {
		return tree.Fail(fault.Invalid("a window's Rows is only for fluent.Over"))
	}
	call := tree.WindowCall{Func: f, N: n, Partitions: len(w.partition), Frame: w.frame}
	return &tree.Node{Op: tree.Window, Text: f.String(), Left: argument, Args: slices.Concat(w.partition, w.order), Value: call}
}

func (w Window) numbering(f tree.WindowFunc, n int) NumExpr[int64] {
	return numOf[int64](termOf(w.call(f, nil, n)))
}

// RowNumber numbers the window's rows from 1.
func RowNumber(w Window) NumExpr[int64] { return w.numbering(tree.RowNumber, 0) }

// Rank is 1 more than the number of rows that sort before this one, so ties share a rank and leave a gap: 1, 1, 3.
func Rank(w Window) NumExpr[int64] { return w.numbering(tree.Rank, 0) }

// DenseRank is [Rank] without gaps: 1, 1, 2.
func DenseRank(w Window) NumExpr[int64] { return w.numbering(tree.DenseRank, 0) }

// NTile cuts the window into n runs of nearly equal length, and is the number of this row's, from 1.
func NTile(n int, w Window) NumExpr[int64] {
	if n < 1 {
		return numOf[int64](termOf(tree.Fail(fault.Invalid("NTile(%d): the number of tiles must be positive", n))))
	}
	return w.numbering(tree.NTile, n)
}

// Lag is an expression's value n rows earlier in the window, or NULL if there is no such row.
func Lag[V any](of Operand[V], n int, w Window) Expr[V] {
	return exprOf[V](w.neighbour(tree.Lag, nodeOf(of), n))
}

// Lead is [Lag] for n rows later.
func Lead[V any](of Operand[V], n int, w Window) Expr[V] {
	return exprOf[V](w.neighbour(tree.Lead, nodeOf(of), n))
}

func (w Window) neighbour(f tree.WindowFunc, of *tree.Node, n int) *tree.Node {
	if n < 0 {
		return tree.Fail(fault.Invalid("%s by %d rows: the number cannot be negative", f, n))
	}
	return w.call(f, of, n)
}

// Over takes an aggregate over a window, and leaves the query its rows. With an order in the window, it sees the rows up to
// the current one and its ties, which makes a running total. First and Last see the whole window. [Window.Rows] changes both.
func Over[V any](aggregate Operand[V], w Window) Expr[V] {
	return exprOf[V](w.aggregate(nodeOf(aggregate)))
}

func (w Window) aggregate(n *tree.Node) *tree.Node {
	switch {
	case n.Op == tree.Bad:
		return n
	case !n.Op.IsAggregate():
		return tree.Fail(fault.Invalid("Over needs an aggregate, such as Num(&t.Price).Sum() or CountAll(), without As"))
	}
	return w.call(tree.Aggregated, n, 0)
}
