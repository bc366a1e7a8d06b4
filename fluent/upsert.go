package fluent

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// OnConflictSet makes [Query.Upsert] change the row that it finds by these assignments, in place of overwriting it.
// Columns that Select names are still overwritten. It adds to an earlier OnConflictSet.
//
// A column in an expression is the stored row's, as it was before the upsert. [Excluded] reads the row that was given.
//
//go:noinline
func OnConflictSet[T any](q Query[T], set ...Assignment) Query[T] {
	return Query[T](chain(q).onConflictSet(set))
}

//go:noinline
func (c chain) onConflictSet(set []Assignment) chain {
	t := c.edit()
	if len(set) == 0 {
		t.Fail(fault.Invalid("OnConflictSet needs at least one assignment; to leave the stored row alone, use InsertNew"))
	}
	extras := t.EditExtras()
	extras.ConflictSet = slices.Clip(extras.ConflictSet)
	for _, a := range set {
		extras.ConflictSet = append(extras.ConflictSet, a.assignment)
	}
	return c
}

// Excluded is a column of the row that an upsert would have inserted, for an assignment in [OnConflictSet].
//
//go:noinline
func Excluded[V any](field *V) Expr[V] {
	return Expr[V](fieldTerm("fluent.Excluded", field).unary(tree.Excluded))
}

// ExcludedOf is [Excluded] for a column's name, with the type V as in [ColOf].
func ExcludedOf[V any](column any) Expr[V] {
	return Expr[V](termOf(tree.Argument("fluent.ExcludedOf", column)).unary(tree.Excluded))
}

// OnConflictWhere tells [Query.Upsert] that the unique index of [Query.OnConflict] is a partial one with this condition.
// The upsert then finds only a row that meets it, and simply inserts one that does not. The condition reads the table's own columns.
//
//go:noinline
func OnConflictWhere[T any](q Query[T], cond Cond) Query[T] {
	return Query[T](chain(q).onConflictWhere(cond))
}

//go:noinline
func (c chain) onConflictWhere(cond Cond) chain {
	extras := c.edit().EditExtras()
	extras.ConflictWhere = tree.Combine(tree.And, extras.ConflictWhere, tree.NodeOf(cond))
	return c
}
