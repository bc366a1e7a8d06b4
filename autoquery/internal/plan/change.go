package plan

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
)

// Change is one item of a write.
type Change struct {
	Args any // points to the filled request struct; nil if the write has none

	// Which rows.
	Key     []any         // the values that the item gives for the primary key, in its order; nil if there are none
	Version any           // the version that the client has read; nil if it gives none
	Filters []fluent.Cond // of a delete

	// Values is what the item gives for columns other than Key and Version.
	Values []Assignment
	// KeyValues is Key with its columns. A save writes them too, if the row is new.
	KeyValues []Assignment
	// Cleared empties the columns that an update or a save leaves out. It is written too, if the row exists.
	Cleared []Assignment
	// CannotReplace is the error to return if the row exists. It is for a save that lacks the row's version.
	CannotReplace error
}

// Assignment is a value for a column. Nil stands for NULL.
type Assignment struct {
	Column *model.Column
	Value  any
}

// changePlanner is the work of making a Change.
type changePlanner struct {
	*writePlanner
	given map[*view.Input]any // nil stands for NULL
	// fromRoute is what the route gives a new row, in columns that the form lacks.
	fromRoute []Assignment
	problems  Problems
}

var errRequired = badRequest(CodeRequired, "it is required")

// planValues plans an item of a create, an update, a patch or a save.
func (p *changePlanner) planValues(fields []body.Field) (Change, error) {
	for _, f := range fields {
		p.addField(f)
	}
	for _, name := range p.resets {
		p.problems.add(view.ResetArgument, p.reset(name))
	}
	if err := p.addRouteValues(); err != nil {
		return Change{}, err
	}
	p.checkRequired()
	if err := p.problems.err(); err != nil {
		return Change{}, err
	}
	args, err := p.fillWriteArgs()
	if err != nil {
		return Change{}, err
	}
	c := p.change()
	c.Args = args
	if p.action == view.Update || p.action == view.Save {
		c.Cleared, c.CannotReplace = p.clearOmitted()
	}
	return c, nil
}

// checkRequired notes each required input that has no value, unless it has a problem already.
func (p *changePlanner) checkRequired() {
	for _, in := range p.form.Inputs {
		if !in.Required || p.isGiven(in) {
			continue
		}
		if !slices.ContainsFunc(p.problems, func(problem FieldProblem) bool { return p.form.Input(problem.Field) == in }) {
			p.problems.add(in.Name, errRequired)
		}
	}
}

func (p *changePlanner) isGiven(in *view.Input) bool {
	_, given := p.given[in]
	return given
}

// change divides what is given into the key, the version and the values.
func (p *changePlanner) change() Change {
	c := Change{Values: p.fromRoute}
	for _, in := range p.form.Inputs {
		if in.Column == nil || !p.isGiven(in) {
			continue
		}
		if in.Version {
			c.Version = p.given[in]
		} else if !in.Key {
			c.Values = append(c.Values, Assignment{in.Column, p.given[in]})
		}
	}
	for _, column := range p.root.Spec.Model.Keys {
		in := p.form.InputFor(column)
		if in != nil && in.Key && p.given[in] != nil {
			c.Key = append(c.Key, p.given[in])
			c.KeyValues = append(c.KeyValues, Assignment{column, p.given[in]})
		}
	}
	return c
}

// clearOmitted returns what replaces an existing row's values in the columns that the item leaves out.
func (p *changePlanner) clearOmitted() (cleared []Assignment, err error) {
	for _, in := range p.form.Inputs {
		c := in.Column
		if c == nil || in.Key || p.isGiven(in) {
			continue
		}
		switch {
		case in.Version:
			return nil, Problems{{Field: in.Name, Err: errRequired}}
		case c.Field != nil && !view.CanHoldNull(c.Type):
			cleared = append(cleared, Assignment{c, reflect.Zero(c.Type).Interface()})
		case c.NotNull:
			// The column may be left out only because it has a default. Not every database can set a column to its
			// default in an UPDATE, so it keeps its value.
		default:
			cleared = append(cleared, Assignment{c, nil})
		}
	}
	return cleared, nil
}
