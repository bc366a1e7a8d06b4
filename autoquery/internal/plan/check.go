package plan

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
)

// checkDistinct refuses sort keys, aggregates and includes that need a column which distinct rows do not hold.
func (p *readPlanner) checkDistinct() {
	r := p.read
	if !r.Distinct {
		return
	}
	selection := r.Selection
	if len(r.Counts) > 0 && !selection.all && len(selection.fields) == 0 {
		p.problems.add("fields", badRequest(CodeNotAllowed, "DISTINCT needs a column beside a count; use groupBy=%s", r.Counts[0].Name()))
	}
	if slices.ContainsFunc(r.Order, func(key SortKey) bool { return !selection.holds(key.Path) && !r.counts(key.Path) }) {
		p.problems.add("orderBy", badRequest(CodeNotAllowed, "with DISTINCT, each sort key must be one of the fields"))
	}
	if slices.ContainsFunc(r.Aggregates, func(a Aggregate) bool { return a.path.Field != nil && !selection.holds(a.path) }) {
		p.problems.add("include", badRequest(CodeNotAllowed, "with DISTINCT, an aggregate's column must be one of the fields"))
	}
	for _, child := range selection.children {
		link, _ := child.relation.Source.Link() // a broken relation is never selected
		for _, key := range link.From {
			if !selection.holdsColumn(key) {
				p.problems.add("fields", badRequest(CodeNotAllowed, "with DISTINCT, %s loads only if its key is one of the fields", child.relation.Name))
			}
		}
	}
}

// holds reports whether a path is one of the selection's own fields.
func (s *Selection) holds(path view.FieldPath) bool {
	if path.Field == nil || len(path.Via) > 0 || len(path.Keys) > 0 {
		return false
	}
	return s.all && path.Field.Out != nil || slices.Contains(s.fields, path.Field)
}

func (s *Selection) holdsColumn(c *model.Column) bool {
	return s.all || slices.ContainsFunc(s.fields, func(f *view.Field) bool { return f.Column == c })
}

// mostJoins leaves room for an endpoint's own tables under MySQL's limit of 61.
const mostJoins = 48

// checkJoins refuses a read whose paths need more joins than every database takes.
func (p *readPlanner) checkJoins() error {
	var joins []string
	for _, f := range p.filters {
		joins = append(joins, f.path.Joins()...)
	}
	for _, path := range p.joined {
		joins = append(joins, path.Joins()...)
	}
	for _, key := range p.read.Order {
		joins = append(joins, key.Path.Joins()...)
	}
	for _, a := range p.read.Aggregates {
		joins = append(joins, a.path.Joins()...)
	}
	slices.Sort(joins)
	if len(slices.Compact(joins)) > mostJoins {
		return badRequest(CodeLimit, "the limit on to-one relations in one query is %d", mostJoins)
	}
	return nil
}
