package plan

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// isBlank reports whether an empty value makes the argument no filter, as an empty box in a search form should.
// An empty value for a column's own name, or for its "not equal", is a test for NULL instead.
func (f *filter) isBlank() bool {
	if len(f.items) > 0 || view.IsFlag(f.meaning) {
		return false
	}
	isDeclared := f.declared != nil && !f.declared.InRoute
	testsEquality := f.meaning.Template == nil && (f.meaning.Operator == parse.Eq || f.meaning.Operator == parse.Ne)
	return isDeclared || !testsEquality
}

// condition parses the filter's values, and returns its condition on the rows of root.
func (f *filter) condition(root *model.Model) (fluent.Cond, error) {
	var cond fluent.Cond
	var err error
	switch {
	case f.searched != nil:
		cond = f.searchCondition(root)
	case len(f.path.Keys) > 0:
		cond, err = f.keyCondition(root)
	case f.path.Field != nil:
		cond, err = f.conditionOn(f.path.Expr(root))
	default:
		cond, err = f.conditionOn(fluent.Expr[any]{})
	}
	cond = f.path.Within(cond)
	if f.negated {
		return f.opposite(cond, root), err
	}
	return cond, err
}

// opposite returns the condition for all the other rows. SQL's NOT would also leave out those where a NULL is compared.
func (f *filter) opposite(cond fluent.Cond, root *model.Model) fluent.Cond {
	if f.path.ToMany() || f.searched != nil || !f.path.MayBeNull(root) && f.meaning.Template == nil {
		return fluent.Not(cond)
	}
	return fluent.Bool(cond).Eq(false)
}

func (f *filter) conditionOn(subject fluent.Expr[any]) (fluent.Cond, error) {
	op := f.meaning.Operator
	switch {
	case view.IsFlag(f.meaning):
		return f.flag(subject)
	case len(f.items) == 0:
		return compare(subject, op, []any{nil}), nil
	case f.meaning.Template != nil:
		return f.fillTemplate(subject)
	case parse.MatchesText(op):
		return matchText(fluent.TextOf(subject), op, f.formatted(f.items[0]))
	case op == parse.Between && len(f.items) != 2:
		return fluent.Cond{}, fmt.Errorf("it takes two values, not %d", len(f.items))
	case f.isLoose():
		return f.looseCondition(subject)
	}
	values, err := f.values(f.path.Field.Type)
	if err != nil {
		return fluent.Cond{}, err
	}
	return compare(subject, op, values), nil
}

// flag is for a condition that compares with no value. The value false reverses it.
func (f *filter) flag(subject fluent.Expr[any]) (cond fluent.Cond, err error) {
	wanted := true
	if len(f.items) > 0 {
		wanted, err = parse.Bool(f.items[0])
		if err != nil {
			return cond, err
		}
	}
	if template := f.meaning.Template; template != nil {
		text, bound, _ := template.Fill(subject, nil) // it takes no values, so none can be missing
		cond = fluent.SQL(text, bound...)
		if !wanted {
			cond = fluent.Not(cond)
		}
		return cond, nil
	}
	wantsNull := wanted == (f.meaning.Operator == parse.IsNull)
	if wantsNull {
		return subject.IsNull(), nil
	}
	return subject.IsNotNull(), nil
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
		v, err := t.Parse(f.formatted(item))
		if err != nil {
			return nil, err
		}
		values[i] = v
	}
	return values, nil
}

func (f *filter) fillTemplate(subject fluent.Expr[any]) (fluent.Cond, error) {
	values, err := f.values(f.templateType())
	if err != nil {
		return fluent.Cond{}, err
	}
	text, bound, err := f.meaning.Template.Fill(subject, values)
	return fluent.SQL(text, bound...), err
}

// templateType prefers the declared type to the column's, since a template may compare its values with anything.
func (f *filter) templateType() parse.Type {
	switch {
	case f.meaning.Format != "":
		return parse.Type{Kind: value.Text}
	case f.declared != nil && f.declared.Index != nil:
		return f.declared.Type
	case f.path.Field != nil:
		return f.path.Field.Type
	default:
		return parse.Type{Kind: value.Text}
	}
}

func compare(subject fluent.Expr[any], op parse.Operator, values []any) fluent.Cond {
	switch op {
	case parse.Ne:
		return subject.Ne(values[0])
	case parse.Gt:
		return subject.Gt(values[0])
	case parse.Gte:
		return subject.Gte(values[0])
	case parse.Lt:
		return subject.Lt(values[0])
	case parse.Lte:
		return subject.Lte(values[0])
	case parse.In:
		return subject.In(values...)
	case parse.NotIn:
		return subject.NotIn(values...)
	case parse.Between:
		return subject.Between(values[0], values[len(values)-1])
	case parse.HasAll:
		return fluent.NumOf[any](subject).HasAll(values[0])
	case parse.HasAny:
		return fluent.NumOf[any](subject).HasAny(values[0])
	default:
		return subject.Eq(values[0])
	}
}

// longestPattern is the chain's own limit on text that is matched in any case.
const longestPattern = 1000

func matchText(subject fluent.TextExpr[string], op parse.Operator, text string) (fluent.Cond, error) {
	if utf8.RuneCountInString(text) > longestPattern {
		return fluent.Cond{}, fmt.Errorf("the text to match may have %d characters", longestPattern)
	}
	switch op {
	case parse.StartsWith:
		return subject.StartsWithFold(text), nil
	case parse.Contains:
		return subject.ContainsFold(text), nil
	case parse.EndsWith:
		return subject.EndsWithFold(text), nil
	}
	trailingBackslashes := len(text) - len(strings.TrimRight(text, `\`))
	if trailingBackslashes%2 == 1 {
		return fluent.Cond{}, errors.New(`the pattern ends with a lone \; write \\ for a backslash`)
	}
	return subject.LikeFold(text), nil
}
