package plan

import (
	"encoding/json"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/value"
)

// ReadOnlyValue is what an item gives for something that it cannot change. A client that reads a row and sends it back
// has such values, so each is passed over if it is what the row has already.
type ReadOnlyValue struct {
	sent body.Field
	// path is where a response shows it. It is nil for a hidden column, about which a guess must learn nothing.
	path []string
	// input reads it as its column's type. It is nil for anything but a column.
	input *view.Input
	// inNewRow is true if a save that creates a row stores it.
	inNewRow bool
}

var errReadOnly = badRequest(CodeNotAllowed, "it cannot be written")

// shows reports whether a name is in the rows that the endpoint answers with, when a request asks for nothing more.
func (p *changePlanner) shows(name string) bool { return p.pathOf(name) != nil }

func (p *changePlanner) pathOf(name string) []string {
	if f := p.root.View.Field(name); f != nil && f.Out != nil {
		return f.Out.Path
	}
	relation := p.root.View.Relation(name)
	if relation == nil || !relation.ByDefault || relation.Out == nil {
		return nil
	}
	if _, isOpen := p.root.Follow(relation); !isOpen {
		return nil
	}
	return relation.Out.Path
}

// addReadOnly takes a field that the endpoint shows and the form lacks.
func (p *changePlanner) addReadOnly(f body.Field) {
	p.problems.add(f.Name, f.Err)
	readOnly := ReadOnlyValue{sent: f, path: p.pathOf(f.Name)}
	if shown := p.root.View.Field(f.Name); shown != nil && shown.Column != nil {
		readOnly.input = view.ColumnInput(shown.Column)
	}
	p.readOnly = append(p.readOnly, readOnly)
}

// addFixed notes the value of an input that only a new row takes.
func (p *changePlanner) addFixed(in *view.Input, f body.Field) {
	readOnly := ReadOnlyValue{sent: f, input: in, inNewRow: true}
	isInput := func(shown *view.Field) bool { return shown.Column == in.Column && shown.Table == p.root.Spec.Tables[0] }
	if i := slices.IndexFunc(p.root.View.Fields, isInput); i >= 0 {
		readOnly.path = p.root.View.Fields[i].Out.Path
	}
	p.readOnly = append(p.readOnly, readOnly)
}

func (p *changePlanner) readOnlyInNewRow() Problems {
	var problems Problems
	for _, v := range p.readOnly {
		if !v.inNewRow && p.importing == nil {
			problems.add(v.sent.Name, errReadOnly)
		}
	}
	return problems
}

// OfNewRow returns the change with only those read-only values that a new row must turn out to have. Only an import has any.
func (c *Change) OfNewRow() *Change {
	return &Change{ReadOnly: slices.DeleteFunc(slices.Clone(c.ReadOnly), func(v ReadOnlyValue) bool { return v.inNewRow })}
}

// CheckReadOnly refuses each read-only value that is not the row's. It goes by the row as the endpoint answers with it,
// and never by what is stored, so that it confirms no guess at a value which the endpoint masks.
func (c *Change) CheckReadOnly(shown []byte) error {
	var row any
	if err := unmarshal(shown, &row); err != nil {
		return err
	}
	var problems Problems
	for _, v := range c.ReadOnly {
		if !v.isUnchanged(row) {
			problems.add(v.sent.Name, errReadOnly)
		}
	}
	return problems.err()
}

func (v ReadOnlyValue) isUnchanged(row any) bool {
	if v.path == nil {
		return false
	}
	shown := row
	for _, key := range v.path {
		object, _ := shown.(map[string]any)
		shown = object[key]
	}
	return isSentAs(shown, v.sent) || v.input != nil && v.readsAs(shown)
}

// readsAs allows for other spellings of a value, such as a time in another zone.
func (v ReadOnlyValue) readsAs(shown any) bool {
	sent, err := decode(v.input, v.sent)
	if err != nil {
		return false
	}
	if shown == nil { // NULL, or a zero that the response leaves out
		return value.IsUnset(sent) && (sent == nil || !v.input.Nullable())
	}
	encoded, err := json.Marshal(shown)
	if err != nil {
		return false
	}
	field := body.Field{JSON: encoded, Text: string(encoded)}
	if text, isText := shown.(string); isText {
		field.Text = text
	}
	current, err := decode(v.input, field)
	return err == nil && v.input.Column.Same(sent, current)
}
