package relation

import (
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

type handle = tree.IncludeHandle

// Spec is a relation to include, with options. It is immutable: each method returns a new one.
type Spec struct{ handle }

// Of starts the spec of a relation. For a path, the options apply to its last relation.
func Of(relation any) Spec { return Spec{tree.HoldInclude(tree.IncludeOf("relation.Of", relation))} }

func (s Spec) with(change func(*tree.Select)) Spec {
	include := tree.HeldInclude(s.handle)
	q := *include.Query
	change(&q)
	include.Query = &q
	return Spec{tree.HoldInclude(include)}
}

// Where loads only the related rows that match. It removes no parent.
func (s Spec) Where(conds ...session.Cond) Spec {
	return s.with(func(q *tree.Select) { q.Where = tree.Combine(tree.And, q.Where, tree.AllOf(conds)) })
}

// OrderBy orders each parent's rows, with keys as for a query. The primary key comes last, and is the default.
func (s Spec) OrderBy(keys ...any) Spec {
	return s.with(func(q *tree.Select) { q.AddOrder(keys, false) })
}

// OrderByDesc is OrderBy with each key reversed.
func (s Spec) OrderByDesc(keys ...any) Spec {
	return s.with(func(q *tree.Select) { q.AddOrder(keys, true) })
}

// Select fills only these columns. The keys that match rows to parents are read anyway.
func (s Spec) Select(columns ...any) Spec {
	return s.with(func(q *tree.Select) { q.Columns = tree.Arguments("Select", q.Columns, columns) })
}

// Skip leaves out the first n rows of each parent.
func (s Spec) Skip(n int) Spec { return s.with(func(q *tree.Select) { q.SetSkip(n) }) }

// Take loads at most n rows for each parent.
func (s Spec) Take(n int) Spec { return s.with(func(q *tree.Select) { q.SetTake(n) }) }

// Include loads relations of the related rows.
func (s Spec) Include(relations ...any) Spec {
	return s.with(func(q *tree.Select) { q.AddIncludes(relations) })
}

// ThenInclude loads relations one level below the relation that was named last.
func (s Spec) ThenInclude(relations ...any) Spec {
	return s.with(func(q *tree.Select) {
		if len(q.Includes) == 0 {
			q.AddIncludes(relations)
		} else {
			q.ThenInclude(relations)
		}
	})
}

// WithDeleted also loads soft-deleted rows, at this level only. Global filters still apply.
func (s Spec) WithDeleted() Spec {
	return s.with(func(q *tree.Select) { q.Deleted = tree.WithDeleted })
}

// OnlyDeleted loads only soft-deleted rows, at this level only.
func (s Spec) OnlyDeleted() Spec {
	return s.with(func(q *tree.Select) { q.Deleted = tree.OnlyDeleted })
}
