package autoquery

import (
	"net/http"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// This file is the reads whose rows are not of the endpoint's result type: groups, and rows with counts. Hooks and
// handlers get the chain for the ordinary rows, so what they do to narrow it holds for these too.

// changesRowType reports whether the read is one of those.
func (r *reader) changesRowType() bool { return r.plan.Groups != nil || len(r.plan.Counts) > 0 }

var errOwnRowsOnly = refusal(http.StatusBadRequest, plan.CodeNotAllowed, "this endpoint does not offer groupBy, aggregate or counts in fields")

// complete returns the reader for the rows that the response has.
func (r *reader) complete() (*reader, error) {
	if !r.changesRowType() {
		return r, nil
	}
	built, last := treeOf(r.query), *r
	if len(built.Group) > 0 || built.Having != nil || built.RawSelect != nil {
		return nil, errOwnRowsOnly
	}
	if r.plan.Groups == nil {
		last.query, last.results.into = r.plan.SelectCounts(r.query, len(built.Columns) > 0, r.results.into)
		return &last, nil
	}
	last.results.into = record.Type
	last.query = r.plan.Groups.Apply(matching(r.query)).Skip(built.Skip)
	if built.HasTake {
		last.query = last.query.Take(built.Take)
	}
	return &last, nil
}

// shape returns what to write of each row: the plan's selection, and the relations that hooks have included.
func (r *reader) shape() *render.Shape {
	if r.plan.Groups != nil {
		return r.plan.Groups.Shape()
	}
	r.plan.Selection.AddIncludes(r.plan.Root.Access, treeOf(r.query).Includes)
	shape := r.plan.Selection.Shape()
	if len(r.plan.Counts) > 0 {
		return r.plan.ShapeWithCounts(shape, r.results.into)
	}
	return shape
}
