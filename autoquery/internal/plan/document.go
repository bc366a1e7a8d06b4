package plan

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
)

// This file is the filters on a value inside a JSON column. Neither a URL nor the column says what type that has.

// keyCondition is conditionOn for such a value.
func (f *filter) keyCondition(root *model.Model) (fluent.Cond, error) {
	cond, err := f.compareKey(root)
	if f.literal != nil && f.text != "" && f.literal.Allows(parse.Eq) {
		lacksIt := f.literal.Expr(root).IsNull() // a document that has the whole name as a key is judged by that alone
		cond = fluent.Or(fluent.And(lacksIt, cond), keyIsAmong(*f.literal, root, []string{f.text}))
	}
	return cond, err
}

func (f *filter) compareKey(root *model.Model) (fluent.Cond, error) {
	op, anyValue := f.meaning.Operator, f.path.Expr(root)
	switch {
	case view.IsFlag(f.meaning):
		return f.flag(anyValue)
	case len(f.items) == 0:
		return compare(anyValue, op, []any{nil}), nil
	case parse.MatchesText(op):
		return matchText(fluent.TextOf(view.KeyAs[string](f.path, root)), op, f.items[0])
	case op == parse.Eq, op == parse.In:
		return keyIsAmong(f.path, root, f.items), nil
	case op == parse.Ne, op == parse.NotIn:
		return fluent.And(anyValue.IsNotNull(), fluent.Bool(keyIsAmong(f.path, root, f.items)).Eq(false)), nil
	case op == parse.Between && len(f.items) != 2:
		return fluent.Cond{}, fmt.Errorf("it takes two values, not %d", len(f.items))
	}
	var numbers []any
	for _, item := range f.items {
		if number, isNumber := jsonNumber(item); isNumber {
			numbers = append(numbers, number)
		}
	}
	if len(numbers) == len(f.items) {
		return compare(view.KeyAs[float64](f.path, root), op, numbers), nil
	}
	return compare(view.KeyAs[string](f.path, root), op, formsOf(f.items).texts), nil
}

// keyIsAmong finds each item as a string, and also as the number or the boolean that it spells.
func keyIsAmong(path view.FieldPath, root *model.Model, items []string) fluent.Cond {
	forms := formsOf(items)
	conds := []fluent.Cond{view.KeyAs[string](path, root).In(forms.texts...)}
	if len(forms.numbers) > 0 {
		conds = append(conds, view.KeyAs[float64](path, root).In(forms.numbers...))
	}
	if len(forms.large) > 0 {
		conds = append(conds, view.KeyAs[int64](path, root).In(forms.large...))
	}
	if len(forms.flags) > 0 {
		conds = append(conds, view.KeyAs[bool](path, root).In(forms.flags...))
	}
	return fluent.Or(conds...)
}

// forms is the JSON values that some texts spell. Large is the integers that a float would round.
type forms struct{ texts, numbers, large, flags []any }

func formsOf(items []string) (f forms) {
	for _, item := range items {
		f.texts = append(f.texts, item)
		whole, err := strconv.ParseInt(item, 10, 64)
		number, isNumber := jsonNumber(item)
		switch {
		case item == "true", item == "false":
			f.flags = append(f.flags, item == "true")
		case err == nil && math.Abs(number) >= 1<<53:
			f.large = append(f.large, whole)
		case isNumber:
			f.numbers = append(f.numbers, number)
		}
	}
	return f
}

func jsonNumber(text string) (float64, bool) {
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil && json.Valid([]byte(text))
}
