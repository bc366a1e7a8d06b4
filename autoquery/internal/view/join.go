package view

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// ResolveJoins finds the table behind each join, and the condition of one whose relation points backwards.
func (s *Spec) ResolveJoins() error {
	s.Tables = []*Table{{Model: s.Model, root: s.Model.Type}}
	for _, j := range s.Joins {
		var err error
		switch n := tree.Column(j.Target); {
		case n.Op == tree.Bad:
			err = n.Value.(error)
		case n.Op == tree.Name:
			err = s.joinPath(s.ownerOf(n.Text), strings.Split(n.Text, "."))
		case n.Op != tree.Field || n.Ref.Index != nil:
			err = errors.New("the target must be a relation or a model")
		case len(n.Ref.Path) > 0:
			at := slices.IndexFunc(s.Tables, func(t *Table) bool { return t.Model.Type == n.Ref.Root && t.alias == n.Ref.Alias })
			err = s.joinPath(s.Tables[max(at, 0)], n.Ref.Path)
		default:
			j.On, err = s.joinModel(n.Ref, j.On)
		}
		if err != nil {
			return fmt.Errorf("join: %w", err)
		}
		s.Joined = append(s.Joined, j)
	}
	return nil
}

func (s *Spec) ownerOf(path string) *Table {
	first, _, _ := strings.Cut(path, ".")
	return s.Tables[max(0, slices.IndexFunc(s.Tables, func(t *Table) bool { return t.Model.Relation(first) != nil }))]
}

func (s *Spec) joinPath(t *Table, path []string) error {
	for _, name := range path {
		relation := t.Model.Relation(name)
		if relation == nil {
			return t.Model.NoRelation(name)
		}
		link, err := relation.Link()
		if err != nil {
			return err
		}
		t = &Table{Model: link.Target, root: t.root, alias: t.alias, path: append(slices.Clip(t.path), relation.Name), Single: isSingle(link)}
		same := func(other *Table) bool {
			return other.root == t.root && other.alias == t.alias && slices.Equal(other.path, t.path)
		}
		if !slices.ContainsFunc(s.Tables, same) {
			s.Tables = append(s.Tables, t)
		}
	}
	return nil
}

func (s *Spec) joinModel(ref *standin.Ref, on []fluent.Cond) ([]fluent.Cond, error) {
	m, err := s.Engine.Model(ref.Root)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(s.Tables, func(t *Table) bool { return t.Model == m && t.alias == ref.Alias }) {
		return nil, fmt.Errorf("%s is there already; join it by a relation or under a fluent.Alias", cmp.Or(ref.Alias, m.Name))
	}
	joined := &Table{Model: m, root: m.Type, alias: ref.Alias}
	forwards := false
	for _, earlier := range slices.Backward(s.Tables) {
		if links := linksBetween(earlier.Model, m); len(links) == 1 {
			forwards, joined.Single = true, len(on) == 0 && isSingle(links[0])
		}
	}
	for _, earlier := range s.Tables {
		if links := linksBetween(m, earlier.Model); len(on) == 0 && !forwards && len(links) == 1 && isPlain(links[0]) {
			for i, c := range links[0].From {
				on = append(on, ExprOf(joined.node(nil, c)).EqCol(ExprOf(earlier.node(nil, links[0].To[i]))))
			}
		}
	}
	s.Tables = append(s.Tables, joined)
	return on, nil
}

func linksBetween(from, to *model.Model) (links []*model.Link) {
	for _, relation := range from.Relations {
		if link, err := relation.Link(); err == nil && link.Target == to {
			links = append(links, link)
		}
	}
	return links
}

// isPlain reports whether a relation's rows are matched by their keys alone.
func isPlain(link *model.Link) bool {
	return link.Junction == nil && link.TypeColumn == nil && len(link.Conditions) == 0
}

func isSingle(link *model.Link) bool {
	return link.Junction == nil && slices.Equal(link.To, link.Target.Keys)
}

// titles returns what the table is called in {Table}{Field}.
func (t *Table) titles() []string {
	titles := []string{t.Model.Name, t.Model.Table}
	if len(t.path) > 0 {
		titles = append(titles, t.path[len(t.path)-1])
	}
	if t.alias != "" {
		titles = append(titles, t.alias)
	}
	return titles
}

// namesFor returns f's names if it is one of the table's columns, plain or as {Table}{Field}.
func (t *Table) namesFor(f *Field, qualified bool) (all []string) {
	if f.Table != t {
		return nil
	}
	plain := []string{f.Column.GoName, f.Column.Name}
	if f.Out == nil {
		plain = append(plain, f.Name)
	}
	if !qualified {
		return plain
	}
	for _, title := range t.titles() {
		for _, name := range plain {
			all = append(all, title+name)
		}
	}
	return all
}

// columnNamed finds the first table's column with one of the names, else one called {Table}{Field} or Table.Field.
func columnNamed(columns []*Field, wanted ...string) *Field {
	for _, qualified := range [...]bool{false, true} {
		for _, f := range columns {
			for _, name := range f.Table.namesFor(f, qualified) {
				if slices.ContainsFunc(wanted, func(w string) bool { return names.Fold(strings.ReplaceAll(w, ".", "")) == names.Fold(name) }) {
					return f
				}
			}
		}
	}
	return nil
}
