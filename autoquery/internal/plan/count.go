package plan

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// This file is the numbers of related rows that fields asks for. A struct has no field for them, so they are added to the
// chain only when it runs, after the application's functions have had it.

// selectCount selects the number of related rows that a name in fields stands for.
func (p *readPlanner) selectCount(name string) error {
	r, limits := p.read, &p.options.Limits
	path, found := p.root.FindCount(name)
	switch {
	case !found:
		return p.root.Unknown("field", name, nearestField)
	case len(path.Via) > 0:
		return badRequest(CodeNotAllowed, "only the endpoint's own relations can be counted in fields, and %s is further away", path.Name())
	case p.root.View.Field(path.ShownName()) != nil:
		return badRequest(CodeNotAllowed, "the result has a field called %s already", path.ShownName())
	case slices.ContainsFunc(r.Counts, path.Equal):
		return nil
	case len(r.Counts) >= limits.Includes:
		return limits.TooManyIncludes()
	}
	r.Counts = append(r.Counts, path)
	return nil
}

// countCell is no name that a request can give, so no column's name is taken for it.
func countCell(i int) string { return "count(" + strconv.Itoa(i) + ")" }

// SelectCounts ends a chain's Select with the counts. It returns the type for rows that would otherwise be of type row.
func (r *Read) SelectCounts(q Chain, hasColumns bool, row reflect.Type) (Chain, reflect.Type) {
	if !hasColumns {
		q = q.Select("*")
	}
	for i, path := range r.Counts {
		q = q.Select(path.Expr(r.Root.Model()).As(countCell(i)))
	}
	if row == record.Type {
		return q, row
	}
	return q, scan.WithCounts(row, len(r.Counts))
}

// ShapeWithCounts returns a shape with the counts at its end, for the type of rows from SelectCounts.
func (r *Read) ShapeWithCounts(shape *render.Shape, row reflect.Type) *render.Shape {
	counted := &render.Shape{Members: slices.Clone(shape.Members)}
	for i, path := range r.Counts {
		key := []string{path.ShownName()}
		if row == record.Type {
			counted.Add(render.Cell(countCell(i), key), nil)
		} else {
			counted.Add(render.StructField(row, []int{1 + i}, key), nil)
		}
	}
	return counted
}

func (r *Read) counts(path view.FieldPath) bool { return slices.ContainsFunc(r.Counts, path.Equal) }
