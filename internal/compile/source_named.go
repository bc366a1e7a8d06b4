package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

// namedSource is a common table expression. Its mentions share it only if they would all have the same filters.
type namedSource struct {
	derived  *derived
	deleted  tree.Deleted
	lifted   []string
	mentions []*ir.Source
}

// named resolves a source that has a name, once for all its mentions. It sees no other table of the statement.
func (r *resolver) named(t *table, source *tree.Source, deleted tree.Deleted) *derived {
	// A filter's condition is part of other common table expressions, which are declared before it.
	if len(r.active) > 0 || r.seesNoWith {
		return r.resolveSource(source, deleted, nil)
	}
	for _, n := range r.namedSources {
		if n.derived.source == source && n.deleted == deleted && slices.Equal(n.lifted, r.lifted) {
			n.mentions = append(n.mentions, &t.Source)
			return n.derived
		}
	}
	d := r.resolveSource(source, deleted, nil)
	r.namedSources = append(r.namedSources, &namedSource{d, deleted, r.lifted, []*ir.Source{&t.Source}})
	return d
}

// declareNamed puts the common table expressions at the head of a query. In a write they stay derived tables,
// since not every database takes WITH there. It follows the restrict pass, because no name may hide a table that a filter reads.
func (r *resolver) declareNamed(statement ir.Statement) {
	if r.err != nil || len(r.namedSources)+len(r.recursions) == 0 {
		return
	}
	var taken []string
	for _, t := range r.tables {
		taken = append(taken, t.Model.Table)
	}
	declare := func(with *ir.With, name string) {
		name = freeName(name, name+"_", taken)
		taken = append(taken, name)
		with.Quoted = r.dialect.Quote(name)
	}
	for _, with := range r.recursions {
		declare(with, reachedAlias)
	}
	query, isQuery := statement.(*ir.Select)
	if !isQuery {
		return
	}
	for _, n := range r.namedSources {
		with := &ir.With{Query: n.derived.query}
		declare(with, n.derived.source.Name)
		query.With = append(query.With, with)
		for _, mention := range n.mentions {
			mention.With = with
		}
	}
}

// longestSourceName leaves room for a number.
const longestSourceName = longestSimpleName - 6

// IsSourceName reports whether a common table expression can have a name.
func IsSourceName(name string) bool { return isSimpleName(name) && len(name) <= longestSourceName }
