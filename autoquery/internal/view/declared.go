package view

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// Declared is an argument of a request struct, of the Arguments option or of the route.
type Declared struct {
	Name    string
	Path    FieldPath // has no field for an argument without a column
	Meaning parse.Convention
	Or      bool
	Filters bool // it adds a condition
	InRoute bool // only a variable of the route declares it

	// For a field of the request struct.
	Index []int
	Type  parse.Type // of the field, or of its items
	List  bool

	foldedName, foldedField string
}

// means reports whether two views have the same filter for an argument. Either may lack it.
func (d *Declared) means(other *Declared) bool {
	if d == nil || other == nil {
		return d == other
	}
	if d.Path.Field == nil || other.Path.Field == nil {
		return d.Path.Field == other.Path.Field
	}
	return d.Path.Name() == other.Path.Name()
}

// DeclaredAs finds a declared argument by its name, or else by that of its struct field. It returns nil if there is none.
func (v *View) DeclaredAs(name string) *Declared { return declaredAs(v.Declared, name) }

func declaredAs(all []*Declared, name string) *Declared {
	if len(all) == 0 {
		return nil
	}
	folded := names.Fold(name)
	if d := first(all, func(d *Declared) bool { return d.foldedName == folded }); d != nil {
		return d
	}
	return first(all, func(d *Declared) bool { return d.foldedField == folded })
}

// declare resolves the declared arguments, and then the route's variables that are not among them.
func declare(root Scope) ([]*Declared, error) {
	spec := root.Spec
	declarations, err := spec.declarations()
	if err != nil {
		return nil, err
	}
	var all []*Declared
	for _, a := range declarations {
		d, err := a.resolve(root, spec.Compatible)
		if err != nil && root.View.conceals {
			continue
		}
		if err != nil {
			return nil, fmt.Errorf("the argument %s: %w", a.Name, err)
		}
		if slices.ContainsFunc(all, func(other *Declared) bool { return other.foldedName == d.foldedName }) {
			return nil, fmt.Errorf("the argument %s: it is declared twice", a.Name)
		}
		all = append(all, d)
	}
	for _, name := range spec.Variables {
		if declaredAs(all, name) != nil || spec.Ignores(name) {
			continue
		}
		d, err := declaration{Argument: Argument{Name: name}}.resolve(root, false)
		if err != nil {
			return nil, fmt.Errorf("the route's variable {%s}: %w", name, err)
		}
		d.InRoute = true
		all = append(all, d)
	}
	return all, nil
}

// resolve finds the argument's column and comparison. With mayLackColumn, one that has no column is no filter.
func (a declaration) resolve(root Scope, mayLackColumn bool) (*Declared, error) {
	d := &Declared{Name: a.Name, Or: a.Or || root.Spec.Or && !a.And, foldedName: names.Fold(a.Name), foldedField: names.Fold(a.codeName())}
	if a.structField != nil {
		d.setStructField(a.structField)
	}
	if a.NoFilter || ReservedName(a.Name) != "" {
		return d, nil
	}
	if err := a.resolveMeaning(root, d); err != nil {
		return nil, err
	}
	field, template := d.Path.Field, d.Meaning.Template
	switch {
	case field == nil && template == nil && mayLackColumn:
		return d, nil
	case field == nil && (template == nil || template.UsesField):
		return nil, fmt.Errorf("%w (name its column, or mark it nofilter)", root.UnknownColumn(a.codeName()))
	case template == nil && !field.TypeSuits(d.Meaning.Operator):
		return nil, fmt.Errorf("%s does not apply to %s, which is of type %s", d.Meaning.Operator, d.Path.Name(), field.Type.Kind)
	case d.List && !TakesList(d.Meaning):
		return nil, errors.New("it is a list, and its operator or template takes one value")
	}
	d.Filters = true
	return d, nil
}

// resolveMeaning sets d's path and meaning: first from the argument's name, and then from its explicit settings.
func (a declaration) resolveMeaning(root Scope, d *Declared) error {
	for _, name := range [...]string{a.Field, a.Name} {
		if name == "" {
			continue
		}
		if path, meaning, ok := root.Resolve(name); ok {
			d.Path, d.Meaning = path, meaning
			break
		}
	}
	if a.Column != "" {
		path, ok := findDeclaredColumn(root, a.Column)
		if !ok {
			return root.UnknownColumn(a.Column)
		}
		d.Path = path
		if d.Meaning.Operator == "" && d.Meaning.Template == nil {
			d.Meaning = root.Spec.Conventions.OfName(a.codeName())
		}
	}
	if err := Override(&d.Meaning, a.Operator, a.Template, a.Format); err != nil {
		return err
	}
	if d.List {
		d.Meaning.Operator = parse.ForList(d.Meaning.Operator)
	}
	return nil
}

// findDeclaredColumn reads Album.Title as a column of a joined table if there is one, and otherwise as a path of
// relations. The application has written that path, so it need not be open to clients.
func findDeclaredColumn(root Scope, name string) (FieldPath, bool) {
	column, found := root.Find(strings.ReplaceAll(name, ".", ""))
	if found && column.Field.Table != root.Spec.Tables[0] {
		return column, true
	}
	root.open = allOpen
	if path, ok := root.Find(name); ok {
		return path, true
	}
	return column, found
}

func (d *Declared) setStructField(f *parse.RequestField) {
	t := value.Indirect(f.Type)
	d.Index = f.Index
	d.List = isList(t)
	if d.List {
		t = t.Elem()
	}
	d.Type = parse.TypeOf(t, value.KindOf(t))
}

// isList reports whether a field of type t holds several values. A byte slice is one value, unless each byte is an enum.
func isList(t reflect.Type) bool {
	switch {
	case t.Kind() != reflect.Slice:
		return false
	case t.Elem().Kind() == reflect.Uint8:
		return parse.TypeOf(t.Elem(), value.Uint).ByName() && !parse.TypeOf(t, value.Bytes).ByName()
	default:
		return value.KindOf(t) == value.JSON
	}
}
