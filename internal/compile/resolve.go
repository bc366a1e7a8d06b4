package compile

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// place is a column, reached from a table of the statement through relations. Finding one changes nothing.
// Without a column it stands for the table at the end of the path.
type place struct {
	source *source
	path   []*model.Relation
	model  *model.Model // at the end of the path
	column *model.Column
}

func (p place) same(other place) bool {
	return p.column != nil && p.column == other.column && p.source == other.source && slices.Equal(p.path, other.path)
}

func tableAt(src *source) place { return place{source: src, model: src.model} }

func columnAt(src *source, column *model.Column) place {
	return place{source: src, model: src.model, column: column}
}

// step extends the path by a named relation.
func (p place) step(name string) (place, error) {
	relation := p.model.Relation(name)
	if relation == nil {
		return place{}, p.model.NoRelation(name)
	}
	link, err := relation.Link()
	if err != nil {
		return place{}, err
	}
	p.path, p.model = append(slices.Clip(p.path), relation), link.Target
	return p, nil
}

func (p place) steps(relations []string) (_ place, err error) {
	for i := 0; i < len(relations) && err == nil; i++ {
		p, err = p.step(relations[i])
	}
	return p, err
}

// shortened starts from the last explicit join that the path goes through.
func (p place) shortened() place {
	for len(p.path) > 0 {
		next := joined(p.source, p.path[0], false)
		if next == nil {
			break
		}
		p.source, p.path = next, p.path[1:]
	}
	return p
}

// locate finds what a pointer into a stand-in means here. The innermost table of its type wins.
func (c *compiler) locate(ref *standin.Ref) place {
	for s := c.scope; s != nil; s = s.outer {
		src, path := sourceOf(s, ref)
		if src == nil {
			continue
		}
		p, err := tableAt(src).steps(path)
		if c.fail(err); err == nil && ref.Index != nil {
			if p.column = p.model.ColumnAt(ref.Index); p.column == nil {
				c.invalid("the field %s is not a column", ref)
			}
		}
		return p
	}
	c.invalid("%s belongs to no model in this query on %s", ref, c.scope.root().model.Name)
	return place{}
}

func sourceOf(s *scope, ref *standin.Ref) (*source, []string) {
	for _, src := range s.sources {
		if src.model.Type == ref.Root && src.name == ref.Alias {
			return src, ref.Path
		}
	}
	root := s.root()
	if via := root.via; via != nil && via.Root == ref.Root && via.Alias == ref.Alias &&
		len(ref.Path) >= len(via.Path) && slices.Equal(ref.Path[:len(via.Path)], via.Path) {
		return root, ref.Path[len(via.Path):]
	}
	return nil, nil
}

// lookUp finds a column by name. A bare name stays within its scope, so that a typo cannot reach an outer table;
// a dotted one may start at an outer table's name.
func (c *compiler) lookUp(name string) (place, error) {
	if p, ok := columnNamed(c.scope, name); ok {
		return p, nil
	}
	first, rest, dotted := strings.Cut(name, ".")
	if !dotted {
		return place{}, c.scope.root().model.NoColumn(name)
	}
	p, err := c.start(first)
	for err == nil {
		if rest == "*" {
			return p, nil
		}
		if p.column = p.model.Column(rest); p.column != nil {
			return p, nil
		}
		var relation string
		if relation, rest, dotted = strings.Cut(rest, "."); !dotted {
			return place{}, p.model.NoColumn(relation)
		}
		p, err = p.step(relation)
	}
	return place{}, err
}

// columnNamed tries each table in order, then {Table}{Field}.
func columnNamed(s *scope, name string) (place, bool) {
	for _, src := range s.sources {
		if column := src.model.Column(name); column != nil && !column.ScanOnly {
			return columnAt(src, column), true
		}
	}
	folded := names.Fold(name)
	for _, src := range s.sources {
		for _, prefix := range src.titles() {
			if rest, ok := strings.CutPrefix(folded, names.Fold(prefix)); ok {
				if column := src.model.Column(rest); column != nil && !column.ScanOnly {
					return columnAt(src, column), true
				}
			}
		}
	}
	return place{}, false
}

// titles returns what a table may be called in a name.
func (src *source) titles() []string {
	if src.name != "" {
		return []string{src.name}
	}
	titles := []string{src.model.Name, src.model.Table, src.model.Alias}
	if src.relation != nil {
		titles = slices.Insert(titles, 0, src.relation.Name)
	}
	return titles
}

// start resolves the first part of a dotted name: a given alias, a relation of the root, a table, or a joined table's relation.
func (c *compiler) start(name string) (place, error) {
	root := c.scope.root()
	named := sourceNamed(c.scope, name)
	owner := ownerOf(c.scope, name)
	switch {
	case named != nil && (named.name != "" || owner != root):
		return tableAt(named), nil
	case owner != nil:
		return tableAt(owner).step(name)
	}
	for s := c.scope.outer; s != nil; s = s.outer {
		if src := sourceNamed(s, name); src != nil {
			return tableAt(src), nil
		}
	}
	return place{}, root.model.NoRelation(name)
}

func sourceNamed(s *scope, name string) *source {
	folded := names.Fold(name)
	for _, src := range s.sources {
		if slices.ContainsFunc(src.titles(), func(title string) bool { return names.Fold(title) == folded }) {
			return src
		}
	}
	return nil
}

// ownerOf returns the first table that has the named relation.
func ownerOf(s *scope, name string) *source {
	for _, src := range s.sources {
		if src.model.Relation(name) != nil {
			return src
		}
	}
	return nil
}

// relationPath resolves a node that names a relation, or a path of them. The path is empty after an error.
func (c *compiler) relationPath(n *tree.Node) (*source, []*model.Relation) {
	var p place
	var err error
	switch n.Op {
	case tree.Bad:
		err = n.Value.(error)
	case tree.Field:
		if p = c.locate(n.Ref); c.err == nil && (p.column != nil || len(p.path) == 0) {
			c.invalid("%s is not a relation", n.Ref)
		}
	case tree.Name:
		parts := strings.Split(n.Text, ".")
		if owner := ownerOf(c.scope, n.Text); owner != nil {
			p, err = tableAt(owner).step(n.Text)
		} else if len(parts) == 1 {
			err = c.scope.root().model.NoRelation(n.Text)
		} else if p, err = c.start(parts[0]); err == nil {
			p, err = p.steps(parts[1:])
		}
	default:
		c.invalid("an expression is not a relation")
	}
	if c.fail(err); c.err != nil {
		return nil, nil
	}
	return p.source, p.path
}
