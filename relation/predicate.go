package relation

import (
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// Any holds for a row that has a related row matching all the conditions, or any related row if there are none.
func Any(relation any, conds ...session.Cond) session.Cond {
	return tree.CondOf(&tree.Node{Op: tree.RelatedAny, Left: tree.Argument("relation.Any", relation), Right: tree.AllOf(conds)})
}

// None is the opposite of [Any].
func None(relation any, conds ...session.Cond) session.Cond {
	return tree.CondOf(tree.Negate(tree.NodeOf(Any(relation, conds...))))
}

// All holds for a row whose related rows all match the conditions, and for a row that has none.
// A related row for which a condition is unknown, because of a NULL, does not match.
func All(relation any, conds ...session.Cond) session.Cond {
	return tree.CondOf(&tree.Node{Op: tree.RelatedAll, Left: tree.Argument("relation.All", relation), Right: tree.Conjunction(conds)})
}
