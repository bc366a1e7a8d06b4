package plan

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
)

// planDelete plans an item of a delete, which has a key, filters, or both.
func (p *changePlanner) planDelete(fields []body.Field) (Change, error) {
	byKey := p.request.Key != nil || p.holdsWholeKey(fields)
	if byKey {
		fields = p.takeKeyAndVersion(fields)
	}
	limits := &p.options.Limits
	if len(fields) > limits.Arguments {
		return Change{}, limits.TooManyArguments()
	}
	filters := newArgumentSet(p.root, p.options)
	filters.forDelete = true
	filters.variables = p.request.Variables
	filters.addArguments(pairsOf(fields, limits))
	for _, pair := range filters.reserved {
		filters.problems.add(pair.Name, badRequest(CodeNotAllowed, "a delete does not take it"))
	}
	where := filters.where()
	p.problems = append(p.problems, filters.problems...)
	if byKey {
		if err := p.addRouteValues(); err != nil {
			return Change{}, err
		}
	}
	if err := p.problems.err(); err != nil {
		return Change{}, err
	}
	c := p.change()
	c.Filters = where.combined(false)
	if len(c.Filters) == 0 && c.Key == nil {
		return Change{}, badRequest(CodeRequired, "a delete needs a key or a filter")
	}
	// Hooks find the route's variables in the request struct too. They are Write.Where already, and have been checked.
	variables := argumentSet{root: p.root, options: p.options, args: filters.args}
	variables.addVariables(p.request.Variables)
	c.Args = variables.requestStruct()
	return c, nil
}

// holdsWholeKey reports whether the fields have one value for each column of a visible primary key.
func (p *changePlanner) holdsWholeKey(fields []body.Field) bool {
	for _, in := range p.form.Inputs {
		givesIt := func(f body.Field) bool { return p.form.Input(f.Name) == in && !f.IsArray() }
		if in.Key && !slices.ContainsFunc(fields, givesIt) {
			return false
		}
	}
	return len(p.root.View.Keys) > 0
}

// takeKeyAndVersion takes the fields that are inputs of the delete's form, and returns the others, which are filters.
func (p *changePlanner) takeKeyAndVersion(fields []body.Field) (filters []body.Field) {
	for _, f := range fields {
		switch {
		case p.form.Input(f.Name) == nil, f.IsArray():
			filters = append(filters, f)
		case f.Text == "":
			p.problems.add(f.Name, errEmptyFilter)
		default:
			p.addField(f)
		}
	}
	return filters
}
