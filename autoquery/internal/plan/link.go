package plan

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

const (
	// longestPlainQuery is the size above which a link's long filters are packed, so that it fits in a header.
	longestPlainQuery = 2 << 10
	// longestFreePosition is the size up to which a cursor does not count against the limits.
	longestFreePosition = 4 << 10
)

// NextQuery returns the query string of the next page: the read's own arguments, with position for its skip and cursor.
func (r *Read) NextQuery(position parse.Pair, limits *Limits) string {
	pairs := make([]parse.Pair, 0, len(r.arguments)+1)
	for _, pair := range r.arguments {
		reserved := view.ReservedName(pair.Name)
		if reserved == "skip" || reserved == "cursor" || pair.Err != nil {
			continue
		}
		if pair.List && reserved == "" {
			pair.Name = r.listName(pair.Name)
		}
		pairs = append(pairs, pair)
	}
	pairs = append(pairs, position)
	query := parse.Join(pairs)
	if len(query) <= min(longestPlainQuery, limits.QueryBytes) {
		return query
	}
	for i, pair := range pairs {
		if r.isFilter(pair.Name) {
			pairs[i].Value = parse.Pack(pair.Value)
		}
	}
	return parse.Join(pairs)
}

// isFilter is false for the arguments that are passed over, which the application's middleware may need to read.
func (r *Read) isFilter(name string) bool {
	if view.ReservedName(name) != "" || r.Root.Spec.Ignores(name) {
		return false
	}
	if _, isForChild := parse.CutWord(name, "include"); isForChild || r.Root.View.DeclaredAs(name) != nil {
		return true
	}
	set := argumentSet{root: r.Root, groups: r.Groups}
	_, found := set.resolve(new(filter), parse.Pair{Name: name})
	_, _, isColumn := r.Root.Resolve(name)
	return found || isColumn
}

// listName respells an argument whose value was a JSON array. In a query string, "id":[1,2] must be idIn=1,2.
func (r *Read) listName(name string) string {
	path, meaning, ok := r.Root.Resolve(name)
	if !ok && r.Root.View.DeclaredAs(name) == nil && slices.Contains(r.listed, name) {
		return name + "In"
	}
	if !ok || r.Root.View.DeclaredAs(name) != nil || view.TakesList(meaning) {
		return name
	}
	if spelt := r.Root.ArgumentFor(path, parse.ForList(meaning.Operator)); spelt != "" {
		return spelt
	}
	return name
}

// CheckQuery holds a query string to the limits. The position that a link adds is free, so that a request
// which is within them has a next page that is too.
func (l *Limits) CheckQuery(query string) error {
	last := strings.LastIndexByte(query, '&')
	position := query[last+1:]
	isPosition := strings.HasPrefix(position, "cursor=") || strings.HasPrefix(position, "skip=")
	if isPosition && len(position) <= longestFreePosition {
		query = query[:max(last, 0)]
	}
	if len(query) > l.QueryBytes {
		return l.QueryTooLong()
	}
	if parse.Count(query) > l.Arguments {
		return l.TooManyArguments()
	}
	return nil
}
