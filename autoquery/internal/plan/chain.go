package plan

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
)

// Chain is a query whose result type is set aside, so that the stages need not be generic.
type Chain = fluent.Query[fluent.Row]

// Apply adds the read to a chain that has the endpoint's tables.
func (r *Read) Apply(q Chain) Chain {
	if len(r.Where) > 0 {
		q = q.Where(r.Where...)
	}
	if r.Raw.From != "" {
		q = q.FromRaw(r.Raw.From)
	}
	if r.Raw.Select != "" {
		q = q.SelectRaw(r.Raw.Select)
	} else {
		q = r.Selection.Apply(q, r.selectsByName())
	}
	if r.Distinct {
		q = q.Distinct()
	}
	q = applyOrder(q, r.Order)
	if len(r.Ranking) > 0 {
		q = q.OrderBy(r.Ranking...)
	}
	if r.NoTieBreak {
		q = q.WithoutTieBreak()
	}
	if r.Skip > 0 {
		q = q.Skip(r.Skip)
	}
	return q.Take(r.Take)
}

func applyOrder(q Chain, order []SortKey) Chain {
	for _, key := range order {
		q = q.OrderBy(key.sorted())
	}
	return q
}

// selectsByName reports whether the statement must name its columns, even if the request has not chosen any.
func (r *Read) selectsByName() bool {
	spec := r.Root.Spec
	// A struct's hidden columns are still read, since its scan hooks may need them.
	leavesHiddenUnread := r.Root.View.HasHidden && !spec.Model.IsStruct()
	return spec.Reshapes() || r.Distinct || leavesHiddenUnread
}

// Sample adds to a chain all the SQL that the application has written for an endpoint: its computed fields and its
// templates. Compiling the result finds a mistake in them before any request does.
func Sample(root view.Scope, q Chain) Chain {
	q = DefaultSelection(root).Apply(q, root.Spec.Reshapes())
	for _, d := range root.View.Declared {
		template := d.Meaning.Template
		if template == nil || !d.Filters {
			continue
		}
		var subject any
		if d.Path.Field != nil {
			subject = d.Path.Expr(root.Spec.Model)
		}
		count := template.Values
		if count == parse.AnyNumber {
			count = 1
		}
		text, bound, _ := template.Fill(subject, slices.Repeat([]any{0}, count)) // it gets as many values as it takes
		q = q.Where(d.Path.Within(fluent.SQL(text, bound...)))
	}
	return q
}
