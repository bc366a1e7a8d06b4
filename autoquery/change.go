package autoquery

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

const resetArgument = "reset"

// change is one item of a write, parsed and checked. Making one takes no connection.
type change struct {
	request Request
	form    *form
	given   map[*input]any // nil stands for NULL

	key     []any // nil if the item has none
	version any
	values  []assigned
	filters []fluent.Cond // of a delete
}

type assigned struct {
	column *model.Column
	value  any
}

// parseChange reads the fields of a create, an update, a patch or a save.
func (w *writer) parseChange(fields []body.Field) (*change, error) {
	f := w.root.view.forms[w.Action]
	c := &change{request: w.Request, form: f, given: map[*input]any{}}
	var bad problems
	for _, field := range fields {
		w.addField(c, field, &bad)
	}
	for _, name := range w.resets {
		bad.add(resetArgument, w.reset(c, name))
	}
	if err := w.addRouteValues(c, &bad); err != nil {
		return nil, err
	}
	for _, in := range f.inputs {
		_, given := c.given[in]
		if in.required && !given && !slices.ContainsFunc(bad, func(p FieldError) bool { return f.input(p.Field) == in }) {
			bad.add(in.name, badRequest(codeRequired, "it is required"))
		}
	}
	if err := bad.err(); err != nil {
		return nil, err
	}
	if err := c.fillRequest(w.Context()); err != nil {
		return nil, err
	}
	c.sortValues(w.endpoint.model)
	return c, nil
}

func (w *writer) addField(c *change, f body.Field, bad *problems) {
	in := c.form.input(f.Name)
	switch {
	case len(*bad) >= mostProblems:
	case names.Fold(f.Name) == resetArgument && (in == nil || in.column == nil):
		if f.IsNull() {
			return
		}
		pair := w.pairsOf([]body.Field{f})[0]
		listed, err := parse.Names(pair.Value, w.endpoint.limits.Arguments)
		for _, name := range listed {
			err = errors.Join(err, w.reset(c, name))
		}
		bad.add(f.Name, errors.Join(pair.Err, err))
	case in != nil:
		v, err := in.decode(f)
		if err == nil {
			err = w.give(c, in, v)
		}
		bad.add(f.Name, err)
	case f.IsObject() && c.form.hasGroup(f.Name):
		members, err := f.Members(w.mostFields())
		bad.add(f.Name, err)
		for _, member := range members {
			member.Name = f.Name + "." + member.Name
			w.addField(c, member, bad)
		}
	case !w.endpoint.ignores(f.Name):
		bad.add(f.Name, w.unwritable(c.form, f.Name))
	}
}

func (w *writer) unwritable(f *form, name string) error {
	if w.root.view.field(name) != nil {
		return badRequest(codeNotAllowed, "it cannot be written")
	}
	var known []string
	for _, in := range f.inputs {
		if !in.generated || w.Action != Create {
			known = append(known, in.name)
		}
	}
	return badRequest(codeUnknown, "there is no field %.200q%s", name, names.Hint(name, known))
}

func isUnset(v any) bool {
	held := reflect.Indirect(reflect.ValueOf(v))
	return !held.IsValid() || held.IsZero()
}

func (w *writer) give(c *change, in *input, v any) error {
	switch _, twice := c.given[in]; {
	case twice:
		return errors.New("it is given twice")
	case in.generated && (w.Action == Create || w.Action == Save && in.key) && isUnset(v), in.version && v == nil:
		return nil // a client's struct has nothing there yet
	case in.generated && w.Action == Create:
		return badRequest(codeNotAllowed, "the server sets it")
	case v == nil && !in.nullable():
		return badRequest(codeRequired, "it cannot be null")
	}
	c.given[in] = v
	return nil
}

// reset clears a field: to NULL, or to its Go type's zero if that cannot hold one.
func (w *writer) reset(c *change, name string) error {
	in := c.form.input(name)
	switch {
	case w.Action != Patch:
		return badRequest(codeNotAllowed, "only a patch resets fields")
	case in == nil:
		return w.unwritable(c.form, name)
	case in.key || in.version:
		return badRequest(codeNotAllowed, "%s cannot be reset", in.name)
	}
	var cleared any
	if in.goType != nil && !canHoldNull(in.goType) {
		cleared = reflect.Zero(in.goType).Interface()
	}
	// A client's object often has the field as well, with nothing in it.
	if earlier, given := c.given[in]; given && !isUnset(earlier) {
		return fmt.Errorf("%s is both set and reset", in.name)
	}
	delete(c.given, in)
	if err := w.give(c, in, cleared); err != nil {
		return fmt.Errorf("%s: %w", in.name, err)
	}
	return nil
}

// addRouteValues adds the key from an item route, and the columns that the route's variables fix.
func (w *writer) addRouteValues(c *change, bad *problems) error {
	fix := func(column *model.Column, text, clash string) error {
		in := c.form.inputFor(column)
		if in == nil {
			in = inputOf(&field{column: column, typ: typeOfColumn(column)})
		}
		v, err := in.decode(body.Field{Text: text, Err: value.CheckText(text)})
		if err != nil {
			return errNoRow
		}
		if earlier, given := c.given[in]; given && !sameValue(column, earlier, v) {
			bad.add(in.name, badRequest(codeNotAllowed, "%s", clash))
		}
		if c.form.inputFor(column) == nil && (w.Action == Create || w.Action == Save) {
			c.values = append(c.values, assigned{column, v})
		} else if w.Action != Patch || column.Key {
			c.given[in] = v
		}
		return nil
	}
	for i, text := range w.key {
		if err := fix(w.endpoint.model.Keys[i], text, "a key cannot be changed"); err != nil {
			return err
		}
	}
	for _, pair := range w.variables {
		d := w.root.view.declaredAs(pair.Name)
		if d != nil && d.filters && d.meaning.Template == nil && d.meaning.Operator == Eq && len(d.target.path) == 0 && d.target.field.table == w.endpoint.from[0] {
			if err := fix(d.target.field.column, pair.Value, "it differs from the route's"); err != nil {
				return err
			}
		}
	}
	return nil
}

func sameValue(c *model.Column, a, b any) bool {
	first, firstErr := c.Encode(a)
	second, secondErr := c.Encode(b)
	if at, ok := first.(time.Time); ok {
		other, ok := second.(time.Time)
		return ok && at.Equal(other)
	}
	return firstErr == nil && secondErr == nil && reflect.DeepEqual(first, second)
}

func (c *change) sortValues(m *model.Model) {
	for _, in := range c.form.inputs {
		switch v, given := c.given[in]; {
		case !given, in.column == nil:
		case in.version:
			c.version = v
		case !in.key:
			c.values = append(c.values, assigned{in.column, v})
		}
	}
	for _, column := range m.Keys {
		if in := c.form.inputFor(column); in != nil && in.key && c.given[in] != nil {
			c.key = append(c.key, c.given[in])
		}
	}
}
