package plan

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
)

// A row of a catalog's table may show a value that would be read back as another, or not at all: a blob in a text column,
// a word in one of numbers, or JSON's null. So a value that is sent as the row shows it stands for the stored one.

// sentCell is what an item gives for a column of a catalog's table.
type sentCell struct {
	column *model.Column
	field  body.Field
	// err is why it is no value of the column's type.
	err error
}

// noteCell keeps what was sent for an input, and reports whether the row decides if that is a mistake.
func (p *changePlanner) noteCell(in *view.Input, f body.Field, err error) bool {
	isCell := in.GoType == nil && in.Column != nil && !in.Key && !in.Fixed && !in.Version
	// A guess at a hidden value must learn nothing.
	if !isCell || p.action == view.Create || !p.showsColumn(in.Column) || err != nil && !in.Column.Loose {
		return false
	}
	p.cells = append(p.cells, sentCell{column: in.Column, field: f, err: err})
	return err != nil
}

func (p *changePlanner) showsColumn(c *model.Column) bool {
	return slices.ContainsFunc(p.root.View.Fields, func(f *view.Field) bool { return f.Column == c && f.Out != nil })
}

func cellProblems(cells []sentCell) Problems {
	var problems Problems
	for _, cell := range cells {
		problems.add(cell.field.Name, cell.err)
	}
	return problems
}

// ValuesFor returns the values for a stored row. Cell returns what that holds in a column, and how a response shows it.
func (c *Change) ValuesFor(cell func(*model.Column) (stored any, shown []byte)) ([]model.ColumnValue, error) {
	values := slices.Clone(c.Values)
	var changed []sentCell
	for _, sent := range c.cells {
		stored, text := cell(sent.column)
		var shown any
		isEmptyForNull := stored == nil && sent.field.JSON == nil // in a form, that may mean empty text
		if isEmptyForNull || unmarshal(text, &shown) != nil || !isSentAs(shown, sent.field) {
			changed = append(changed, sent)
			continue
		}
		for i := range values {
			if values[i].Column == sent.column {
				values[i].Value = stored
			}
		}
	}
	return values, cellProblems(changed).err()
}
