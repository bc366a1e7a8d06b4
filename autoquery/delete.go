package autoquery

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
)

// parseDelete reads a delete's key, or its filters.
func (w *writer) parseDelete(fields []body.Field) (*change, error) {
	f := w.root.view.forms[Delete]
	c := &change{request: w.Request, form: f, given: map[*input]any{}}
	s := sorter{root: w.root, request: w.newQueryArgs(), strict: true}
	byKey := w.key != nil || w.endpoint.keyed && !slices.ContainsFunc(f.inputs, func(in *input) bool {
		return in.key && !slices.ContainsFunc(fields, func(field body.Field) bool { return f.input(field.Name) == in && !field.IsArray() })
	})
	var filters []body.Field
	for _, field := range fields {
		if in := f.input(field.Name); in == nil || !byKey || field.IsArray() {
			filters = append(filters, field)
		} else if field.Text == "" {
			s.problems.add(field.Name, badRequest(codeRequired, "a delete takes no empty filter"))
		} else {
			w.addField(c, field, &s.problems)
		}
	}
	if len(filters) > w.endpoint.limits.Arguments {
		return nil, w.endpoint.limits.tooManyArguments()
	}
	s.addAll(nil, w.pairsOf(filters))
	for _, pair := range s.reserved {
		s.problems.add(pair.Name, badRequest(codeNotAllowed, "a delete does not take it"))
	}
	conds := s.conditions()
	if byKey {
		if err := w.addRouteValues(c, &s.problems); err != nil {
			return nil, err
		}
		c.sortValues(w.endpoint.model)
	}
	if err := s.problems.err(); err != nil {
		return nil, err
	}
	if c.filters = conds.combined(false); len(c.filters) == 0 && c.key == nil {
		return nil, badRequest(codeRequired, "a delete needs a key or a filter")
	}
	if s.request.IsValid() {
		w.fillVariables(s.request)
		c.request.Args = s.request.Interface()
	}
	return c, nil
}
