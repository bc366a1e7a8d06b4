package view

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

const countName = "count"

// counts is a scope whose only names are the numbers of related rows: albums.count, or albumsCount as a result shows it.
type counts struct{ Scope }

// Find is part of parse.Columns.
func (c counts) Find(name string) (FieldPath, bool) {
	path, isCount := strings.CutSuffix(names.Fold(name), countName)
	if !isCount {
		return FieldPath{}, false
	}
	end := c.Scope
	for step := range strings.SplitSeq(strings.TrimSuffix(path, "."), ".") {
		next, ok := end.Follow(end.View.Relation(step))
		if !ok {
			return FieldPath{}, false
		}
		end = next
	}
	last := len(end.Path) - 1
	return FieldPath{Field: countOf(end.Path[last]), Via: slices.Clip(end.Path[:last]), skipped: c.skipped}, end.Path[last].Source.ToMany()
}

// Key is part of parse.Columns.
func (counts) Key() (FieldPath, bool) { return FieldPath{}, false }

// FindCount returns the number of related rows that a name stands for.
func (s Scope) FindCount(name string) (FieldPath, bool) { return counts{s}.Find(name) }

// ResolveCount is Resolve for a number of related rows.
func (s Scope) ResolveCount(name string) (FieldPath, parse.Convention, bool) {
	path, meaning, ok := parse.Resolve(s.Spec.Conventions, counts{s}, name)
	if !ok { // the prefix may stand before the relation's name: artist.minAlbumsCount
		if end, rest := s.Walk(name); rest != name {
			path, meaning, ok = parse.Resolve(s.Spec.Conventions, counts{end}, rest)
		}
	}
	if dot := strings.LastIndexByte(name, '.'); !ok && dot >= 0 { // the prefix may stand before the last part: albums.minCount
		last := name[dot+1:]
		if at := len(last) - len(countName); at > 0 && strings.EqualFold(last[at:], countName) {
			path, meaning, ok = parse.Resolve(s.Spec.Conventions, counts{s}, last[:at]+name[:dot+1]+countName)
		}
	}
	return path, s.Spec.WithSymbols(meaning), ok
}

func countOf(r *Relation) *Field {
	f := &Field{Name: r.Name + "." + countName, Counted: r, node: countNode([]*Relation{r})}
	f.setType(parse.Type{Kind: value.Int})
	return f
}

func countNode(path []*Relation) *tree.Node {
	return &tree.Node{Op: tree.RelatedCount, Left: &tree.Node{Op: tree.Name, Text: strings.Join(sourceNames(path), ".")}}
}

// CountName returns the key that the number of a relation's rows has in a result.
func (r *Relation) CountName() string { return r.Name + "Count" }
