package view

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/value"
)

// DescribeColumns describes the columns of an endpoint, whose root scope s is. The caller owns the slice.
func (s Scope) DescribeColumns() []apidesc.Column {
	v := s.View
	v.describeOnce.Do(func() { // they are the same for every caller
		v.described = describeFields(v.Fields, s.Spec.QuoteInt64)
		for i, f := range v.Fields {
			v.described[i].Sortable = f.HasValue() && v.MaySortBy(f.Name)
			v.described[i].Operators = s.argumentsFor(f)
		}
	})
	return slices.Clone(v.described)
}

// argumentsFor maps each operator that an undeclared argument can apply to f to that argument's name.
func (s Scope) argumentsFor(f *Field) (byOperator map[string]string) {
	if s.Spec.DeclaredOnly {
		return nil
	}
	for _, op := range f.Operators {
		name := s.ArgumentFor(FieldPath{Field: f}, op)
		if name == "" {
			continue
		}
		if byOperator == nil {
			byOperator = map[string]string{}
		}
		byOperator[string(op)] = name
	}
	return byOperator
}

func describeFields(fields []*Field, quoteInt64 bool) []apidesc.Column {
	columns := make([]apidesc.Column, len(fields))
	for i, f := range fields {
		t := f.Type
		if !f.HasValue() {
			t = parse.TypeOf(f.goType, value.KindOf(f.goType))
		}
		c := apidesc.Column{Name: f.Name, Value: describeValue(t, f.goType, f.tag, quoteInt64)}
		c.Nullable = f.nullable()
		if len(f.Out.Path) > 1 {
			c.Path = f.Out.Path
		}
		if f.Column != nil {
			c.SQLType = f.Column.SQLType
			c.Stamp = f.Column.IsStamp()
		}
		columns[i] = c
	}
	return columns
}

var typeNames = map[value.Kind]string{value.Other: "text", value.Uint: "integer"}

// describeValue takes a nil goType for a catalog's column.
func describeValue(t parse.Type, goType reflect.Type, tag reflect.StructTag, quoteInt64 bool) apidesc.Value {
	v := apidesc.Value{Type: cmp.Or(typeNames[t.Kind], t.Kind.String()), Unsigned: t.Kind == value.Uint, Enum: enumNames(t)}
	if t.ByName() && t.Kind != value.UUID && t.Kind != value.Decimal {
		v.Type = "text"
	}
	switch {
	case goType != nil:
		jsonOptions := strings.Split(tag.Get("json"), ",")[1:]
		v.JSON = render.Type(goType, slices.Contains(jsonOptions, "string"), quoteInt64)
	case t.Kind != value.Other:
		v.JSON = render.Type(t.Kind.GoType(), false, quoteInt64)
	}
	return v
}

// DescribeVariables describes the variables of the endpoint's route.
func (s Scope) DescribeVariables() (variables []apidesc.Argument) {
	for _, name := range s.Spec.Variables {
		variable := apidesc.Argument{Value: apidesc.Value{Type: "text"}}
		if d := s.View.DeclaredAs(name); d != nil {
			variable = d.describe()
		}
		variable.Name = name
		variables = append(variables, variable)
	}
	return variables
}

// DescribeArguments describes the endpoint's declared arguments.
func (s Scope) DescribeArguments() (arguments []apidesc.Argument) {
	for _, d := range s.View.Declared {
		if !d.InRoute && ReservedName(d.Name) == "" && s.Offers(d) {
			arguments = append(arguments, d.describe())
		}
	}
	return arguments
}

func (d *Declared) describe() apidesc.Argument {
	out := apidesc.Argument{Name: d.Name, List: d.List || TakesList(d.Meaning), Or: d.Or && d.Filters}
	out.TakesPrefix = d.TakesPrefix()
	out.Value = describeValue(d.valueType(), nil, "", false)
	if d.Path.Field != nil {
		out.Column = d.Path.Name()
	}
	if d.Filters && d.Meaning.Template == nil {
		out.Operator = string(d.Meaning.Operator)
	}
	return out
}

// TakesPrefix reports whether the argument may follow or. and not. One of a request struct may not, since hooks read it.
func (d *Declared) TakesPrefix() bool { return d.Filters && !d.InRoute && d.Index == nil }

// valueType returns the type of what a client sends for the argument.
func (d *Declared) valueType() parse.Type {
	takesText := d.Meaning.Format != "" || parse.MatchesText(d.Meaning.Operator)
	switch {
	case d.Filters && IsFlag(d.Meaning):
		return parse.Type{Kind: value.Bool}
	case d.Path.Field != nil && d.Index == nil && !takesText:
		return d.Path.Field.Type
	default:
		return d.Type
	}
}

// DescribeForm describes the fields of a write. In columns, which come from DescribeColumns, it marks those it writes.
func (s Scope) DescribeForm(action Action, columns []apidesc.Column) []apidesc.Field {
	fields := []apidesc.Field{}
	for _, in := range s.View.inputsOf(action) {
		if !in.IsWrittenBy(action) {
			continue
		}
		f := apidesc.Field{
			Name: in.Name, Path: in.path, Value: describeValue(in.Type, in.GoType, in.tag, s.Spec.QuoteInt64),
			Required: in.Required && action != Delete && !s.routeGives(in), Key: in.Key, Version: in.Version,
		}
		f.Nullable = in.Nullable()
		fields = append(fields, f)

		i := slices.IndexFunc(s.View.Fields, func(shown *Field) bool { return shown.Column == in.Column })
		if in.Column == nil || in.Key || in.Version || i < 0 {
			continue
		}
		columns[i].Writable = true
		if f.Required && action == Create {
			columns[i].Required = true
		}
	}
	return fields
}

// inputsOf returns those of an action's form. A save has those of both its forms, and requires what both do.
func (v *View) inputsOf(action Action) []*Input {
	form, forNewRow := v.Forms[action], v.NewRowForm
	if action != Save || forNewRow == nil {
		return form.Inputs
	}
	var inputs []*Input
	for _, in := range slices.Concat(form.Inputs, forNewRow.Inputs) {
		if slices.ContainsFunc(inputs, func(earlier *Input) bool { return earlier.Name == in.Name }) {
			continue
		}
		either := *in
		either.Required = form.requires(in.Name) && forNewRow.requires(in.Name)
		inputs = append(inputs, &either)
	}
	return inputs
}

func (f *Form) requires(name string) bool {
	in := f.Input(name)
	return in != nil && in.Required
}

// routeGives reports whether a variable of the route is for the input's column.
func (s Scope) routeGives(in *Input) bool {
	return slices.ContainsFunc(s.Spec.Variables, func(name string) bool {
		d := s.View.DeclaredAs(name)
		return d != nil && d.Path.Field != nil && d.Path.Field.Column == in.Column
	})
}
