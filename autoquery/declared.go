package autoquery

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// declared is an argument of a request struct, of the Arguments option or of the route.
type declared struct {
	name    string
	folded  []string
	target  target // has no field for an argument without a column
	meaning parse.Convention
	or      bool
	filters bool
	inRoute bool

	// For a field of the request struct.
	index  []int
	goType reflect.Type
	typ    parse.Type // of the field, or of its items
	list   bool
}

func (v *view) declaredAs(name string) *declared {
	if len(v.declared) == 0 {
		return nil
	}
	folded := names.Fold(name)
	for spelling := range 2 {
		if i := slices.IndexFunc(v.declared, func(d *declared) bool { return d.folded[spelling] == folded }); i >= 0 {
			return v.declared[i]
		}
	}
	return nil
}

// declaration is an argument before its names are resolved.
type declaration struct {
	Argument
	field *parse.RequestField
}

func (e *endpoint) declarations() ([]declaration, error) {
	var all []declaration
	if e.request != nil {
		fields, err := parse.RequestFields(e.request)
		if err != nil {
			return nil, err
		}
		for _, f := range fields {
			tag := f.Settings
			all = append(all, declaration{Argument{
				f.Wire, f.Name, tag.Column, tag.Operator, tag.Template, tag.Format, tag.Or, tag.And, tag.NoFilter,
			}, &f})
		}
	}
	for _, a := range e.arguments {
		wanted := names.Fold(cmp.Or(a.Field, a.Name))
		i := slices.IndexFunc(all, func(d declaration) bool { return names.Fold(d.Field) == wanted || names.Fold(d.Name) == wanted })
		switch {
		case i >= 0:
			d := &all[i].Argument
			*d = Argument{
				cmp.Or(a.Name, d.Name), d.Field, cmp.Or(a.Column, d.Column), cmp.Or(a.Operator, d.Operator), cmp.Or(a.Template, d.Template),
				cmp.Or(a.Format, d.Format), a.Or || d.Or && !a.And, a.And || d.And && !a.Or, a.NoFilter || d.NoFilter,
			}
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

func (e *endpoint) declare(root scope) ([]*declared, error) {
	declarations, err := e.declarations()
	if err != nil {
		return nil, err
	}
	known := new(view)
	for _, declaration := range declarations {
		d, err := e.resolveDeclared(root, declaration, e.compatible)
		if other := known.declaredAs(declaration.Name); err == nil && other != nil && other.folded[0] == d.folded[0] {
			err = errors.New("it is declared twice")
		}
		if err != nil {
			return nil, fmt.Errorf("the argument %s: %w", declaration.Name, err)
		}
		known.declared = append(known.declared, d)
	}
	for _, name := range e.variables {
		if known.declaredAs(name) != nil || e.ignores(name) {
			continue
		}
		d, err := e.resolveDeclared(root, declaration{Argument: Argument{Name: name}}, false)
		if err != nil {
			return nil, fmt.Errorf("the route's variable {%s}: %w", name, err)
		}
		d.inRoute, known.declared = true, append(known.declared, d)
	}
	return known.declared, nil
}

func (e *endpoint) resolveDeclared(root scope, a declaration, mayLackColumn bool) (*declared, error) {
	d := &declared{name: a.Name, folded: []string{names.Fold(a.Name), names.Fold(cmp.Or(a.Field, a.Name))}, or: a.Or || e.or && !a.And}
	if a.field != nil {
		d.setField(a.field)
	}
	if a.NoFilter || reservedNames[d.folded[0]] != "" {
		return d, nil
	}
	var found bool
	for _, name := range [...]string{a.Field, a.Name} {
		if !found && name != "" {
			d.target, d.meaning, found = root.resolve(name)
		}
	}
	if a.Column != "" {
		// The application's own path need not be open to clients. Table.Field means the joined table.
		anywhere := root
		anywhere.open = openAll
		if d.target, found = root.Find(strings.ReplaceAll(a.Column, ".", "")); !found || d.target.field.table == e.from[0] {
			if t, ok := anywhere.Find(a.Column); ok {
				d.target, found = t, true
			}
		}
		if !found {
			return nil, root.unknown(a.Column)
		}
		if d.meaning.Operator == "" && d.meaning.Template == nil {
			d.meaning = e.conventions.OfName(cmp.Or(a.Field, a.Name))
		}
	}
	if err := applyMeaning(&d.meaning, a.Operator, a.Template, a.Format); err != nil {
		return nil, err
	}
	if d.list {
		d.meaning.Operator = parse.ForList(d.meaning.Operator)
	}
	switch template := d.meaning.Template; {
	case !found && (template == nil || template.UsesField):
		if d.target = (target{}); mayLackColumn && template == nil {
			return d, nil
		}
		return nil, fmt.Errorf("%w (name its column, or mark it nofilter)", root.unknown(cmp.Or(a.Field, a.Name)))
	case !found:
		d.target = target{}
	case template == nil && !slices.Contains(operatorsByKind[d.target.field.typ.Kind], d.meaning.Operator):
		return nil, fmt.Errorf("%s does not apply to %s, which is of type %s", d.meaning.Operator, d.target.name(), d.target.field.typ.Kind)
	}
	if d.filters = true; d.list && !takesList(d.meaning) {
		return nil, errors.New("it is a list, and its operator or template takes one value")
	}
	return d, nil
}

func (d *declared) setField(f *parse.RequestField) {
	d.index, d.goType = f.Index, f.Type
	t := value.Indirect(f.Type)
	if t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8 { // bytes, unless each is an enum
		d.list = parse.TypeOf(t.Elem(), value.Uint).ByName() && !parse.TypeOf(t, value.Bytes).ByName()
	} else {
		d.list = t.Kind() == reflect.Slice && value.KindOf(t) == value.JSON
	}
	if d.list {
		t = t.Elem()
	}
	d.typ = parse.TypeOf(t, value.KindOf(t))
}

// applyMeaning overrides what a name means with explicit settings.
func applyMeaning(meaning *parse.Convention, op Operator, template, format string) (err error) {
	if op != "" {
		if !slices.Contains(parse.Operators, op) {
			return fmt.Errorf("%q is not an operator", op)
		}
		meaning.Operator, meaning.Template = op, nil
	}
	if format != "" {
		if meaning.Format = format; !strings.Contains(format, "{}") {
			return fmt.Errorf("the format %q has no {} for the value", format)
		}
	}
	if template != "" {
		meaning.Template, err = parse.ParseTemplate(template)
	}
	return err
}

func takesList(meaning parse.Convention) bool {
	if meaning.Template != nil {
		return meaning.Template.TakesList()
	}
	return parse.TakesList(meaning.Operator)
}

// fill stores an argument's items in the request struct.
func (d *declared) fill(request reflect.Value, items []string) error {
	if d.index == nil || len(items) == 0 {
		return nil
	}
	held := fields.At(request.Elem(), d.index)
	if !d.list && d.typ.Kind == value.Text && !d.typ.ByName() {
		if len(items) > 1 {
			items = []string{parse.JoinList(items)}
		}
	}
	if d.list && held.Kind() == reflect.Pointer {
		if held.IsNil() {
			held.Set(reflect.New(held.Type().Elem()))
		}
		held = held.Elem()
	}
	for _, item := range items {
		v, err := d.typ.Parse(item)
		if err != nil {
			return err
		}
		into := held
		if d.list {
			held.Set(reflect.Append(held, reflect.Zero(held.Type().Elem())))
			into = held.Index(held.Len() - 1)
		}
		if err := value.Assign(into, v); err != nil {
			return err
		}
	}
	return nil
}
