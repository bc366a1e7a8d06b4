package autoquery

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/relation"
)

// target is a field, with the relations that lead to it.
type target struct {
	field *field
	path  []*edge
}

func (t target) name() string { return scope{path: t.path}.prefix() + t.field.name }

func relationNames(path []*edge) []string {
	all := make([]string, len(path))
	for i, e := range path {
		all[i] = e.relation.Name
	}
	return all
}

// lastToMany returns how many steps of the path there are up to and including its last to-many relation.
func (t target) lastToMany() int {
	for i, e := range slices.Backward(t.path) {
		if e.relation.ToMany() {
			return i + 1
		}
	}
	return 0
}

// expr returns the target as an expression on the rows after its last to-many relation, or else on root's.
func (t target) expr(root *model.Model) fluent.Expr[any] {
	n := t.lastToMany()
	if n == len(t.path) {
		return exprOf(t.field.node)
	}
	if n > 0 {
		link, _ := t.path[n-1].relation.Link() // follow has checked it
		root = link.Target
	}
	return exprOf((&table{root: root.Type}).node(relationNames(t.path[n:]), t.field.column))
}

// within turns a condition on expr into one on the endpoint's rows.
func (t target) within(cond fluent.Cond) fluent.Cond {
	if n := t.lastToMany(); n > 0 {
		return relation.Any(strings.Join(relationNames(t.path[:n]), "."), cond)
	}
	return cond
}
