package compile

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// place is a column, reached from a table of the statement through relations. Finding one changes nothing.
// Without a column it stands for the table at the end of the path.
type place struct {
	table  *table
	path   []*model.Relation
	model  *model.Model // at the end of the path
	column *model.Column
}

func (p place) same(other place) bool {
	return p.column != nil && p.column == other.column && p.table == other.table && slices.Equal(p.path, other.path)
}

// isIn reports whether the place is in the table itself, and not at the end of a path from it.
func (p place) isIn(t *table) bool { return p.table == t && len(p.path) == 0 }

func tableAt(t *table) place { return place{table: t, model: t.Model} }

func columnAt(t *table, column *model.Column) place {
	return place{table: t, model: t.Model, column: column}
}

// steps extends the path by named relations.
func (p place) steps(relations ...string) (place, error) {
	for _, name := range relations {
		relation := p.model.Relation(name)
		if relation == nil {
			return place{}, p.model.NoRelation(name)
		}
		link, err := relation.Link()
		if err != nil {
			return place{}, err
		}
		p.path = append(slices.Clip(p.path), relation)
		p.model = link.Target
	}
	return p, nil
}

// shortened starts from the last explicit join that the path goes through.
func (p place) shortened() place {
	for len(p.path) > 0 {
		next := joinedTo(p.table, p.path[0], p.table.scope.tables)
		if next == nil {
			break
		}
		p.table, p.path = next, p.path[1:]
	}
	return p
}

// placeOf finds what a pointer or a name means here.
func (r *resolver) placeOf(n *tree.Node) place {
	if n.Op == tree.Field {
		return r.locate(n.Ref).shortened()
	}
	p, err := r.lookUp(n.Text)
	if err != nil && strings.Contains(n.Text, ".") {
		err = fault.In(strconv.Quote(n.Text), err)
	}
	if own, ok := n.Value.(error); ok && err != nil {
		err = own
	}
	r.fail(err)
	return p.shortened()
}

// locate finds what a pointer into a stand-in means here. The innermost table of its type wins.
func (r *resolver) locate(ref *standin.Ref) place {
	for s := r.scope; s != nil; s = s.outer() {
		t, path := tableOf(s, ref)
		if t == nil {
			continue
		}
		p, err := tableAt(t).steps(path...)
		r.fail(err)
		if err != nil || ref.Index == nil {
			return p
		}
		p.column = p.model.ColumnAt(ref.Index)
		if p.column == nil {
			cure := cmp.Or(p.model.MissingRelationTag(ref.Field), `one that is tagged bun:"-" is not stored, and an embedded struct's columns are its fields`)
			r.invalid("the field %s is not a column: %s", ref, cure)
		}
		return p
	}
	if d := r.scope.derivedRowsOf(ref.Root); d != nil {
		r.fail(d.lacks(ref.String()))
	}
	r.invalid("%s belongs to no model in this query on %s", ref, r.scope.root().Model.Name)
	return place{}
}

// tableOf returns the scope's table that a pointer starts from, or nil, and the relations that lead on from it.
func tableOf(s *scope, ref *standin.Ref) (*table, []string) {
	for _, t := range s.tables {
		if t.isMeantBy(ref) {
			return t, ref.Path
		}
	}
	if root := s.root(); root.via != nil && goesThrough(ref, root.via) {
		return root, ref.Path[len(root.via.Path):]
	}
	return nil, nil
}

func (t *table) isMeantBy(ref *standin.Ref) bool {
	return t.Model.Type == ref.Root && (t.name == ref.Alias || t.derived != nil && t.derived.source.Name == ref.Alias)
}

func goesThrough(ref, relation *standin.Ref) bool {
	sameStart := ref.Root == relation.Root && ref.Alias == relation.Alias
	return sameStart && len(ref.Path) >= len(relation.Path) && slices.Equal(ref.Path[:len(relation.Path)], relation.Path)
}

// lookUp finds a column by name. A bare name stays within its scope, so that a typo cannot reach an outer table;
// a dotted one may start at an outer table's name.
func (r *resolver) lookUp(name string) (place, error) {
	if p, ok := columnNamed(r.scope, name); ok {
		return p, nil
	}
	first, rest, dotted := strings.Cut(name, ".")
	if !dotted {
		return place{}, r.scope.root().noColumn(name)
	}
	p, err := r.firstPart(first)
	for err == nil {
		if rest == "*" {
			return p, nil
		}
		if column := p.model.Column(rest); column != nil {
			p.column = column
			return p, nil
		}
		first, rest, dotted = strings.Cut(rest, ".")
		if !dotted {
			return place{}, p.model.NoColumn(first)
		}
		p, err = p.steps(first)
	}
	return place{}, err
}

