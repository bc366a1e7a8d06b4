package plan

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// AllowsCursor reports whether q, which is the read after the hooks, may be paged by cursor and not by offset.
//
// A cursor holds the last row's sort values, and a forged one compares them with values of the sender's choice.
// So each of them must be one that the caller can see anyway.
func (r *Read) AllowsCursor(q *tree.Select) bool {
	isGrouped := len(q.Group) > 0 || q.Having != nil
	if r.Random || r.Groups != nil || r.HasRawSQL() || q.NoTieBreak || isGrouped || !r.tieBreakIsVisible(q) {
		return false
	}
	for _, key := range q.Order {
		if key.Op == tree.Sort {
			key = key.Left
		}
		isRequested := slices.ContainsFunc(r.Order, func(own SortKey) bool { return tree.Column(own.Expr) == key })
		if !isRequested && !r.isShownColumn(q, key) {
			return false
		}
	}
	return true
}

// tieBreakIsVisible reports whether the caller can see what tells q's rows apart.
// For distinct rows that is all their columns. For others it is the primary key, unless a join repeats rows.
func (r *Read) tieBreakIsVisible(q *tree.Select) bool {
	if q.Distinct {
		return r.Distinct && len(q.Columns) == len(r.Selection.columns(true))
	}
	spec := r.Root.Spec
	hookHasJoined := len(q.Joins) > len(spec.Joins)
	joinRepeatsRows := slices.ContainsFunc(spec.Tables[1:], func(t *view.Table) bool { return !t.Single })
	return len(r.Root.View.Keys) > 0 && !hookHasJoined && !joinRepeatsRows
}

// isShownColumn reports whether a hook's sort key is a column of the endpoint's own table that the result shows.
func (r *Read) isShownColumn(q *tree.Select, key *tree.Node) bool {
	c, own := r.ownColumn(q, key), r.Root.Spec.Tables[0]
	return c != nil && slices.ContainsFunc(r.Root.View.Fields, func(f *view.Field) bool { return f.Column == c && f.Table == own })
}

// ownColumn returns the column of the endpoint's own table that a node is sure to stand for, or nil.
func (r *Read) ownColumn(q *tree.Select, n *tree.Node) *model.Column {
	m := r.Root.Spec.Model
	switch n.Op {
	case tree.Field:
		if n.Ref.Root == m.Type && n.Ref.Alias == "" && len(n.Ref.Path) == 0 {
			return m.ColumnAt(n.Ref.Index)
		}
	case tree.Name:
		// If a hook has selected more, the name could be the alias of anything.
		if len(q.Columns) == len(r.Selection.columns(r.selectsByName())) {
			return m.Column(n.Text)
		}
	}
	return nil
}
