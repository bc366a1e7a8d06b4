package plan

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/value"
)

// addImported takes a field of an import. Unlike a batch, a file may be an export, which has all that the endpoint shows.
func (p *changePlanner) addImported(in *view.Input, f body.Field) {
	f, hasValue := p.importing.fieldFor(in, f)
	if hasValue && (!in.Version || p.action != view.Create) { // a new row starts at the first version
		p.problems.add(f.Name, p.giveField(in, f))
	}
}

// addExported takes a field that the endpoint shows and the form lacks. If it is anyone's choice, the row must have that value.
func (p *changePlanner) addExported(f body.Field) {
	shown := p.root.View.Field(f.Name)
	if shown == nil || p.isDerived(shown) {
		return
	}
	f, hasValue := p.importing.fieldFor(view.ColumnInput(shown.Column), f)
	if hasValue && !f.IsNull() && f.Text != "" {
		p.addReadOnly(f)
	}
}

// isDerived reports whether a field's value follows from other values, or from when its row is written.
func (p *changePlanner) isDerived(f *view.Field) bool {
	c := f.Column
	if c == nil || f.Table != p.root.Spec.Tables[0] {
		return true
	}
	return c.Generated || c.IsStamp() || c.Kind == value.Time && slices.Contains(p.root.View.ServerSet, c)
}

// fieldFor returns a CSV cell as a form or JSON would give its value. It reports false for one that counts as left out.
func (i *importPlanner) fieldFor(in *view.Input, f body.Field) (body.Field, bool) {
	if f.Column == 0 || f.Err != nil {
		return f, true
	}
	if !i.options.RawFormulas {
		f.Text = render.Unguard(f.Text)
	}
	isText := takesAnyText(in.Type)
	if f.Text == "" || !isText && strings.TrimSpace(f.Text) == "" {
		return emptyCell(in, f)
	}
	switch {
	case isNumber(in.Type):
		f.Text, f.Err = i.mark.Plain(f.Text)
	case in.Type.Kind == value.JSON && !in.Type.ByName() && !render.IsDocument(f.Text):
		f.JSON = render.AppendString(nil, f.Text)
	}
	return f, true
}

// emptyCell is NULL where that can be stored, unless it is quoted. Otherwise it is empty text, or else left out.
func emptyCell(in *view.Input, f body.Field) (body.Field, bool) {
	f.Text = ""
	isText := in.Type.Kind == value.Text && takesAnyText(in.Type)
	canBeEmpty := takesAnyText(in.Type) || in.Type.Kind == value.Bytes || slices.Contains(in.Type.Enum, "")
	isKey := in.Column != nil && in.Column.Key
	switch {
	case f.Quoted && canBeEmpty, isText && !in.Nullable() && !isKey:
		f.JSON = json.RawMessage(`""`)
	case in.Nullable():
		f.JSON = json.RawMessage("null")
	default:
		return f, false
	}
	return f, true
}

func isNumber(t parse.Type) bool {
	return t.Kind == value.Decimal || (t.Kind.IsInteger() || t.Kind == value.Float) && !t.ByName()
}

// findDecimalMark goes by the numbers that can be read in only one way, and failing those by the separator.
func (i *importPlanner) findDecimalMark() parse.DecimalMark {
	if i.file.Header == nil {
		return parse.UnknownMark
	}
	holdsNumbers := make([]bool, len(i.file.Header))
	for at, name := range i.file.Header {
		in := i.input(name)
		holdsNumbers[at] = in != nil && isNumber(in.Type)
	}
	seen := map[parse.DecimalMark]bool{}
	hasComma := false
	for row := range i.file.Rows {
		for _, f := range row.Fields {
			if holdsNumbers[f.Column-1] && strings.ContainsAny(f.Text, ".,") {
				seen[parse.MarkOf(f.Text)] = true
				hasComma = hasComma || strings.Contains(f.Text, ",")
			}
		}
	}
	switch point, comma := seen[parse.DecimalPoint], seen[parse.DecimalComma]; {
	case point && comma:
		return parse.UnknownMark
	case comma:
		return parse.DecimalComma
	case point, !hasComma && i.file.Separator == ',': // where the comma is the decimal mark, it separates no cells
		return parse.DecimalPoint
	}
	return parse.UnknownMark
}
