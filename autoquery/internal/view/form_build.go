package view

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// formBuilder holds what the forms of one endpoint have in common.
type formBuilder struct {
	spec    *Spec
	view    *View
	columns []*Field // of the endpoint's own table, hidden or not
	// sessionSet names the tenant columns and the soft-delete column.
	sessionSet []string
	// unmet are the rules that hide columns from this caller. A declared struct does not make those writable.
	unmet []ColumnRule
}

// buildForms sets ServerSet, and a form for each write that is on.
func (v *View) buildForms(s *Spec, unmet []ColumnRule) error {
	b := formBuilder{spec: s, view: v, columns: s.Tables[0].fields(), unmet: unmet}
	if err := b.findServerColumns(); err != nil {
		return err
	}
	if err := v.findWritableRelations(s); err != nil {
		return err
	}
	v.Forms = map[Action]*Form{}
	for _, action := range Actions {
		request := s.WriteRequests[action]
		if !s.Writable[action] {
			if request != nil {
				return fmt.Errorf("%s is declared for %s, which Writable has not turned on", request, action)
			}
			continue
		}
		if action == Save { // or it would be a way round the fields that the others declare
			request = s.firstDeclared(Save, Update, Patch, Create)
		}
		form, err := b.form(action, request)
		if err != nil {
			return err
		}
		v.Forms[action] = form
	}
	forNewRow := s.firstDeclared(Save, Create, Update, Patch)
	if !s.Writable[Save] || forNewRow == v.Forms[Save].Request {
		return nil
	}
	var err error
	v.NewRowForm, err = b.form(Save, forNewRow)
	return err
}

// firstDeclared returns the struct of the first of the actions that has one, or nil.
func (o *Options) firstDeclared(actions ...Action) reflect.Type {
	for _, action := range actions {
		if request := o.WriteRequests[action]; request != nil {
			return request
		}
	}
	return nil
}

// findServerColumns finds the columns that the endpoint's options and the session's rules fill.
func (b *formBuilder) findServerColumns() error {
	b.view.ServerSet = make([]*model.Column, len(b.spec.ServerSet))
	for i, name := range b.spec.ServerSet {
		if f := columnNamed(b.columns, name.Text); f != nil {
			b.view.ServerSet[i] = f.Column
		} else if !name.Optional {
			return fmt.Errorf("there is no column %q for the server to set%s", name.Text, names.Hint(name.Text, NamesOf(b.columns)))
		}
	}
	rules, err := b.spec.Engine.Rules(b.spec.Model)
	if err != nil {
		return err
	}
	if rules.SoftDelete != nil {
		b.sessionSet = append(b.sessionSet, rules.SoftDelete.Name)
	}
	for _, f := range rules.Filters {
		if f.Tenant != nil {
			b.sessionSet = append(b.sessionSet, f.Column.Name)
		}
	}
	return nil
}

// serverSets reports whether a column is one that no client writes.
func (b *formBuilder) serverSets(c *model.Column) bool {
	return c.Generated || c.IsStamp() || slices.Contains(b.view.ServerSet, c) || slices.Contains(b.sessionSet, c.Name)
}

func (b *formBuilder) form(action Action, request reflect.Type) (*Form, error) {
	form := &Form{Request: request}
	if request != nil {
		if err := b.addDeclaredInputs(form); err != nil {
			return nil, err
		}
	}
	takesAnyColumn := request == nil && action != Delete
	for _, f := range slices.Concat(b.view.Fields, b.view.Keys) {
		c := f.Column
		if c == nil || f.Table != b.spec.Tables[0] || form.InputFor(c) != nil {
			continue
		}
		namesRow := c.Key && action != Create
		if namesRow || c == b.spec.Model.Version || takesAnyColumn && !b.serverSets(c) {
			form.Inputs = append(form.Inputs, inputOf(f))
		}
	}
	for _, in := range form.Inputs {
		if in.Column != nil {
			b.classify(in, action)
		}
	}
	return form, nil
}

func (b *formBuilder) addDeclaredInputs(form *Form) error {
	fields, err := parse.RequestFields(form.Request)
	if err != nil {
		return err
	}
	for _, f := range fields {
		in, err := b.declaredInput(f)
		if err != nil {
			return fmt.Errorf("%s.%s: %w", form.Request, f.Name, err)
		}
		if in.Column == nil || !hides(b.unmet, fieldOf(b.columns, in.Column)) {
			form.Inputs = append(form.Inputs, in)
		}
	}
	return nil
}

func (b *formBuilder) declaredInput(f parse.RequestField) (*Input, error) {
	in := &Input{
		Name: f.Wire, Index: f.Index, GoType: f.Type, Type: parse.TypeOf(f.Type, value.KindOf(f.Type)),
		spellings: []string{names.Fold(f.Wire), names.Fold(f.Name)}, tag: f.Tag,
	}
	wanted := cmp.Or(f.Settings.Column, f.Name)
	source := columnNamed(b.columns, wanted, cmp.Or(f.Settings.Column, f.Wire))
	switch {
	case f.Settings.NoFilter, source == nil && names.Fold(wanted) == ResetArgument:
		return in, nil
	case source == nil:
		return nil, noColumn(wanted, b.columns)
	case b.serverSets(source.Column) && !source.Column.Key:
		return nil, fmt.Errorf("only the server sets %s", source.Name)
	}
	in.Column = source.Column
	if in.Type.Go == source.Type.Go {
		in.Type = source.Type
	}
	return in, nil
}

// classify says what part an input that has a column plays in a write.
func (b *formBuilder) classify(in *Input, action Action) {
	c := in.Column
	in.Key = c.Key && action != Create
	in.Version = c == b.spec.Model.Version
	in.Generated = in.Version || b.isGeneratedKey(c)
	in.Fixed = action != Create && !in.Key && !in.Version && !c.Updatable()
	switch {
	case in.Key && action != Save, in.Version && action == Update:
		in.Required = true
	case action == Patch, action == Delete, in.Generated, in.Fixed:
		in.Required = false
	default:
		in.Required = b.needsValue(c)
	}
}

// isGeneratedKey reports whether c is a primary key whose value for a new row does not come from the client.
func (b *formBuilder) isGeneratedKey(c *model.Column) bool {
	return c.IsDrawn() || c.Key && b.serverSets(c)
}

// needsValue reports whether a row cannot be stored unless the client gives the column a value.
func (b *formBuilder) needsValue(c *model.Column) bool {
	_, modelMayFill := reflect.New(b.spec.Model.Type).Interface().(bun.BeforeAppendModelHook)
	if c.HasDefault || c.AutoIncrement || modelMayFill {
		return false
	}
	// A struct's plain field that is left out is stored as its zero.
	omittedIsNull := c.Field == nil || c.Field.NullZero || value.CanHoldNull(c.Type)
	return c.Key || c.NotNull && omittedIsNull
}
