package autoquery

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// table is an endpoint's source, or a table that it joins, with the way that a chain refers to it.
type table struct {
	model *model.Model
	root  reflect.Type
	alias string
	path  []string // the relations from root
	// single is true where each row of the earlier tables matches at most one of its own, by its primary key.
	single bool
}

// node refers to a column at the end of further relations. It goes by position where it can, since a name could
// also be taken for another table's column or for an alias.
func (t *table) node(through []string, c *model.Column) *tree.Node {
	path := slices.Concat(t.path, through)
	if c.Field == nil {
		return &tree.Node{Op: tree.Name, Text: strings.Join(append(path, c.Name), ".")}
	}
	return &tree.Node{Op: tree.Field, Ref: &standin.Ref{Root: t.root, Alias: t.alias, Path: path, Index: c.Index, Field: c.GoName}}
}

// titles returns what the table is called in {Table}{Field}.
func (t *table) titles() []string {
	titles := []string{t.model.Name, t.model.Table}
	if len(t.path) > 0 {
		titles = append(titles, t.path[len(t.path)-1])
	}
	if t.alias != "" {
		titles = append(titles, t.alias)
	}
	return titles
}

// fields returns a field that is not shown for each of the table's columns.
func (t *table) fields() []*field {
	members, _ := membersOf(t.model, t.model)
	fields := make([]*field, len(t.model.Columns))
	for i, c := range t.model.Columns {
		f := &field{name: parse.Camel(c.GoName), concealed: true}
		if at := slices.IndexFunc(members, func(member *field) bool { return member.column == c }); at >= 0 {
			f.name, f.concealed = members[at].name, false
		}
		if c.Field != nil {
			f.goType = c.Type
		}
		f.bind(t, c)
		fields[i] = f
	}
	return fields
}

func (e *endpoint) tableFields() (fields []*field) {
	for _, t := range e.from {
		fields = append(fields, t.fields()...)
	}
	return fields
}

// resolveJoins finds the table behind each join, and the condition of one whose relation points backwards.
func (e *endpoint) resolveJoins() error {
	e.from = []*table{{model: e.model, root: e.model.Type}}
	for _, j := range e.joins {
		var err error
		switch n := tree.Column(j.target); {
		case n.Op == tree.Bad:
			err = n.Value.(error)
		case n.Op == tree.Name:
			err = e.joinPath(e.ownerOf(n.Text), strings.Split(n.Text, "."))
		case n.Op != tree.Field || n.Ref.Index != nil:
			err = errors.New("the target must be a relation or a model")
		case len(n.Ref.Path) > 0:
			at := slices.IndexFunc(e.from, func(t *table) bool { return t.model.Type == n.Ref.Root && t.alias == n.Ref.Alias })
			err = e.joinPath(e.from[max(at, 0)], n.Ref.Path)
		default:
			j.on, err = e.joinModel(n.Ref, j.on)
		}
		if err != nil {
			return fmt.Errorf("join: %w", err)
		}
		e.joined = append(e.joined, j)
	}
	return nil
}

func (e *endpoint) ownerOf(path string) *table {
	first, _, _ := strings.Cut(path, ".")
	return e.from[max(0, slices.IndexFunc(e.from, func(t *table) bool { return t.model.Relation(first) != nil }))]
}

func (e *endpoint) joinPath(t *table, path []string) error {
	for _, name := range path {
		relation := t.model.Relation(name)
		if relation == nil {
			return t.model.NoRelation(name)
		}
		link, err := relation.Link()
		if err != nil {
			return err
		}
		t = &table{model: link.Target, root: t.root, alias: t.alias, path: append(slices.Clip(t.path), relation.Name), single: isSingle(link)}
		same := func(other *table) bool {
			return other.root == t.root && other.alias == t.alias && slices.Equal(other.path, t.path)
		}
		if !slices.ContainsFunc(e.from, same) {
			e.from = append(e.from, t)
		}
	}
	return nil
}

func (e *endpoint) joinModel(ref *standin.Ref, on []fluent.Cond) ([]fluent.Cond, error) {
	m, err := engineOf(e.session).Model(ref.Root)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(e.from, func(t *table) bool { return t.model == m && t.alias == ref.Alias }) {
		return nil, fmt.Errorf("%s is there already; join it by a relation or under a fluent.Alias", cmp.Or(ref.Alias, m.Name))
	}
	joined := &table{model: m, root: m.Type, alias: ref.Alias}
	forwards := false
	for _, earlier := range slices.Backward(e.from) {
		if links := linksBetween(earlier.model, m); len(links) == 1 {
			forwards, joined.single = true, len(on) == 0 && isSingle(links[0])
		}
	}
	for _, earlier := range e.from {
		if links := linksBetween(m, earlier.model); len(on) == 0 && !forwards && len(links) == 1 && isPlain(links[0]) {
			for i, c := range links[0].From {
				on = append(on, exprOf(joined.node(nil, c)).EqCol(exprOf(earlier.node(nil, links[0].To[i]))))
			}
		}
	}
	e.from = append(e.from, joined)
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
