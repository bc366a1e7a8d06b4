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
		if inc.OrderSide < 0 {
			return 0
		}
		return cmp.Compare(value.OrderOf(children.Sides(a)[inc.OrderSide]), value.OrderOf(children.Sides(b)[inc.OrderSide]))
	}
	groups, groupOf := make([]group, index.len()), make([]int, children.Len())
	inPlace, matched := true, 0
	for i := range groupOf {
		if groupOf[i] = index.find(children.Sides(i), inc.ChildSides); groupOf[i] < 0 {
			continue
		}
		g := &groups[groupOf[i]]
		if g.length == 0 {
			g.start = i
		}
		inPlace = inPlace && g.start+g.length == i && (g.length == 0 || byOrder(i-1, i) <= 0)
		g.length++
		matched++
	}
	if inPlace {
		return groups
	}
	next := 0
	for i := range groups {
		groups[i], next = group{start: next}, next+groups[i].length
	}
	rows := make([]int, matched)
	for i, at := range groupOf {
		if at >= 0 {
			rows[groups[at].start+groups[at].length] = i
			groups[at].length++
		}
	}
	for i := 0; inc.OrderSide >= 0 && i < len(groups); i++ {
		slices.SortFunc(rows[groups[i].start:][:groups[i].length], byOrder)
	}
	children.Arrange(rows)
	return groups
}
