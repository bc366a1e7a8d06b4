package fluent

import (
	"context"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Assignment gives a column a new value in [Query.Update].
type Assignment struct{ assignment tree.Assignment }

// Set assigns a value to a field of [Fields]. A zero is stored as it is, or as NULL in a nullable nullzero column.
//
//go:noinline
func Set[V any](field *V, value V) Assignment { return fieldTerm("fluent.Set", field).set(value) }

// SetExpr assigns an expression to a field of [Fields]: SetExpr(&t.Plays, Num(&t.Plays).Add(1)).
func SetExpr[V any](field *V, value Operand[V]) Assignment {
	return fieldTerm("fluent.SetExpr", field).assign(nodeOf(value))
}

// Set assigns a value to the column, as in Named("plays").Set(0).
//
//go:noinline
func (e Expr[V]) Set(value V) Assignment { return term(e).set(value) }

//go:noinline
func (t term) set(value any) Assignment {
	n := operandOf(value)
	if n == nil {
		n = &tree.Node{Op: tree.Value, Value: value}
	}
	return t.assign(n)
}

// SetExpr assigns an expression to the column.
//
//go:noinline
func (e Expr[V]) SetExpr(value Operand[V]) Assignment { return term(e).assign(nodeOf(value)) }

//go:noinline
func (t term) assign(value *tree.Node) Assignment {
	return Assignment{tree.Assignment{Column: t.node(), Value: value}}
}

// AllRows lets Update, Delete, ForceDelete and Restore run without a condition. Otherwise they fail with [ErrNoCondition].
// Soft delete and global filters still apply, and do not count as a condition.
//
//go:noinline
func (q Query[T]) AllRows() Query[T] { return Query[T](chain(q).allRows()) }

//go:noinline
func (c chain) allRows() chain {
	c.edit().AllRows = true
	return c
}

// Update changes the query's rows in one statement, and returns how many it found. Their version, if they have one, goes up.
//
//go:noinline
func (q Query[T]) Update(ctx context.Context, assignments ...Assignment) (int64, error) {
	return chain(q).update(ctx, assignments)
}

//go:noinline
func (c chain) update(ctx context.Context, assignments []Assignment) (int64, error) {
	return run.Chain(c).Change(ctx, changeOf(assignments))
}

//go:noinline
func changeOf(assignments []Assignment) compile.Change {
	change := compile.Change{Assignments: make([]tree.Assignment, len(assignments))}
	for i, a := range assignments {
		change.Assignments[i] = a.assignment
	}
	return change
}

// Delete deletes the query's rows, or marks them if the model has soft delete, and returns how many.
//
//go:noinline
func (q Query[T]) Delete(ctx context.Context) (int64, error) {
	return run.Chain(q).Change(ctx, compile.Change{Delete: true})
}

// ForceDelete removes the query's rows for good, soft-deleted ones too, and returns how many. After OnlyDeleted it spares live rows.
//
//go:noinline
func (q Query[T]) ForceDelete(ctx context.Context) (int64, error) {
	return run.Chain(q).Change(ctx, compile.Change{Delete: true, Force: true})
}

// Restore unmarks the soft-deleted rows that match the query, and returns how many.
//
//go:noinline
func (q Query[T]) Restore(ctx context.Context) (int64, error) {
	return run.Chain(q).Change(ctx, compile.Change{Restore: true})
}
