package plan

import (
	"reflect"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// addRouteValues adds the key from an item route, and the columns that the route's variables set.
func (p *changePlanner) addRouteValues() error {
	for i, text := range p.request.Key {
		if err := p.addRouteValue(p.root.Spec.Model.Keys[i], text, "a key cannot be changed"); err != nil {
			return err
		}
	}
	for _, pair := range p.request.Variables {
		column := p.columnOfVariable(pair.Name)
		if err := p.addVariableToStruct(pair, column != nil); err != nil {
			return err
		}
		if column == nil {
			continue
		}
		if err := p.addRouteValue(column, pair.Value, differsFromRoute); err != nil {
			return err
		}
	}
	return nil
}

// addVariableToStruct gives the route's value to the field of that name in the write's struct, where hooks read it.
func (p *changePlanner) addVariableToStruct(variable parse.Pair, setsColumn bool) error {
	in := p.form.Input(variable.Name)
	if in == nil || in.Index == nil || in.Key || in.Column != nil && setsColumn {
		return nil
	}
	v, err := decode(in, body.Field{Text: variable.Value, Err: variable.Err})
	if err != nil {
		return ErrNoRow
	}
	if !value.IsUnset(p.given[in]) && !reflect.DeepEqual(p.given[in], v) {
		p.problems.add(in.Name, badRequest(CodeNotAllowed, differsFromRoute))
	}
	if in.Column == nil || p.isGiven(in) {
		p.given[in] = v
	}
	return nil
}

// columnOfVariable returns the column of the endpoint's own table that must equal a variable, or nil.
func (p *changePlanner) columnOfVariable(name string) *model.Column {
	d := p.root.View.DeclaredAs(name)
	if d == nil || !d.Filters {
		return nil
	}
	testsEquality := d.Meaning.Template == nil && d.Meaning.Operator == parse.Eq
	if !testsEquality || len(d.Path.Via) > 0 || d.Path.Field.Table != p.root.Spec.Tables[0] {
		return nil
	}
	return d.Path.Field.Column
}

// addRouteValue gives a column the value from the path. If the item has another, the problem's text is conflict.
func (p *changePlanner) addRouteValue(column *model.Column, text, conflict string) error {
	in := p.form.InputFor(column)
	inForm := in != nil
	if !inForm {
		in = view.ColumnInput(column)
	}
	v, err := decode(in, body.Field{Text: text, Err: value.CheckText(text)})
	if err != nil {
		return ErrNoRow
	}
	if !inForm {
		if p.action == view.Create || p.action == view.Save {
			p.fromRoute = append(p.fromRoute, model.ColumnValue{Column: column, Value: v})
		}
		return nil
	}
	if p.isGiven(in) && !column.Same(p.given[in], v) {
		p.problems.add(in.Name, badRequest(CodeNotAllowed, "%s", conflict))
	}
	if p.action != view.Patch || column.Key { // a patch writes only what the item gives
		p.given[in] = v
	}
	return nil
}
