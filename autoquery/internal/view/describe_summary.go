package view

import "github.com/sesame-orm/sesame/autoquery/internal/apidesc"

// IsFree reports whether nothing of the endpoint's has a name, so that it can have one of the protocol's own meanings.
func (s Scope) IsFree(name string) bool {
	_, _, isColumn := s.Resolve(name)
	s.ForgetDepthError()
	return (!isColumn || s.Spec.DeclaredOnly) && s.View.DeclaredAs(name) == nil && !s.Spec.Ignores(name)
}

// OffersSearch reports whether the argument search looks for words here.
func (s Scope) OffersSearch() bool {
	paths, _ := s.SearchPaths()
	return len(paths) > 0 && s.IsFree(SearchArgument)
}

// OffersGroups reports whether the arguments groupBy and aggregate make groups here.
func (s Scope) OffersGroups() bool { return s.IsFree(GroupByArgument) && s.IsFree(AggregateArgument) }

// DescribeCounts describes the numbers of related rows that the argument fields can ask for.
func (s Scope) DescribeCounts() (all []apidesc.Count) {
	for _, r := range s.View.Relations {
		path, found := s.FindCount(r.Name + "." + countName)
		s.ForgetDepthError()
		if !found || r.Out == nil || len(path.Via) > 0 || s.View.Field(path.ShownName()) != nil {
			continue
		}
		field := path.Name()
		if _, isColumn := s.Find(field); isColumn { // the related rows have one called count
			field = path.ShownName()
		}
		all = append(all, apidesc.Count{Relation: r.Name, Field: field, Name: path.ShownName(), Sortable: s.MaySortBy(path.Name())})
	}
	return all
}
