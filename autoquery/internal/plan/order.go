package plan

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
)

// SortKey is one key of a read's order.
type SortKey struct {
	Path view.FieldPath // has no field for the random order
	Expr fluent.Expr[any]
	Desc bool
}

func (key SortKey) sorted() any {
	if key.Desc {
		return key.Expr.Desc()
	}
	return key.Expr
}

// addSortKeys reads the argument orderBy or orderByDesc. It notes each bad key itself, and returns an error for a bad list.
func (p *readPlanner) addSortKeys(argument, text string) error {
	keys, err := parse.Names(text, p.options.Limits.ListItems)
	for _, key := range keys {
		if p.problems.full() {
			break
		}
		name, reversed := strings.CutPrefix(key, "-")
		desc := argument == "orderByDesc"
		if reversed {
			desc = !desc
		}
		p.problems.add(argument, p.addSortKey(name, desc))
	}
	return err
}

func (p *readPlanner) addSortKey(name string, desc bool) error {
	if p.groups != nil {
		return p.addGroupSortKey(strings.TrimPrefix(name, "+"), desc)
	}
	path, found := p.root.FindAny(strings.TrimPrefix(name, "+"))
	if !found {
		if strings.EqualFold(name, view.RandomOrder) {
			return p.addRandomOrder()
		}
		return p.root.UnknownColumn(name)
	}
	r, limits := p.read, &p.options.Limits
	switch {
	case !p.root.MaySortBy(path.Name()):
		return notASortKey(path.Name())
	case path.ToMany():
		return badRequest(CodeNotAllowed, "%s has many values for each row, so it cannot be a sort key", path.Name())
	case len(r.Order) >= limits.Arguments:
		return limits.TooManyArguments()
	}
	if slices.ContainsFunc(r.Order, func(earlier SortKey) bool { return earlier.Path.Equal(path) }) {
		return nil
	}
	key := SortKey{Path: path, Expr: path.Expr(p.root.Model()), Desc: desc}
	if len(path.Keys) > 0 { // a value inside a document sorts as the number or the string that it is
		r.Order = append(r.Order, SortKey{Path: path, Expr: view.KeyAs[float64](path, p.root.Model()), Desc: desc})
		key.Expr = view.KeyAs[string](path, p.root.Model())
	}
	if key.mayRepeatLongValue() {
		p.longSortKeys++
	}
	if p.longSortKeys > mostLongSortKeys {
		return badRequest(CodeLimit, "the limit on sort keys of text through relations is %d", mostLongSortKeys)
	}
	r.Order = append(r.Order, key)
	return nil
}

// mostLongSortKeys bounds one row, which a driver reads whole before its bytes can be counted. Each sort key is read
// beside the row, and any number of paths can lead to one long value.
const mostLongSortKeys = 8

func (key SortKey) mayRepeatLongValue() bool {
	return len(key.Path.Via)+len(key.Path.Keys) > 0 && !hasFixedSize(key.Path.Field.Type.Kind)
}

func (p *readPlanner) addRandomOrder() error {
	if !p.root.MaySortBy(view.RandomOrder) {
		return notASortKey(view.RandomOrder)
	}
	r := p.read
	if !r.Random {
		r.Random = true
		r.Order = append(r.Order, SortKey{Expr: fluent.ColOf[any](fluent.Random())})
	}
	return nil
}

func notASortKey(name string) error {
	return badRequest(CodeNotAllowed, "%s is not one of the sort keys that are allowed", name)
}
