package plan

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/value"
)

// A SQLite column may hold a value of any type. This file lets a filter find each row by what the row shows.

// Stray is a filter's value that is not of its column's type. It is a mistake unless one of the read's rows has it.
type Stray struct {
	Cond    fluent.Cond // that a row has it
	problem FieldProblem
}

// StrayProblems returns what is wrong with the read's strays, if they are mistakes.
func (r *Read) StrayProblems() Problems {
	var problems Problems
	for _, stray := range r.Strays {
		problems.add(stray.problem.Field, stray.problem.Err)
	}
	return problems
}

// mostLooseItems is the longest list whose other forms are looked for, since each takes parameters of its own.
const mostLooseItems = 32

// isLoose reports whether the filter tests such a column for equality.
func (f *filter) isLoose() bool {
	if f.searched != nil || f.path.Field == nil || len(f.path.Keys) > 0 {
		return false
	}
	column, op := f.path.Field.Column, parse.ForList(f.meaning.Operator)
	testsEquality := f.meaning.Template == nil && f.meaning.Format == "" && (op == parse.In || op == parse.NotIn)
	return column != nil && column.Loose && testsEquality && len(f.items) <= mostLooseItems
}

func (f *filter) mayFindStrays() bool {
	return f.isLoose() && parse.ForList(f.meaning.Operator) == parse.In
}

// looseCondition is compare for such a column.
func (f *filter) looseCondition(subject fluent.Expr[any]) (fluent.Cond, error) {
	t := f.path.Field.Type
	var values []any
	var damaged []fluent.Cond
	for _, item := range f.items {
		asDamaged := damagedTextShownAs(subject, item)
		damaged = append(damaged, asDamaged...)
		v, err := t.Parse(item)
		err = cmp.Or(value.CheckText(item), err)
		switch {
		case err == nil:
			values = append(values, v)
			values = append(values, exactly(value.AlsoShownAs(item, v, t.Kind))...)
		case f.takesStrays && f.mayFindStrays():
			forms := exactly(value.StraysShownAs(item))
			values = append(values, forms...)
			hasIt := fluent.Or(append(asDamaged, subject.In(forms...))...)
			f.strays = append(f.strays, Stray{Cond: f.path.Within(hasIt), problem: FieldProblem{Field: f.name, Err: err}})
		default:
			return fluent.Cond{}, err
		}
	}
	op := f.meaning.Operator
	if len(values) > 1 {
		op = parse.ForList(op)
	}
	cond := compare(subject, op, values)
	if len(damaged) > 0 && f.mayFindStrays() {
		cond = fluent.Or(append(damaged, cond)...)
	}
	return cond, nil
}

var likeEscapes = strings.NewReplacer(`\`, `\\`, "%", `\%`, "_", `\_`)

// damagedTextShownAs returns the condition, if one is needed, for text that is not UTF-8. A response shows a broken
// character as U+FFFD, and so does SQLite read it when it matches a pattern.
func damagedTextShownAs(subject fluent.Expr[any], text string) []fluent.Cond {
	if value.CheckText(text) != nil || !strings.ContainsRune(text, utf8.RuneError) || len(text) > longestPattern {
		return nil
	}
	return []fluent.Cond{fluent.TextOf(subject).Like(likeEscapes.Replace(text))}
}

func exactly(stored []any) []any {
	values := make([]any, len(stored))
	for i, v := range stored {
		values[i] = value.Exact{Stored: v}
	}
	return values
}
