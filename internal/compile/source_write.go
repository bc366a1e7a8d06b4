package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// onTable returns the query for a write to the rows of a union, a recursion or the like: one on the table itself, for the
// rows that have their keys. So the table's filters and policies hold as for any write. Any other query is returned as it is.
func (r *resolver) onTable(q *tree.Select, m *model.Model, change Change) *tree.Select {
	if q.Source == nil && q.Recursion == nil {
		return q
	}
	chosen := *q
	chosen.Deleted = change.Asked
	chosen = *byDefault(&chosen, q.Deleted)
	chosen.AllRows = q.AllRows || q.HasCondition()
	chosen.Action = tree.Read
	r.checkWrite(&chosen, m, change)

	direct := &tree.Select{Model: q.Model, Table: q.Table, Deleted: q.Deleted, Action: q.Action, Extras: &tree.Extras{Lifted: q.Lifted}}
	if q.Deleted == tree.WithoutDeleted && !change.Delete {
		direct.Deleted = tree.WithDeleted // each query inside has chosen for itself
	}
	direct.Where = &tree.Node{Op: tree.KeyIn, Query: &chosen}
	return direct
}

// byDefault gives a choice of deleted rows to each query that has made none. Unlike withDeleted it overrules no query inside,
// which would let ForceDelete take live rows from one that has OnlyDeleted.
func byDefault(q *tree.Select, deleted tree.Deleted) *tree.Select {
	if deleted == tree.WithoutDeleted || q.Deleted != tree.WithoutDeleted {
		return q
	}
	own := *q
	switch {
	case q.Source != nil:
		source := *q.Source
		source.Queries = make([]*tree.Select, len(q.Source.Queries))
		for i, inner := range q.Source.Queries {
			source.Queries[i] = innerByDefault(inner, deleted)
		}
		own.EditExtras().Source = &source
	case q.Recursion != nil: // its steps follow its start
		recursion := *q.Recursion
		recursion.Start = innerByDefault(recursion.Start, deleted)
		own.EditExtras().Recursion = &recursion
	default:
		own.Deleted = deleted
	}
	return &own
}

// innerByDefault adds no deleted rows to a window or a page. They would take the places of live ones, so that
// removing all but the first of each group could remove the only live row.
func innerByDefault(q *tree.Select, deleted tree.Deleted) *tree.Select {
	if deleted == tree.WithDeleted && (q.IsPaged() || mayHaveWindow(q)) {
		return q
	}
	return byDefault(q, deleted)
}

// keyInQuery resolves tree.KeyIn.
func (r *resolver) keyInQuery(q *tree.Select) *ir.Expr {
	root := r.scope.root()
	if len(root.Model.Keys) == 0 {
		r.invalid("a write to the rows of other queries needs a primary key, and %s has none", root.Model.Name)
		return r.failed()
	}
	chosen := *q
	if q.IsPaged() { // as on the table, a page passes over the rows that a rule refuses
		chosen.Action = root.action
	}
	return r.keyIn(root, &chosen)
}

// allowedRows returns a query's condition, narrowed to the rows of its source that the policies let its action touch.
// The tables inside the source are only read.
func (r *resolver) allowedRows(q *tree.Select, m *model.Model) *tree.Node {
	if q.Action == tree.Read || len(r.policiesOf(m)) == 0 {
		return q.Where
	}
	allowed := &tree.Select{Model: q.Model, Table: q.Table, Deleted: tree.WithDeleted, Action: q.Action, Extras: &tree.Extras{Lifted: q.Lifted}}
	return tree.Conjunction([]tree.Cond{tree.CondOf(q.Where), tree.CondOf(&tree.Node{Op: tree.KeyIn, Query: allowed})})
}

// checkTableRows refuses a derived table whose rows cannot be found again in the model's table.
func (r *resolver) checkTableRows(t *table) {
	if t.derived != nil && !t.derived.hasTableRows {
		r.invalid("this needs rows of %s, so each query of %s must read that table and select its primary key", t.Model.Name, t.derived.source.Method)
	}
}
