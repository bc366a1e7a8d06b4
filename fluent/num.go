package fluent

import "github.com/sesame-orm/sesame/internal/tree"

// Number is Go's integer and floating-point types.
type Number interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// NumExpr is an [Expr] of numbers. On every database, integers divide as they do in Go, and dividing by zero gives NULL.
type NumExpr[N any] struct{ Expr[N] }

// Num is [Col] for a numeric field.
//
//go:noinline
func Num[N Number](field *N) NumExpr[N] { return numOf[N](fieldTerm("fluent.Num", field)) }

// NumOf treats a name, a field pointer or an expression as a number. N may also be a decimal type, or any.
func NumOf[N any](column any) NumExpr[N] { return NumExpr[N]{columnOf[N]("fluent.NumOf", column)} }

func numOf[N any](t term) NumExpr[N] { return NumExpr[N]{Expr[N](t)} }

// Add is +.
//
//go:noinline
func (e NumExpr[N]) Add(n N) NumExpr[N] { return numOf[N](term(e.Expr).compute(tree.Add, n)) }

// Sub is -.
//
//go:noinline
func (e NumExpr[N]) Sub(n N) NumExpr[N] { return numOf[N](term(e.Expr).compute(tree.Sub, n)) }

// Mul is *.
//
//go:noinline
func (e NumExpr[N]) Mul(n N) NumExpr[N] { return numOf[N](term(e.Expr).compute(tree.Mul, n)) }

// Div is /.
//
//go:noinline
func (e NumExpr[N]) Div(n N) NumExpr[N] { return numOf[N](term(e.Expr).compute(tree.Div, n)) }

// Mod is %, for integers.
//
//go:noinline
func (e NumExpr[N]) Mod(n N) NumExpr[N] { return numOf[N](term(e.Expr).compute(tree.Mod, n)) }

// Float is the number as a float, to mix it with floats or to divide integers without dropping the fraction.
//
//go:noinline
func (e NumExpr[N]) Float() NumExpr[float64] {
	return numOf[float64](term(e.Expr).compute(tree.Mul, 1.0))
}

// AddCol is + between two expressions. To mix types, convert one with [NumExpr.Float] or [NumOf].
//
//go:noinline
func (e NumExpr[N]) AddCol(other Operand[N]) NumExpr[N] {
	return numOf[N](term(e.Expr).binary(tree.Add, nodeOf(other)))
}

// SubCol is - between two expressions.
//
//go:noinline
func (e NumExpr[N]) SubCol(other Operand[N]) NumExpr[N] {
	return numOf[N](term(e.Expr).binary(tree.Sub, nodeOf(other)))
}

// MulCol is * between two expressions.
//
//go:noinline
func (e NumExpr[N]) MulCol(other Operand[N]) NumExpr[N] {
	return numOf[N](term(e.Expr).binary(tree.Mul, nodeOf(other)))
}

// DivCol is / between two expressions.
//
//go:noinline
func (e NumExpr[N]) DivCol(other Operand[N]) NumExpr[N] {
	return numOf[N](term(e.Expr).binary(tree.Div, nodeOf(other)))
}

// HasAll holds if an integer has every bit of mask set.
//
//go:noinline
func (e NumExpr[N]) HasAll(mask N) Cond { return term(e.Expr).compare(tree.HasAll, mask) }

// HasAny holds if an integer has at least one bit of mask set.
//
//go:noinline
func (e NumExpr[N]) HasAny(mask N) Cond { return term(e.Expr).compare(tree.HasAny, mask) }

// Coalesce is the number, or fallback where it is NULL.
//
//go:noinline
func (e NumExpr[N]) Coalesce(fallback N) NumExpr[N] {
	return numOf[N](term(e.Expr).compute(tree.Coalesce, fallback))
}

// CountOf is the number of a row's related rows that match the conditions, for a condition, an order or a Select.
// The relation is a field pointer, a name or a path.
func CountOf(relation any, conds ...Cond) NumExpr[int64] {
	return numOf[int64](termOf(&tree.Node{Op: tree.RelatedCount, Left: tree.Argument("fluent.CountOf", relation), Right: tree.AllOf(conds)}))
}
