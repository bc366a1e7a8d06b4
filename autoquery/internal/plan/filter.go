package plan

import (
	"errors"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// filter is an argument whose name is resolved, and whose values are still text.
// A list argument that is repeated is one filter.
type filter struct {
	name     string
	path     view.FieldPath
	meaning  parse.Convention
	declared *view.Declared // nil for an undeclared argument
	or       bool
	inRoute  bool // a variable of the route gave it
	items    []string
	text     string // the value as it was sent

	group    string // the prefix that it shares with its alternatives, or ""
	negated  bool
	onGroups bool // it tests an aggregate
	// literal is the key of a document that its whole name would be; see view.Scope.ResolveKey.
	literal *view.FieldPath
	// searched is set, in place of path, for the argument search.
	searched  []view.FieldPath
	isIndexed bool

	takesStrays bool
	strays      []Stray // set by condition
}

var errEmptyFilter = badRequest(CodeRequired, "a delete takes no empty filter")

// addFilter gives f the value of its argument, and adds it to the set.
func (s *argumentSet) addFilter(f *filter, pair parse.Pair) error {
	if pair.List && f.meaning.Affix == "" && f.meaning.Operator == parse.Eq {
		s.listed = append(s.listed, s.prefix+f.name)
	}
	if f.searched != nil {
		pair.Value = strings.TrimSpace(pair.Value)
		if err := s.countWords(f, pair.Value); err != nil {
			return err
		}
	}
	if err := f.setItems(pair, &s.options.Limits); err != nil {
		return err
	}
	if f.declared != nil {
		if err := fillField(s.args, f.declared, f.items); err != nil {
			return err
		}
	}
	if s.forDelete && len(f.items) == 0 && !view.IsFlag(f.meaning) {
		return errEmptyFilter
	}
	if f.declared != nil && !f.declared.Filters {
		return nil
	}
	i := slices.IndexFunc(s.filters, f.continues)
	if i < 0 {
		s.filters = append(s.filters, f)
		return nil
	}
	earlier := s.filters[i]
	earlier.items = append(earlier.items, f.items...)
	if len(earlier.items) > s.options.Limits.ListItems {
		return s.options.Limits.ListTooLong()
	}
	return nil
}

// setItems splits the argument's value into items. A JSON array also turns an operator such as Eq into In.
func (f *filter) setItems(pair parse.Pair, limits *Limits) (err error) {
	f.text = pair.Value
	if pair.List && f.meaning.Template == nil && f.searched == nil {
		f.meaning.Operator = parse.ForList(f.meaning.Operator)
		if err := f.checkAllowed(); err != nil {
			return err
		}
	}
	switch {
	case f.takesList():
		f.items, err = parse.List(pair.Value, limits.ListItems)
	case pair.List:
		err = errors.New("it takes one value, not an array")
	case pair.Value != "":
		f.items = []string{pair.Value}
	}
	if errors.Is(err, parse.ErrListTooLong) {
		return limits.ListTooLong()
	}
	return err
}

func (f *filter) takesList() bool {
	return view.TakesList(f.meaning) || f.declared != nil && f.declared.List
}

// opposites keeps the prefix not from standing in for an operator that an option has taken away.
var opposites = map[parse.Operator]parse.Operator{
	parse.Eq: parse.Ne, parse.Ne: parse.Eq, parse.In: parse.NotIn, parse.NotIn: parse.In,
	parse.Gt: parse.Lte, parse.Lte: parse.Gt, parse.Lt: parse.Gte, parse.Gte: parse.Lt,
}

// checkAllowed refuses a comparison that the field does not allow. What the application has declared is always allowed.
func (f *filter) checkAllowed() error {
	if f.declared != nil || f.searched != nil {
		return nil
	}
	field, op := f.path.Field, f.meaning.Operator
	hasTemplate := f.meaning.Template != nil
	opposite, hasOpposite := opposites[op]
	switch {
	case f.negated && field.Narrowed && hasOpposite && f.path.Allows(op) && !f.path.Allows(opposite):
		return badRequest(CodeNotAllowed, "its opposite is %s, and %s allows %v", opposite, field.Name, field.Operators)
	case hasTemplate && !field.Narrowed, !hasTemplate && f.path.Allows(op):
		return nil
	case hasTemplate, field.TypeSuits(op):
		return badRequest(CodeNotAllowed, "that operator is not allowed on %s, which allows %v", field.Name, field.Operators)
	default:
		return badRequest(CodeNotAllowed, "%s does not apply to %s, which is of type %s", op, field.Name, field.Type.Kind)
	}
}

// continues reports whether f repeats an earlier list argument, as the second of ids=1&ids=2 does.
func (f *filter) continues(earlier *filter) bool {
	if !f.takesList() || f.inRoute || earlier.inRoute {
		return false
	}
	if f.declared != earlier.declared || !f.path.Equal(earlier.path) || f.group != earlier.group || f.negated != earlier.negated {
		return false
	}
	if template := f.meaning.Template; template != nil {
		hasRoom := template.Values == parse.AnyNumber || len(earlier.items) < template.Values
		return f.meaning == earlier.meaning && hasRoom
	}
	hasRoom := f.meaning.Operator != parse.Between || len(earlier.items) < 2
	return f.meaning.Operator == earlier.meaning.Operator && hasRoom
}
