package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/value"
)

var operatorsByKind = func() map[value.Kind][]parse.Operator {
	byKind := map[value.Kind][]parse.Operator{}
	for kind := value.Other; kind <= value.Array; kind++ {
		for _, op := range parse.Operators {
			if suits(op, kind) {
				byKind[kind] = append(byKind[kind], op)
			}
		}
	}
	return byKind
}()

func suits(op parse.Operator, kind value.Kind) bool {
	isDocument := kind == value.JSON || kind == value.Array
	switch op {
	case parse.Like, parse.StartsWith, parse.Contains, parse.EndsWith:
		return kind == value.Text || kind == value.UUID || kind == value.Other || isDocument
	case parse.HasAll, parse.HasAny:
		return kind.IsInteger()
	case parse.Gt, parse.Gte, parse.Lt, parse.Lte, parse.Between:
		return !isDocument
	default:
		return true
	}
}

// TypeSuits reports whether an operator makes sense for the field's type, whether or not the options allow it.
func (f *Field) TypeSuits(op parse.Operator) bool {
	return slices.Contains(f.suitableOperators(), op)
}

func (f *Field) suitableOperators() []parse.Operator {
	if c := f.Column; c != nil && f.Type.Kind == value.Decimal && c.TypeIsGuess { // bun keeps it as text, which can be searched too
		return operatorsByKind[value.Text]
	}
	return operatorsByKind[f.Type.Kind]
}

// Override replaces parts of what an argument's name means with explicit settings. An empty setting changes nothing.
func Override(meaning *parse.Convention, op parse.Operator, template, format string) (err error) {
	if op != "" {
		if !slices.Contains(parse.Operators, op) {
			return fmt.Errorf("%q is not an operator", op)
		}
		meaning.Operator = op
		meaning.Template = nil
	}
	if format != "" {
		if !strings.Contains(format, "{}") {
			return fmt.Errorf("the format %q has no {} for the value", format)
		}
		meaning.Format = format
	}
	if template != "" {
		meaning.Template, err = parse.TemplateOf(template)
	}
	return err
}

// TakesList reports whether an argument with this meaning has its value split at commas.
func TakesList(meaning parse.Convention) bool {
	if meaning.Template != nil {
		return meaning.Template.TakesList()
	}
	return parse.TakesList(meaning.Operator)
}

// IsFlag reports whether an argument with this meaning compares with no value, and so takes only true or false.
func IsFlag(meaning parse.Convention) bool {
	if meaning.Template != nil {
		return meaning.Template.Values == 0
	}
	return parse.TestsNull(meaning.Operator)
}
