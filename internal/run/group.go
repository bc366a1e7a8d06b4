package run

import (
	"cmp"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
)

// group is the children of one key: a range of the result.
type group struct{ start, length int }

// groupChildren makes each key's children neighbours, in their order. Mostly they arrive that way.
func groupChildren(children *scan.Result, index *keyIndex, inc *compile.Include) []group {
	byOrder := func(a, b int) int {
		if inc.OrderKey < 0 {
			return 0
		}
		return cmp.Compare(value.OrderOf(children.Keys(a)[inc.OrderKey]), value.OrderOf(children.Keys(b)[inc.OrderKey]))
	}
	groups, groupOf := make([]group, index.len()), make([]int, children.Len())
	inPlace, matched := true, 0
	for i := range groupOf {
		groupOf[i] = index.find(children.Keys(i), inc.ChildKeys)
		if groupOf[i] < 0 {
			continue
		}
		g := &groups[groupOf[i]]
		if g.length == 0 {
			g.start = i
		}
		followsItsGroup := g.start+g.length == i && (g.length == 0 || byOrder(i-1, i) <= 0)
		inPlace = inPlace && followsItsGroup
		g.length++
		matched++
	}
	if inPlace {
		return groups
	}
	next := 0
	for i := range groups {
		length := groups[i].length
		groups[i] = group{start: next}
		next += length
	}
	rows := make([]int, matched)
	for i, at := range groupOf {
		if at >= 0 {
			rows[groups[at].start+groups[at].length] = i
			groups[at].length++
		}
	}
	if inc.OrderKey >= 0 {
		for _, g := range groups {
			slices.SortFunc(rows[g.start:][:g.length], byOrder)
		}
	}
	children.Arrange(rows)
	return groups
}
