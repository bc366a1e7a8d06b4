package fluent

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/tree"
)

// CountAll is COUNT(*), for Select, Having, OrderBy and [Query.Aggregate].
func CountAll() NumExpr[int64] { return numOf[int64](compile.CountAll) }

// Count is the aggregate that counts values other than NULL.
func (e Expr[V]) Count() NumExpr[int64] { return numOf[int64](e.unary(tree.Count)) }

// Min is the aggregate for the smallest value.
func (e Expr[V]) Min() Expr[V] { return exprOf[V](e.unary(tree.Min)) }

// Max is the aggregate for the largest value.
func (e Expr[V]) Max() Expr[V] { return exprOf[V](e.unary(tree.Max)) }

// First is the value in the first row of the query's order. It is for [Query.Aggregate] only.
func (e Expr[V]) First() Expr[V] { return exprOf[V](e.unary(tree.First)) }

// Last is the value in the last row of the query's order. It is for [Query.Aggregate] only.
func (e Expr[V]) Last() Expr[V] { return exprOf[V](e.unary(tree.Last)) }

// Distinct makes the aggregate that follows see each value once: Col(&t.GenreID).Distinct().Count().
func (e Expr[V]) Distinct() Expr[V] { return exprOf[V](e.unary(tree.Distinct)) }

// Distinct makes the aggregate that follows see each value once.
func (e NumExpr[N]) Distinct() NumExpr[N] { return NumExpr[N]{e.Expr.Distinct()} }

// Sum is the aggregate that adds the values. As in SQL, it is NULL if there are none.
func (e NumExpr[N]) Sum() NumExpr[N] { return numOf[N](e.unary(tree.Sum)) }

// Avg is the aggregate for the mean.
func (e NumExpr[N]) Avg() NumExpr[float64] { return numOf[float64](e.unary(tree.Avg)) }

// Aggregate computes several aggregates in one statement, and returns them in order. Like Count, it ignores Skip and Take.
func (q Query[T]) Aggregate(ctx context.Context, aggregates ...any) (Row, error) {
	return fold[Row](ctx, q, tree.Arguments("Aggregate", nil, aggregates)...)
}

func fold[R, T any](ctx context.Context, q Query[T], aggregates ...*tree.Node) (R, error) {
	r, err := q.start(ctx)
	if err != nil {
		return required[R](nil, err)
	}
	defer r.End()
	return required(only(items[R](r.Aggregate(aggregates, reflect.TypeFor[R]()))))
}

// Count returns how many rows Get would return without Skip and Take.
func (q Query[T]) Count(ctx context.Context) (int64, error) {
	return fold[int64](ctx, q, compile.CountAll)
}

// Sum adds up a column or expression over the query's rows, without Skip and Take. With no values it is zero.
func Sum[V, T any](ctx context.Context, q Query[T], of Operand[V]) (V, error) {
	sum, _, err := foldOne[V](ctx, q, tree.Sum, nodeOf(of))
	return sum, err
}

// Avg returns the mean over the query's rows, without Skip and Take. With no values, ok is false.
func Avg[V, T any](ctx context.Context, q Query[T], of Operand[V]) (mean float64, ok bool, err error) {
	return foldOne[float64](ctx, q, tree.Avg, nodeOf(of))
}

// Min returns the smallest value in the query's rows, without Skip and Take. With no values, ok is false.
func Min[V, T any](ctx context.Context, q Query[T], of Operand[V]) (least V, ok bool, err error) {
	return foldOne[V](ctx, q, tree.Min, nodeOf(of))
}

// Max returns the largest value in the query's rows, without Skip and Take. With no values, ok is false.
func Max[V, T any](ctx context.Context, q Query[T], of Operand[V]) (greatest V, ok bool, err error) {
	return foldOne[V](ctx, q, tree.Max, nodeOf(of))
}

func foldOne[V, T any](ctx context.Context, q Query[T], op tree.Op, of *tree.Node) (v V, ok bool, err error) {
	r, err := q.start(ctx)
	if err != nil {
		return v, false, err
	}
	defer r.End()
	result, err := r.Aggregate([]*tree.Node{{Op: op, Left: of}}, reflect.TypeFor[V]())
	rows, err := items[V](result, err)
	if err != nil {
		return v, false, err
	}
	return rows[0], result.Keys(0)[0] != nil, nil
}
