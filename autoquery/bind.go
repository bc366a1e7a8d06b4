package autoquery

import (
	"slices"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/tree"
)

// bound makes conditions hold on a chain that the application's functions have had. An OrWhere there makes all
// that came before it one of two alternatives, and that must not undo a route's variables or its key.
func bound(q chain, conds []fluent.Cond) chain {
	for _, cond := range conds {
		if !requires(treeOf(q).Where, tree.NodeOf(cond)) {
			q = q.Where(cond)
		}
	}
	return q
}

// requires reports whether a condition is among those that where joins by AND.
func requires(where, cond *tree.Node) bool {
	switch {
	case where == cond:
		return true
	case where == nil || where.Op != tree.And:
		return false
	}
	return slices.ContainsFunc(where.Args, func(arg *tree.Node) bool { return requires(arg, cond) })
}
