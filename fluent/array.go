package fluent

import "github.com/sesame-orm/sesame/internal/tree"

// ArrayExpr is an [Expr] of a PostgreSQL array. Its conditions are an error on other databases.
type ArrayExpr[S ~[]E, E any] struct{ Expr[S] }

// Array is [Col] for a field with bun's array tag.
func Array[S ~[]E, E any](field *S) ArrayExpr[S, E] {
	return ArrayExpr[S, E]{Expr[S](fieldTerm("fluent.Array", field))}
}

// ArrayOf treats a name, a field pointer or an expression as an array of E.
func ArrayOf[E any](column any) ArrayExpr[[]E, E] {
	return ArrayExpr[[]E, E]{columnOf[[]E]("fluent.ArrayOf", column)}
}

// Contains holds if the array has all the elements (@>).
//
//go:noinline
func (e ArrayExpr[S, E]) Contains(elements ...E) Cond {
	return term(e.Expr).list(tree.Contains, boxed(elements))
}

// ContainedBy holds if the array has no other elements (<@).
//
//go:noinline
func (e ArrayExpr[S, E]) ContainedBy(elements ...E) Cond {
	return term(e.Expr).list(tree.ContainedBy, boxed(elements))
}

// Overlaps holds if the array has any of the elements (&&).
//
//go:noinline
func (e ArrayExpr[S, E]) Overlaps(elements ...E) Cond {
	return term(e.Expr).list(tree.Overlaps, boxed(elements))
}