func columnNamed(s *scope, name string) (place, bool) {
	return FindColumn(s.tables, (*table).titles, (*table).columnNamed, name)
}

func (t *table) columnNamed(name string) (place, bool) {
	column := t.Model.Column(name)
	found := column != nil && !column.ScanOnly
	if found && t.derived != nil {
		_, found = t.outputOf(column)
	}
	return columnAt(t, column), found
}

func (t *table) noColumn(name string) error {
	if t.derived != nil {
		return t.derived.lacks(name)
	}
	return t.Model.NoColumn(name)
}

// FindColumn is the rule for a name that may be in any of several tables. It is the first table's column of that name,
// or else the one that it names as {Table}{Field}, where {Table} is any of the table's titles.
// Several names are spellings of one, and are tried together.
func FindColumn[T, C any](tables []T, titles func(T) []string, in func(T, string) (C, bool), spellings ...string) (C, bool) {
	for _, t := range tables {
		for _, name := range spellings {
			if column, ok := in(t, name); ok {
				return column, true
			}
		}
	}
	for _, t := range tables {
		for _, title := range titles(t) {
			for _, name := range spellings {
				rest, qualified := strings.CutPrefix(names.Fold(name), names.Fold(title))
				if !qualified {
					continue
				}
				if column, ok := in(t, rest); ok {
					return column, true
				}
			}
		}
	}
	var none C
	return none, false
}

// titles returns what a table may be called in a name.
func (t *table) titles() []string {
	switch {
	case t.name != "":
		return []string{t.name}
	case t.derived != nil && t.derived.source.Name != "":
		return []string{t.derived.source.Name}
	case t.relation != nil:
		return []string{t.relation.Name, t.Model.Name, t.Model.Table, t.Model.Alias}
	}
	return []string{t.Model.Name, t.Model.Table, t.Model.Alias}
}

// firstPart resolves the start of a dotted name: a given alias, a relation of the root, a table, or a joined table's relation.
func (r *resolver) firstPart(name string) (place, error) {
	root := r.scope.root()
	named := tableNamed(r.scope, name)
	owner := ownerOf(r.scope, name)
	switch {
	case named != nil && (named.name != "" || owner != root):
		return tableAt(named), nil
	case owner != nil:
		return tableAt(owner).steps(name)
	}
	for s := r.scope.outer(); s != nil; s = s.outer() {
		if t := tableNamed(s, name); t != nil {
			return tableAt(t), nil
		}
	}
	return place{}, root.Model.NoRelation(name)
}

func tableNamed(s *scope, name string) *table {
	folded := names.Fold(name)
	for _, t := range s.tables {
		if slices.ContainsFunc(t.titles(), func(title string) bool { return names.Fold(title) == folded }) {
			return t
		}
	}
	return nil
}

// ownerOf returns the first table that has the named relation.
func ownerOf(s *scope, name string) *table {
	for _, t := range s.tables {
		if t.Model.Relation(name) != nil {
			return t
		}
	}
	return nil
}

// relationPath resolves a node that names a relation, or a path of them. The path is empty after an error,
// which names the method that the node was given to.
func (r *resolver) relationPath(method string, n *tree.Node) (*table, []*model.Relation) {
	if r.err != nil {
		return nil, nil
	}
	var p place
	var err error
	switch n.Op {
	case tree.Bad:
		r.fail(n.Value.(error)) // it names its method already
		return nil, nil
	case tree.Field:
		p = r.locate(n.Ref)
		if r.err == nil && (p.column != nil || len(p.path) == 0) {
			cure := cmp.Or(p.model.MissingRelationTag(n.Ref.Field), "give a field that has a rel or m2m tag")
			r.invalid("%s is not a relation: %s", n.Ref, cure)
		}
	case tree.Name:
		p, err = r.relationNamed(n.Text)
	default:
		r.invalid("an expression is not a relation")
	}
	r.fail(err)
	if r.err != nil {
		r.err = fault.In(method, r.err)
		return nil, nil
	}
	return p.table, p.path
}

func (r *resolver) relationNamed(name string) (place, error) {
	if owner := ownerOf(r.scope, name); owner != nil {
		return tableAt(owner).steps(name)
	}
	first, rest, dotted := strings.Cut(name, ".")
	if !dotted {
		return place{}, r.scope.root().Model.NoRelation(name)
	}
	p, err := r.firstPart(first)
	if err != nil {
		return place{}, err
	}
	return p.steps(strings.Split(rest, ".")...)
}
