package autoquery

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// filter is one argument on its way to a condition. A repeated list argument is one filter.
type filter struct {
	name     string
	target   target
	meaning  parse.Convention
	declared *declared
	or       bool
	binding  bool // from the route, so that no OR escapes it
	items    []string
}

func (f *filter) continues(earlier *filter) bool {
	if f.binding || earlier.binding || f.declared != earlier.declared || f.target.field != earlier.target.field ||
		f.meaning != earlier.meaning && (f.meaning.Template != nil || f.meaning.Operator != earlier.meaning.Operator) ||
		!slices.Equal(f.target.path, earlier.target.path) {
		return false
	}
	if f.meaning.Template != nil {
		return f.meaning.Template.Values == parse.AnyNumber || len(earlier.items) < f.meaning.Template.Values
	}
	return f.meaning.Operator != Between || len(earlier.items) < 2
}

// condition returns the filter's condition, or false if an empty value makes it no filter.
func (f *filter) condition(root *model.Model) (cond fluent.Cond, ok bool, err error) {
	var subject fluent.Expr[any]
	if f.target.field != nil {
		subject = f.target.expr(root)
	}
	op, template := f.meaning.Operator, f.meaning.Template
	switch {
	case f.isFlag():
		cond, err = f.flag(subject)
	case len(f.items) == 0 && (f.declared != nil && !f.declared.inRoute || template != nil || op != Eq && op != Ne):
		return cond, false, nil
	case len(f.items) == 0:
		cond = compare(subject, op, []any{nil})
	case template != nil:
		cond, err = f.fillTemplate(subject)
	case parse.MatchesText(op):
		cond, err = matchText(fluent.TextOf(subject), op, f.formatted(f.items[0]))
	case op == Between && len(f.items) != 2:
		err = fmt.Errorf("it takes two values, not %d", len(f.items))
	default:
		var values []any
		if values, err = f.values(f.target.field.typ); err == nil {
			cond = compare(subject, op, values)
		}
	}
	return f.target.within(cond), err == nil, err
}

func (f *filter) isFlag() bool {
	if template := f.meaning.Template; template != nil {
		return template.Values == 0
	}
	return parse.TestsNull(f.meaning.Operator)
}

// flag is for a condition that takes no value. False reverses it.
func (f *filter) flag(subject fluent.Expr[any]) (cond fluent.Cond, err error) {
	wanted := true
	if len(f.items) > 0 {
		wanted, err = parse.Bool(f.items[0])
	}
	switch {
	case f.meaning.Template != nil:
		text, bound, _ := f.meaning.Template.Fill(subject, nil)
		if cond = fluent.SQL(text, bound...); !wanted {
			cond = fluent.Not(cond)
		}
	case wanted == (f.meaning.Operator == IsNull):
		cond = subject.IsNull()
	default:
		cond = subject.IsNotNull()
	}
	return cond, err
}

func (f *filter) formatted(item string) string {
	if f.meaning.Format == "" {
		return item
	}
	return strings.ReplaceAll(f.meaning.Format, "{}", item)
}

func (f *filter) values(t parse.Type) ([]any, error) {
	values := make([]any, len(f.items))
	for i, item := range f.items {
		var err error
		if values[i], err = t.Parse(f.formatted(item)); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// fillTemplate reads values by their declared type, since a template may compare them with anything.
func (f *filter) fillTemplate(subject fluent.Expr[any]) (fluent.Cond, error) {
	t := parse.Type{Kind: value.Text}
	switch {
	case f.meaning.Format != "":
	case f.declared != nil && f.declared.index != nil:
		t = f.declared.typ
	case f.target.field != nil:
		t = f.target.field.typ
	}
	values, err := f.values(t)
	if err != nil {
		return fluent.Cond{}, err
	}
	text, bound, err := f.meaning.Template.Fill(subject, values)
	return fluent.SQL(text, bound...), err
}

func compare(subject fluent.Expr[any], op Operator, values []any) fluent.Cond {
	switch op {
	case Ne:
		return subject.Ne(values[0])
	case Gt:
		return subject.Gt(values[0])
	case Gte:
		return subject.Gte(values[0])
	case Lt:
		return subject.Lt(values[0])
	case Lte:
		return subject.Lte(values[0])
	case In:
		return subject.In(values...)
	case NotIn:
		return subject.NotIn(values...)
	case Between:
		return subject.Between(values[0], values[len(values)-1])
	case HasAll:
		return fluent.NumOf[any](subject).HasAll(values[0])
	case HasAny:
		return fluent.NumOf[any](subject).HasAny(values[0])
	default:
		return subject.Eq(values[0])
	}
}

// longestPattern is the chain's own limit on text that is matched in any case.
const longestPattern = 1000

func matchText(subject fluent.TextExpr[string], op Operator, text string) (fluent.Cond, error) {
	if utf8.RuneCountInString(text) > longestPattern {
		return fluent.Cond{}, fmt.Errorf("the text to match may have %d characters", longestPattern)
	}
	switch op {
	case StartsWith:
		return subject.StartsWithFold(text), nil
	case Contains:
		return subject.ContainsFold(text), nil
	case EndsWith:
		return subject.EndsWithFold(text), nil
	default:
		if backslashes := len(text) - len(strings.TrimRight(text, `\`)); backslashes%2 == 1 {
			return fluent.Cond{}, errors.New(`the pattern ends with a lone \; write \\ for a backslash`)
		}
		return subject.LikeFold(text), nil
	}
}

// conditions is a request's filters, by how they combine.
type conditions struct{ binding, all, alternatives []fluent.Cond }

func (c *conditions) add(f *filter, cond fluent.Cond) {
	switch {
	case f.binding:
		c.binding = append(c.binding, cond)
	case f.or:
		c.alternatives = append(c.alternatives, cond)
	default:
		c.all = append(c.all, cond)
	}
}

// combined returns binding AND (all OR each alternative).
func (c *conditions) combined(orEndpoint bool) []fluent.Cond {
	switch {
	case len(c.alternatives) > 0 && len(c.all) > 0:
		return append(c.binding, fluent.Or(append([]fluent.Cond{fluent.And(c.all...)}, c.alternatives...)...))
	case len(c.alternatives) > 0, orEndpoint && len(c.all)+len(c.binding) == 0:
		return append(c.binding, fluent.Or(c.alternatives...))
	}
	return append(c.binding, c.all...)
}
