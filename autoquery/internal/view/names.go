package view

import (
	"slices"
	"strings"
)

// SharedName is a name in an option that is meant for many endpoints.
type SharedName struct{ Option, Text string }

// MatchSharedNames adds those in the endpoint's options to matches, and sets each that names something here to true.
// It asks for the root scope only if it needs that.
func (s *Spec) MatchSharedNames(matches map[SharedName]bool, root func() Scope) {
	note := func(option string, name Name, isFound func() bool) {
		key := SharedName{option, name.Text}
		if name.Optional && !matches[key] {
			matches[key] = isFound()
		}
	}
	for _, r := range slices.Backward(s.Rules) { // a pattern's columns follow it, and save the search
		note(r.option(), r.Name, func() bool { return r.Column != nil || s.hasFieldFor(r) })
	}
	for _, name := range s.ServerSet {
		note("SetOnCreate or SetOnWrite", name, func() bool { return columnNamed(s.Tables[0].fields(), name.Text) != nil })
	}
	for _, name := range s.Open {
		note("Open", name, func() bool {
			_, err := relationPath(s.Model, name.Text)
			return err == nil
		})
	}
	for _, name := range s.WritableRelations {
		note("WritableRelations", name, func() bool { return checkWritable(s, root().View.Relation(name.Text)) == nil })
	}
	for _, name := range s.SortKeys {
		note("SortKeys", name, func() bool {
			_, found := root().FindAny(name.Text)
			return found || strings.EqualFold(name.Text, RandomOrder)
		})
	}
	for _, name := range s.Searched {
		note("Search or FullTextSearch", name, func() bool {
			_, found := root().Find(name.Text)
			return found
		})
	}
	for _, c := range s.Computed {
		note("Computed", c.Field, func() bool {
			fields, _ := membersOf(s.Result, s.Model)
			return c.fieldAmong(fields) != nil
		})
	}
}

func (r ColumnRule) option() string {
	switch {
	case r.isConditional():
		return "HideUnless"
	case r.Hidden:
		return "Hide"
	}
	return "Operators"
}

func (s *Spec) hasFieldFor(r ColumnRule) bool {
	own, _, _ := s.resultMembers() // Expose has reported any error
	return slices.ContainsFunc(slices.Concat(own, s.tableFields()), r.matches) || slices.ContainsFunc(reachableFields(s.Model), r.matches)
}
