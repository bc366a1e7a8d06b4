//go:build go1.27

package fluent

import "context"

// With Go 1.27, each function that takes a query is also its method.

// whenCalled makes a method generic that has no type of its own to take. Go compiles a generic method only where it is
// called, and any other for each model. The type is inferred, so a caller never writes it.
type whenCalled interface{ struct{} }

// As is [As] as a method.
func (q Query[T]) As[R any]() Query[R] { return As[R](q) }

// Pluck is [Pluck] as a method.
func (q Query[T]) Pluck[V any](ctx context.Context, column Operand[V]) ([]V, error) {
	return Pluck(ctx, q, column)
}

// Sum is [Sum] as a method.
func (q Query[T]) Sum[V any](ctx context.Context, of Operand[V]) (V, error) { return Sum(ctx, q, of) }

// Avg is [Avg] as a method.
func (q Query[T]) Avg[V any](ctx context.Context, of Operand[V]) (mean float64, ok bool, err error) {
	return Avg(ctx, q, of)
}

// Min is [Min] as a method.
func (q Query[T]) Min[V any](ctx context.Context, of Operand[V]) (least V, ok bool, err error) {
	return Min(ctx, q, of)
}

// Max is [Max] as a method.
func (q Query[T]) Max[V any](ctx context.Context, of Operand[V]) (greatest V, ok bool, err error) {
	return Max(ctx, q, of)
}

// Explain is [Explain] as a method.
func (q Query[T]) Explain[_ whenCalled](ctx context.Context) (string, error) { return Explain(ctx, q) }

// Union is [Union] as a method.
func (q Query[T]) Union[_ whenCalled](more ...Query[T]) Query[T] { return Union(q, more...) }

// UnionAll is [UnionAll] as a method.
func (q Query[T]) UnionAll[_ whenCalled](more ...Query[T]) Query[T] { return UnionAll(q, more...) }

// Intersect is [Intersect] as a method.
func (q Query[T]) Intersect[_ whenCalled](more ...Query[T]) Query[T] { return Intersect(q, more...) }

// Except is [Except] as a method.
func (q Query[T]) Except[_ whenCalled](more ...Query[T]) Query[T] { return Except(q, more...) }

// FromQuery is [FromQuery] as a method.
func (q Query[T]) FromQuery[_ whenCalled]() Query[T] { return FromQuery(q) }

// With is [With] as a method.
func (q Query[T]) With[_ whenCalled](name string) Query[T] { return With(name, q) }

// Recursive is [Recursive] as a method.
func (q Query[T]) Recursive[_ whenCalled](relation any) Query[T] { return Recursive(q, relation) }

// InsertNew is [InsertNewInto] as a method.
func (q Query[T]) InsertNew[_ whenCalled](ctx context.Context, rows ...*T) (inserted int64, err error) {
	return InsertNewInto(ctx, q, rows...)
}

// InsertFrom is [InsertFrom] as a method.
func (q Query[T]) InsertFrom[S any](ctx context.Context, rows Query[S]) (inserted int64, err error) {
	return InsertFrom(ctx, q, rows)
}

// OnConflictSet is [OnConflictSet] as a method.
func (q Query[T]) OnConflictSet[_ whenCalled](set ...Assignment) Query[T] { return OnConflictSet(q, set...) }

// OnConflictWhere is [OnConflictWhere] as a method.
func (q Query[T]) OnConflictWhere[_ whenCalled](cond Cond) Query[T] { return OnConflictWhere(q, cond) }

// UpdateReturning is [UpdateReturning] as a method.
func (q Query[T]) UpdateReturning[_ whenCalled](ctx context.Context, set ...Assignment) ([]T, error) {
	return UpdateReturning(ctx, q, set...)
}

// DeleteReturning is [DeleteReturning] as a method.
func (q Query[T]) DeleteReturning[_ whenCalled](ctx context.Context) ([]T, error) {
	return DeleteReturning(ctx, q)
}
