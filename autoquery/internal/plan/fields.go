package plan

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/names"
)

// addFieldNames reads one fields argument. The names are looked up later, by planFields.
func (p *readPlanner) addFieldNames(text string) error {
	text, distinct := parse.CutDistinct(text)
	if distinct {
		p.read.Distinct = true
	}
	listed, err := parse.Names(text, p.options.Limits.ListItems-len(p.fields))
	p.fields = append(p.fields, listed...)
	return err
}

// planFields makes the read's selection.
func (p *readPlanner) planFields() {
	r, limits := p.read, &p.options.Limits
	if len(p.fields) == 0 {
		r.Selection = DefaultSelection(p.root)
		return
	}
	if r.Raw.Select != "" {
		p.problems.add("fields", badRequest(CodeNotAllowed, "it cannot be combined with _select"))
	}
	r.Selection = &Selection{view: p.root.View}
	for _, name := range p.fields {
		if p.problems.full() {
			break
		}
		if !p.selectField(name) {
			p.problems.add("fields", p.selectCount(name))
		}
	}
	if r.Selection.countRelations() > limits.Includes*limits.Depth {
		p.problems.add("fields", limits.TooManyIncludes())
	}
}

// selectField selects what one name in fields stands for, and reports whether that is anything.
func (p *readPlanner) selectField(name string) bool {
	end, rest := p.root.Walk(name)
	related, isRelation := end.Follow(end.View.Relation(rest))
	if isRelation && end.View.Field(rest) == nil { // album means album.*
		end, rest = related, "*"
	}
	fields := fieldsCalled(end.View, rest)
	if len(fields) == 0 && rest != "*" {
		return false
	}
	selection := p.read.Selection.addPath(end)
	if selection == nil {
		return false
	}
	if len(fields) == 0 {
		selection.all = true
	}
	for _, f := range fields {
		selection.addField(f)
	}
	return true
}

// fieldsCalled returns the field of that name, or else the fields of an embedded struct (home or home.*) or of a joined
// table (album.*).
func fieldsCalled(v *view.View, name string) (fields []*view.Field) {
	if f := v.Field(name); f != nil {
		return []*view.Field{f}
	}
	if name == "*" {
		return nil
	}
	title, hasStar := strings.CutSuffix(name, ".*")
	prefix := names.Fold(title) + "."
	for _, f := range v.Fields {
		if hasStar && f.IsFrom(title) || strings.HasPrefix(names.Fold(f.Name), prefix) {
			fields = append(fields, f)
		}
	}
	return fields
}

func nearestField(end view.Scope, name string) string {
	return names.Nearest(name, slices.Concat(view.NamesOf(end.View.Fields), end.RelationNames()))
}
