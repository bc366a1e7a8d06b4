package view

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
)

// Argument is a declared argument as the application gives it. It has the fields of autoquery.Argument.
type Argument struct {
	Name     string
	Field    string
	Column   string
	Operator parse.Operator
	Template string
	Format   string
	Or       bool
	And      bool
	NoFilter bool
}

// declaration is an argument before its names are resolved.
type declaration struct {
	Argument
	structField *parse.RequestField // nil unless it is a field of the request struct
}

// declarations returns the fields of the request struct, as the Arguments option changes them, and then its others.
func (o *Options) declarations() ([]declaration, error) {
	all, err := o.structDeclarations()
	if err != nil {
		return nil, err
	}
	for _, a := range o.Arguments {
		wanted := names.Fold(a.codeName())
		i := slices.IndexFunc(all, func(d declaration) bool { return names.Fold(d.Field) == wanted || names.Fold(d.Name) == wanted })
		switch {
		case i >= 0:
			all[i].Argument = all[i].changedBy(a)
		case a.Field != "":
			return nil, fmt.Errorf("the request struct has no field %q", a.Field)
		case wanted == "":
			return nil, errors.New("an argument needs a name")
		default:
			all = append(all, declaration{Argument: a})
		}
	}
	return all, nil
}

func (o *Options) structDeclarations() ([]declaration, error) {
	if o.Request == nil {
		return nil, nil
	}
	fields, err := parse.RequestFields(o.Request)
	if err != nil {
		return nil, err
	}
	all := make([]declaration, len(fields))
	for i, f := range fields {
		tag := f.Settings
		all[i] = declaration{structField: &f, Argument: Argument{
			Name: f.Wire, Field: f.Name, Column: tag.Column, Operator: tag.Operator, Template: tag.Template, Format: tag.Format,
			Or: tag.Or, And: tag.And, NoFilter: tag.NoFilter,
		}}
	}
	return all, nil
}

// codeName returns the name of the argument's struct field, or else its own.
func (a Argument) codeName() string { return cmp.Or(a.Field, a.Name) }

// changedBy returns a with the settings that change has.
func (a Argument) changedBy(change Argument) Argument {
	return Argument{
		Name:     cmp.Or(change.Name, a.Name),
		Field:    a.Field,
		Column:   cmp.Or(change.Column, a.Column),
		Operator: cmp.Or(change.Operator, a.Operator),
		Template: cmp.Or(change.Template, a.Template),
		Format:   cmp.Or(change.Format, a.Format),
		Or:       change.Or || a.Or && !change.And,
		And:      change.And || a.And && !change.Or,
		NoFilter: change.NoFilter || a.NoFilter,
	}
}
