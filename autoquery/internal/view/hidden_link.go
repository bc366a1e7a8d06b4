package view

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/model"
)

// A relation shows the columns that it goes by: a comment's author.id is its authorId. So hiding one can close the relation.
//
// HideUnless always does. Hide often only keeps a raw key out of the JSON, so it leaves a relation that is opened by name.
// Under Strict it closes one that only * opens.

// linkUse is all that decides whether a link is hidden, within one Registry.
type linkUse struct {
	link *model.Link
	// from is the endpoint at whose own rows the link starts, or nil.
	from       *Spec
	countsHide bool
}

func (s Scope) isLinkHidden(link *model.Link, byStar bool) bool {
	use := linkUse{link: link, countsHide: byStar && s.Spec.Strict}
	if len(s.Path) == 0 {
		use.from = s.Spec
	}
	kept, ok := s.registry.hiddenLinks.Load(use)
	if !ok {
		kept, _ = s.registry.hiddenLinks.LoadOrStore(use, s.registry.hidesLink(use))
	}
	return kept.(bool)
}

func (r *Registry) hidesLink(use linkUse) bool {
	hidesAny := func(rules []ColumnRule, columns []*model.Column) bool {
		rules = r.inForce(rules)
		if !use.countsHide {
			rules = conditional(rules)
		}
		return slices.ContainsFunc(columns, func(c *model.Column) bool {
			t := Table{compile.Table{Model: c.Model}}
			f := fieldOf(t.fields(), c)
			return f != nil && hides(rules, f)
		})
	}
	near, link := r.rules, use.link
	if use.from != nil {
		near = use.from.Rules
	}
	return hidesAny(near, link.From) || hidesAny(r.rules, slices.Concat(link.To, link.JunctionFrom, link.JunctionTo))
}
