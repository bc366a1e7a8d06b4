package fluent

import (
	"context"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Assignment gives a column a new value in [Query.Update].
type Assignment struct{ assignment tree.Assignment }

// Set assigns a value to a field of [Fields]. A zero is stored as it is, or as NULL in a nullable nullzero column.
func Set[V any](field *V, value V) Assignment { return fieldOf("fluent.Set", field).Set(value) }

// SetExpr assigns an expression to a field of [Fields]: SetExpr(&t.Plays, Num(&t.Plays).Add(1)).
func SetExpr[V any](field *V, value Operand[V]) Assignment {
	return fieldOf("fluent.SetExpr", field).SetExpr(value)
}

// Set assigns a value to the column, as in Named("plays").Set(0).
func (e Expr[V]) Set(value V) Assignment {
	n := operandOf(value)
	if n == nil {
		n = &tree.Node{Op: tree.Value, Value: value}
	}
	return Assignment{tree.Assignment{Column: e.node(), Value: n}}
}

// SetExpr assigns an expression to the column.
func (e Expr[V]) SetExpr(value Operand[V]) Assignment {
	return Assignment{tree.Assignment{Column: e.node(), Value: nodeOf(value)}}
}

// AllRows lets Update, Delete, ForceDelete and Restore run without a condition. Otherwise they fail with [ErrNoCondition].
// Soft delete and global filters still apply, and do not count as a condition.
func (q Query[T]) AllRows() Query[T] {
	q.edit().AllRows = true
	return q
}

// Update changes the query's rows in one statement, and returns how many it found. Their version, if they have one, goes up.
func (q Query[T]) Update(ctx context.Context, assignments ...Assignment) (int64, error) {
	change := compile.Change{Assignments: make([]tree.Assignment, len(assignments))}
	for i, a := range assignments {
		change.Assignments[i] = a.assignment
	}
	return q.change(ctx, change)
}

// Delete deletes the query's rows, or marks them if the model has soft delete, and returns how many.
func (q Query[T]) Delete(ctx context.Context) (int64, error) {
	return q.change(ctx, compile.Change{Delete: true})
}

// ForceDelete removes the query's rows for good, soft-deleted ones too, and returns how many. After OnlyDeleted it spares live rows.
func (q Query[T]) ForceDelete(ctx context.Context) (int64, error) {
	return q.change(ctx, compile.Change{Delete: true, Force: true})
}

// Restore unmarks the soft-deleted rows that match the query, and returns how many.
func (q Query[T]) Restore(ctx context.Context) (int64, error) {
	return q.change(ctx, compile.Change{Restore: true})
}

func (q Query[T]) change(ctx context.Context, change compile.Change) (int64, error) {
	r, err := q.start(ctx)
	if err != nil {
		return 0, err
	}
	defer r.End()
	return r.Change(change)
}
