package fluent

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
)

// CountAll is COUNT(*), for Select, Having, OrderBy and [Query.Aggregate].
func CountAll() NumExpr[int64] { return numOf[int64](termOf(compile.CountAll)) }

// Count is the aggregate that counts values other than NULL.
//
//go:noinline
func (e Expr[V]) Count() NumExpr[int64] { return numOf[int64](term(e).unary(tree.Count)) }

// Min is the aggregate for the smallest value.
//
//go:noinline
func (e Expr[V]) Min() Expr[V] { return Expr[V](term(e).unary(tree.Min)) }

// Max is the aggregate for the largest value.
//
//go:noinline
func (e Expr[V]) Max() Expr[V] { return Expr[V](term(e).unary(tree.Max)) }

// First is the value in the first row of the query's order, for [Query.Aggregate], or of a window, for [Over].
//
//go:noinline
func (e Expr[V]) First() Expr[V] { return Expr[V](term(e).unary(tree.First)) }

// Last is the value in the last row of the query's order, for [Query.Aggregate], or of a window, for [Over].
//
//go:noinline
func (e Expr[V]) Last() Expr[V] { return Expr[V](term(e).unary(tree.Last)) }

// Distinct makes the aggregate that follows see each value once: Col(&t.GenreID).Distinct().Count().
//
//go:noinline
func (e Expr[V]) Distinct() Expr[V] { return Expr[V](term(e).unary(tree.Distinct)) }

// Distinct makes the aggregate that follows see each value once.
//
//go:noinline
func (e NumExpr[N]) Distinct() NumExpr[N] { return numOf[N](term(e.Expr).unary(tree.Distinct)) }

// Sum is the aggregate that adds the values. As in SQL, it is NULL if there are none.
//
//go:noinline
func (e NumExpr[N]) Sum() NumExpr[N] { return numOf[N](term(e.Expr).unary(tree.Sum)) }

// Avg is the aggregate for the mean.
//
//go:noinline
func (e NumExpr[N]) Avg() NumExpr[float64] { return numOf[float64](term(e.Expr).unary(tree.Avg)) }

// Aggregate computes several aggregates in one statement, and returns them in order. Like Count, it ignores Skip and Take.
//
//go:noinline
func (q Query[T]) Aggregate(ctx context.Context, aggregates ...any) (Row, error) {
	return chain(q).aggregate(ctx, aggregates)
}

//go:noinline
func (c chain) aggregate(ctx context.Context, aggregates []any) (Row, error) {
	return required[Row](run.Chain(c).Aggregate(ctx, reflect.TypeFor[Row](), tree.Arguments("Aggregate", nil, aggregates)...))
}

// Count returns how many rows Get would return without Skip and Take.
//
//go:noinline
func (q Query[T]) Count(ctx context.Context) (int64, error) { return run.Chain(q).Count(ctx) }

// Sum adds up a column or expression over the query's rows, without Skip and Take. With no values it is zero.
func Sum[V, T any](ctx context.Context, q Query[T], of Operand[V]) (V, error) {
	sum, _, err := fold[V](ctx, run.Chain(q), tree.Sum, nodeOf(of))
	return sum, err
}

// Avg returns the mean over the query's rows, without Skip and Take. With no values, ok is false.
func Avg[V, T any](ctx context.Context, q Query[T], of Operand[V]) (mean float64, ok bool, err error) {
	return fold[float64](ctx, run.Chain(q), tree.Avg, nodeOf(of))
}

// Min returns the smallest value in the query's rows, without Skip and Take. With no values, ok is false.
func Min[V, T any](ctx context.Context, q Query[T], of Operand[V]) (least V, ok bool, err error) {
	return fold[V](ctx, run.Chain(q), tree.Min, nodeOf(of))
}

// Max returns the largest value in the query's rows, without Skip and Take. With no values, ok is false.
func Max[V, T any](ctx context.Context, q Query[T], of Operand[V]) (greatest V, ok bool, err error) {
	return fold[V](ctx, run.Chain(q), tree.Max, nodeOf(of))
}

//go:noinline
func fold[V any](ctx context.Context, c run.Chain, op tree.Op, of *tree.Node) (v V, ok bool, err error) {
	at, isNull, err := c.Fold(ctx, reflect.TypeFor[V](), op, of)
	if err != nil {
		return v, false, err
	}
	return *mem.As[V](at), !isNull, nil
}
