package plan

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/value"
)

// RelatedList is the rows that an item gives for a writable relation. Their fields are for the related endpoint to read,
// once it is known which of the rows exist.
type RelatedList struct {
	Relation *view.Relation
	Items    [][]body.Field
}

var errNoList = errors.New("it takes a list of objects, such as [{\"id\":3}]")

// writableRelation returns nil unless the caller may write a relation of that name.
func (p *writePlanner) writableRelation(name string) *view.Relation {
	v := p.root.View
	if len(v.WritableRelations) == 0 || p.request.MayWrite == nil {
		return nil
	}
	if r := v.Relation(name); slices.Contains(v.WritableRelations, r) && p.request.MayWrite(r) {
		return r
	}
	return nil
}

// addRelated takes a list of related rows. In a form or a cell, that is JSON too. Null is no list, and leaves the links alone.
func (p *changePlanner) addRelated(r *view.Relation, f body.Field) error {
	text := strings.TrimSpace(f.Text)
	switch {
	case f.Err != nil, f.IsNull(), f.JSON == nil && text == "":
		return f.Err
	case f.IsString(), !strings.HasPrefix(text, "["):
		return errNoList
	case slices.ContainsFunc(p.related, func(list RelatedList) bool { return list.Relation == r }):
		return errors.New("it is given twice")
	}
	limits := &p.options.Limits
	link, _ := r.Source.Link() // the view has checked it
	bounds := body.Limits{Nesting: limits.BodyNesting, Items: limits.ListItems, Fields: limits.Arguments + len(link.Target.Columns)}
	list, err := body.Decode([]byte(text), "application/json", bounds)
	switch {
	case errors.Is(err, body.ErrItems):
		return limits.ListTooLong()
	case err != nil:
		return BodyProblem(err, limits)
	}
	p.related = append(p.related, RelatedList{Relation: r, Items: list.Items})
	return nil
}

// count adds a change and its related rows to the write's items.
func (p *writePlanner) count(w *Write, c Change) error {
	w.Items++
	for _, list := range c.Related {
		w.Items += len(list.Items)
	}
	if w.Items > p.options.Limits.BatchItems {
		return p.options.Limits.BatchTooLong()
	}
	return nil
}

// NewLookup plans the search for the row that a related item names, at an endpoint whose route has no variables.
// Its one change has the key, if the item gives all of that, and the item's other fields as read-only values.
func NewLookup(root view.Scope, options *Options, fields []body.Field) (*Write, error) {
	w := &Write{Root: root}
	p := (&writePlanner{root: root, options: options}).newItem()
	if err := p.planURL(w); err != nil {
		return nil, err
	}
	key := make([]any, len(root.View.Keys))
	for _, f := range fields {
		p.addToLookup(key, f)
	}
	if slices.Contains(key, nil) {
		key = nil
	}
	w.Changes = []Change{{Key: key, ReadOnly: p.readOnly}}
	return w, p.problems.err()
}

func (p *changePlanner) addToLookup(key []any, f body.Field) {
	v := p.root.View
	at := slices.Index(v.Keys, v.Field(f.Name))
	switch {
	case at >= 0 && key[at] != nil:
		p.problems.add(f.Name, errors.New("it is given twice"))
	case at >= 0:
		column := v.Keys[at].Column
		part, err := decode(view.ColumnInput(column), f)
		p.problems.add(f.Name, err)
		if err == nil && (!column.IsDrawn() || !value.IsUnset(part)) {
			key[at] = part
		}
	case f.IsObject() && v.HasObject(f.Name):
		members, err := f.Members(p.mostFields())
		p.problems.add(f.Name, err)
		for _, member := range members {
			member.Name = f.Name + "." + member.Name
			p.addToLookup(key, member)
		}
	case f.IsNull() && v.Relation(f.Name) != nil, p.root.Spec.Ignores(f.Name):
	default:
		p.addReadOnly(f)
	}
}

// JSONField returns a field as a JSON body would give it.
func JSONField(name string, encoded []byte) body.Field {
	f := body.Field{Name: name, Text: string(encoded), JSON: encoded}
	if f.IsString() {
		f.Err = json.Unmarshal(encoded, &f.Text)
	}
	return f
}

// SelectionAfter is DefaultSelection with the relations that a change has written, as far as they are open.
func SelectionAfter(root view.Scope, c *Change) *Selection {
	s := DefaultSelection(root)
	for _, list := range c.Related {
		end, isOpen := root.Follow(list.Relation)
		if isOpen && list.Relation.Out != nil {
			s.addPath(end).all = true
		}
	}
	return s
}
