package plan

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
)

// Change is one item of a write.
type Change struct {
	Args any // points to the filled request struct; nil if the write has none
	// Line is where the item starts in an import, and Size is about how much memory its values take there.
	Line, Size int

	// Which rows.
	Key     []any         // the values that the item gives for the primary key, in its order; nil if there are none
	Version any           // the version that the client has read; nil if it gives none
	Filters []fluent.Cond // of a delete

	// Values is what the item gives for the columns that any row takes.
	Values []model.ColumnValue
	// Related is what it gives for writable relations.
	Related []RelatedList

	// These count if the row is new.
	// NewValues is what the item gives for the key, and for the columns that an update leaves alone.
	NewValues []model.ColumnValue
	// CannotCreate is the error to return then. It is for a save that has a value for something read-only.
	CannotCreate error
	// IfNew takes the change's place then, if it is set. It is for a save whose new rows have other fields.
	IfNew *Change

	// These count if the row exists.
	// Omitted is the columns that an update or a save leaves out.
	Omitted []*model.Column
	// ReadOnly is what the item gives for things that it cannot change.
	ReadOnly []ReadOnlyValue
	// CannotReplace is the error to return then. It is for a save that lacks the row's version.
	CannotReplace error
	cells         []sentCell
}

// changePlanner is the work of making a Change.
type changePlanner struct {
	*writePlanner
	given map[*view.Input]any // nil stands for NULL
	// fromRoute is what the route gives a new row, in columns that the form lacks.
	fromRoute []model.ColumnValue
	readOnly  []ReadOnlyValue
	cells     []sentCell
	related   []RelatedList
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
	if len(p.problems) > 0 {
		return Change{}, append(cellProblems(p.cells), p.problems...)
	}
	args, err := p.fillWriteArgs()
	if err != nil {
		return Change{}, err
	}
	c := p.change()
	c.Args = args
	c.ReadOnly = p.readOnly
	c.cells = p.cells
	c.Related = p.related
	c.CannotCreate = append(cellProblems(p.cells), p.readOnlyInNewRow()...).err()
	if p.action == view.Update || p.action == view.Save {
		c.Omitted, c.CannotReplace = p.omitted()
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
		v := model.ColumnValue{Column: in.Column, Value: p.given[in]}
		switch {
		case in.Version:
			c.Version = v.Value
		case in.Fixed, in.Key && v.Value != nil:
			c.NewValues = append(c.NewValues, v)
		case !in.Key:
			c.Values = append(c.Values, v)
		}
	}
	for _, column := range p.root.Spec.Model.Keys {
		in := p.form.InputFor(column)
		if in != nil && in.Key && p.given[in] != nil {
			c.Key = append(c.Key, p.given[in])
		}
	}
	return c
}

// omitted returns the form's columns that the item leaves out. The version must not be one.
func (p *changePlanner) omitted() (columns []*model.Column, err error) {
	for _, in := range p.form.Inputs {
		switch {
		case in.Column == nil, in.Key, p.isGiven(in):
		case in.Version:
			return nil, Problems{{Field: in.Name, Err: errRequired}}
		default:
			columns = append(columns, in.Column)
		}
	}
	return columns, nil
}
