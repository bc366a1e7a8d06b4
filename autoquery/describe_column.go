package autoquery

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// described returns an endpoint's columns, which are the same for every caller.
func (v *view) described(root scope) []apidesc.Column {
	v.describeOnce.Do(func() {
		v.columns = describeColumns(v, root.endpoint.quoteInt64)
		for i, f := range v.fields {
			c := &v.columns[i]
			c.Sortable = f.node != nil && (v.sortKeys == nil || v.sortKeys[f.name])
			for _, op := range f.operators {
				if name := root.argumentFor(target{field: f}, op); name != "" && !root.endpoint.declaredOnly {
					if c.Operators == nil {
						c.Operators = map[string]string{}
					}
					c.Operators[string(op)] = name
				}
			}
		}
	})
	return v.columns
}

// argumentFor returns the usual name of the argument that applies op to t, or "" if no name does.
func (s scope) argumentFor(t target, op Operator) string {
	works := func(name string) bool {
		if reservedNames[names.Fold(name)] != "" || s.view.declaredAs(name) != nil && !s.view.declaredAs(name).inRoute || s.endpoint.ignores(name) {
			return false
		}
		found, meaning, ok := s.resolve(name)
		return ok && found.field == t.field && meaning.Operator == op && meaning.Template == nil && meaning.Format == ""
	}
	if op == Eq && works(t.name()) {
		return t.name()
	}
	for _, c := range s.endpoint.conventions.All() {
		if c.Operator == op && works(c.Around(t.name())) {
			return c.Around(t.name())
		}
	}
	return ""
}

func describeColumns(v *view, quoteInt64 bool) []apidesc.Column {
	columns := make([]apidesc.Column, len(v.fields))
	for i, f := range v.fields {
		t, goType := f.typ, f.goType
		if f.node == nil {
			t = parse.TypeOf(goType, value.KindOf(goType))
		}
		c := apidesc.Column{Name: f.name, Value: describeValue(t, goType, f.tag, quoteInt64)}
		if c.Nullable = f.nullable(); len(f.out.Path) > 1 {
			c.Path = f.out.Path
		}
		if f.column != nil {
			c.SQLType = f.column.SQLType
		}
		columns[i] = c
	}
	return columns
}

var typeNames = map[value.Kind]string{value.Other: "text", value.Uint: "integer"}

// describeValue takes a nil goType for a catalog's column.
func describeValue(t parse.Type, goType reflect.Type, tag reflect.StructTag, quoteInt64 bool) apidesc.Value {
	v := apidesc.Value{Type: cmp.Or(typeNames[t.Kind], t.Kind.String()), Unsigned: t.Kind == value.Uint, Enum: t.Enum}
	if t.ByName() && t.Kind != value.UUID && t.Kind != value.Decimal {
		v.Type = "text"
	}
	switch {
	case goType != nil:
		v.JSON = render.Type(goType, slices.Contains(strings.Split(tag.Get("json"), ",")[1:], "string"), quoteInt64)
	case t.Kind != value.Other:
		v.JSON = render.Type(t.Kind.GoType(), false, quoteInt64)
	}
	return v
}

func (d *declared) describe() apidesc.Argument {
	out, t := apidesc.Argument{Name: d.name, List: d.list || takesList(d.meaning), Or: d.or && d.filters}, d.typ
	if d.target.field != nil {
		if out.Column = d.target.name(); d.index == nil && d.meaning.Format == "" && !parse.MatchesText(d.meaning.Operator) {
			t = d.target.field.typ
		}
	}
	if d.meaning.Template == nil && d.filters {
		out.Operator = string(d.meaning.Operator)
	}
	if d.filters && (&filter{meaning: d.meaning}).isFlag() {
		t = parse.Type{Kind: value.Bool}
	}
	out.Value = describeValue(t, nil, "", false)
	return out
}
