package plan

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/value"
)

// where is a request's conditions, by how they combine: route AND (all of and, OR any of or).
type where struct {
	route []fluent.Cond // from the path, so that no alternative can get around them
	and   []fluent.Cond
	or    []fluent.Cond

	having []fluent.Cond // on groups

	strays []Stray
}

// alternatives is the filters with one prefix such as or2.
type alternatives struct {
	first *filter
	conds []fluent.Cond
}

var errMixedAlternatives = badRequest(CodeNotAllowed, "alternatives must all be on aggregates, or all on rows")

// where parses the values of the set's filters.
func (s *argumentSet) where() (w where) {
	var groups []alternatives
	for _, f := range s.filters {
		if f.isBlank() {
			if f.inRoute { // it would be no filter, and so show every row
				s.problems.add(f.name, errRequired)
			}
			continue
		}
		f.takesStrays = s.takesStrays(f)
		cond, err := f.condition(s.root.Model())
		at := slices.IndexFunc(groups, func(group alternatives) bool { return group.first.group == f.group })
		w.strays = append(w.strays, f.strays...)
		switch {
		case err != nil:
			s.problems.add(f.name, err)
		case f.inRoute:
			w.route = append(w.route, cond)
		case f.group == "":
			w.addFor(f, cond)
		case at < 0:
			groups = append(groups, alternatives{f, []fluent.Cond{cond}})
		case groups[at].first.onGroups != f.onGroups:
			s.problems.add(f.name, errMixedAlternatives)
		default:
			groups[at].conds = append(groups[at].conds, cond)
		}
	}
	for _, group := range groups {
		w.addFor(group.first, fluent.Or(group.conds...))
	}
	return w
}

func (w *where) addFor(f *filter, cond fluent.Cond) {
	if f.onGroups {
		w.having = append(w.having, cond)
	} else {
		w.add(cond, f.or)
	}
}

func (w *where) add(cond fluent.Cond, isAlternative bool) {
	if isAlternative {
		w.or = append(w.or, cond)
	} else {
		w.and = append(w.and, cond)
	}
}

// addKey adds the conditions for the row that an item route names.
func (w *where) addKey(keys []*view.Field, texts []string) error {
	for i, text := range texts {
		if i >= len(keys) || value.CheckText(text) != nil {
			return ErrNoRow
		}
		v, err := keys[i].Type.Parse(text)
		if err != nil {
			return ErrNoRow
		}
		w.route = append(w.route, keys[i].Expr().Eq(v))
	}
	return nil
}

// combined returns conditions that must all hold. On an OR endpoint, a request without any matches no row.
func (w *where) combined(orEndpoint bool) []fluent.Cond {
	switch {
	case len(w.or) > 0 && len(w.and) > 0:
		alternatives := append([]fluent.Cond{fluent.And(w.and...)}, w.or...)
		return append(w.route, fluent.Or(alternatives...))
	case len(w.or) > 0:
		return append(w.route, fluent.Or(w.or...))
	case orEndpoint && len(w.and) == 0 && len(w.route) == 0:
		return []fluent.Cond{fluent.Or()}
	default:
		return append(w.route, w.and...)
	}
}
