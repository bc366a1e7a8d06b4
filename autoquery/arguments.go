package autoquery

import (
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// reservedNames maps folded names to their usual spelling.
var reservedNames = map[string]string{
	"skip": "skip", "take": "take", "orderby": "orderBy", "orderbydesc": "orderByDesc", "fields": "fields",
	"include": "include", "cursor": "cursor", "format": "format", "jsconfig": "jsconfig",
}

// sorter sorts a request's arguments into reserved ones and filters, and notes each bad one.
type sorter struct {
	root    scope
	request reflect.Value // points to the request struct, if there is one
	// strict is for a delete, where an argument that is passed over would widen it.
	strict bool

	reserved []parse.Pair // with the usual spelling of each name
	filters  []*filter
	problems problems
}

func (s *sorter) addAll(variables, pairs []parse.Pair) {
	for _, pair := range variables {
		s.problems.add(pair.Name, s.add(pair, true))
	}
	for _, pair := range pairs {
		s.problems.add(pair.Name, s.add(pair, false))
	}
}

func (s *sorter) add(pair parse.Pair, inRoute bool) error {
	e := s.root.endpoint
	d, reserved := s.root.view.declaredAs(pair.Name), reservedNames[names.Fold(pair.Name)]
	switch {
	case pair.Name == "_", d == nil && e.ignores(pair.Name):
		return nil
	case pair.Err != nil && (d != nil || reserved != "" || !isTracking(pair.Name) && !errors.Is(pair.Err, errObject)):
		return pair.Err
	case reserved != "":
		pair.Name = reserved
		s.reserved = append(s.reserved, pair)
		if d != nil && pair.Value != "" {
			_ = d.fill(s.request, []string{pair.Value}) // the plan reports a bad value
		}
		return nil
	case isRawArgument(pair.Name):
		if !e.rawSQL {
			return s.passOver(badRequest(codeUnknown, "raw SQL arguments are off"))
		}
		pair.Name = strings.ToLower(pair.Name)
		s.reserved = append(s.reserved, pair)
		return pair.Err
	case d != nil:
		return s.addFilter(&filter{name: pair.Name, target: d.target, meaning: d.meaning, declared: d, or: d.or, binding: inRoute}, pair)
	}
	return s.addUndeclared(pair)
}

func isTracking(name string) bool { return len(name) > 4 && strings.EqualFold(name[:4], "utm_") }

func (s *sorter) addUndeclared(pair parse.Pair) error {
	e := s.root.endpoint
	f, found, name := &filter{name: pair.Name, or: e.or}, false, pair.Name
	if !e.declaredOnly {
		f.target, f.meaning, found = s.root.resolve(name)
		if column, op, text, ok := parse.CutComparison(name); !found && ok && pair.Value == "" {
			f.target, found = s.root.Find(column)
			name, f.name, f.meaning, pair.Value = column, column, parse.Convention{Operator: op}, text
		}
	}
	switch {
	case !found && isTracking(name):
		return nil
	case !found:
		return s.passOver(s.root.unknownAs("argument", name, s.nearest))
	case pair.Err != nil:
		return pair.Err
	}
	s.root.tooDeep = false
	if err := f.target.field.allows(f.meaning); err != nil {
		return err
	}
	return s.addFilter(f, pair)
}

func (f *field) allows(meaning parse.Convention) error {
	switch op := meaning.Operator; {
	case meaning.Template != nil && !f.narrowed, meaning.Template == nil && slices.Contains(f.operators, op):
		return nil
	case meaning.Template != nil, slices.Contains(operatorsByKind[f.typ.Kind], op):
		return badRequest(codeNotAllowed, "that operator is not allowed on %s, which allows %v", f.name, f.operators)
	default:
		return badRequest(codeNotAllowed, "%s does not apply to %s, which is of type %s", op, f.name, f.typ.Kind)
	}
}

// passOver drops the error for an unknown name where Compatible says so.
func (s *sorter) passOver(err error) error {
	if told, ok := errors.AsType[*Error](err); ok && told.Code == codeUnknown && s.root.endpoint.compatible && !s.strict {
		return nil
	}
	return err
}

func (s *sorter) nearest(end scope, name string) string {
	if s.root.endpoint.compatible && !s.strict {
		return ""
	}
	var others []string
	if len(end.path) == 0 {
		others = slices.Sorted(maps.Values(reservedNames))
		for _, d := range end.view.declared {
			others = append(others, d.name)
		}
	}
	if s.root.endpoint.declaredOnly {
		return names.Nearest(name, others)
	}
	if len(end.view.keys) == 1 {
		others = append(others, "ids")
	}
	return s.root.endpoint.conventions.Suggest(name, end.columnNames(), others)
}

func (s *sorter) addFilter(f *filter, pair parse.Pair) (err error) {
	limits := &s.root.endpoint.limits
	if pair.List && f.meaning.Template == nil {
		f.meaning.Operator = parse.ForList(f.meaning.Operator)
		if f.declared == nil {
			err = f.target.field.allows(f.meaning)
		}
	}
	list := takesList(f.meaning) || f.declared != nil && f.declared.list
	switch {
	case err != nil:
	case list:
		f.items, err = parse.List(pair.Value, limits.ListItems)
	case pair.List:
		err = errors.New("it takes one value, not an array")
	case pair.Value != "":
		f.items = []string{pair.Value}
	}
	if errors.Is(err, parse.ErrListTooLong) {
		return limits.listTooLong()
	}
	if err == nil && f.declared != nil {
		err = f.declared.fill(s.request, f.items)
	}
	switch {
	case err != nil:
		return err
	case s.strict && len(f.items) == 0 && !f.isFlag():
		return badRequest(codeRequired, "a delete takes no empty filter")
	case f.declared != nil && !f.declared.filters:
		return nil
	}
	if i := slices.IndexFunc(s.filters, f.continues); list && i >= 0 {
		if s.filters[i].items = append(s.filters[i].items, f.items...); len(s.filters[i].items) > limits.ListItems {
			return limits.listTooLong()
		}
		return nil
	}
	s.filters = append(s.filters, f)
	return nil
}

// conditions parses the filters' values.
func (s *sorter) conditions() (all conditions) {
	for _, f := range s.filters {
		cond, ok, err := f.condition(s.root.view.model)
		if s.problems.add(f.name, err); ok {
			all.add(f, cond)
		}
	}
	return all
}

// keyConditions returns the conditions for the row that an item route names. A key that cannot be parsed names none.
func (s scope) keyConditions(key []string) ([]fluent.Cond, error) {
	conds := make([]fluent.Cond, len(key))
	for i, text := range key {
		if i >= len(s.view.keys) || value.CheckText(text) != nil {
			return nil, errNoRow
		}
		v, err := s.view.keys[i].typ.Parse(text)
		if err != nil {
			return nil, errNoRow
		}
		conds[i] = exprOf(s.view.keys[i].node).Eq(v)
	}
	return conds, nil
}
