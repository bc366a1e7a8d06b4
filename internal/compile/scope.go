package compile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// source is one table of a statement.
type source struct {
	model   *model.Model
	scope   *scope
	alias   string // in SQL; "" leaves columns unqualified
	name    string // from fluent.Alias or "table AS name"
	deleted tree.Deleted
	// optional is true where a join can make all of the columns NULL.
	optional bool
	// via is the pointer that named the relation leading here, so that longer pointers find this table too.
	via *standin.Ref

	// For a joined table.
	kind     tree.JoinKind
	on       *tree.Node
	parent   *source
	relation *model.Relation
	link     *model.Link
	junction *source
}

// scope is one SELECT, UPDATE or DELETE within a statement.
type scope struct {
	outer   *scope
	query   *tree.Select
	sources []*source // the root, then the explicit joins
	paths   []*source // the LEFT JOINs that to-one paths added
	// noJoins makes a path a subquery, where a join cannot stand or would lock too much.
	noJoins bool
	// selectedFirst makes a name mean an alias from Select before it means a column.
	selectedFirst bool

	joinsEnd, argsEnd int // where paths go
	lifted            []string
	// written lets a repeated expression reuse its numbered parameters, without which GROUP BY would not recognize it.
	written map[*tree.Node]string
	// foldedKeys are group keys to write as MIN(key), because MySQL's HAVING cannot see the columns inside an expression.
	foldedKeys []operand
}

func (s *scope) root() *source { return s.sources[0] }

var noQuery = new(tree.New())

func (c *compiler) push(q *tree.Select) *scope {
	s := &c.firstScope
	if s.query != nil {
		s = new(scope)
	}
	s.outer, s.query, s.lifted = c.scope, q, c.lifted
	c.scope = s
	return s
}

// open starts a scope on the query's tables. It writes nothing.
func (c *compiler) open(q *tree.Select, m *model.Model) *scope {
	s := c.push(q)
	c.fail(q.Err)
	c.lift(q.Lifted)
	root := c.newSource(m, m.Alias)
	root.deleted = q.Deleted
	if q.RawFrom != nil {
		root.alias = ""
	}
	s.sources = append(s.sources, root)
	for _, join := range q.Joins {
		c.addJoin(join)
	}
	if (q.Distinct || len(q.Group) > 0) && c.dialect.marker() != "?" {
		s.written = map[*tree.Node]string{}
	}
	return s
}

// openQuery is open for a query whose model is not known yet. It returns nil after an error.
func (c *compiler) openQuery(q *tree.Select) *scope {
	m, err := ModelOf(&c.env, q)
	if c.fail(err); c.err != nil {
		return nil
	}
	return c.open(q, m)
}

// close ends the scope, and moves the joins that paths asked for into its FROM clause.
func (c *compiler) close(s *scope) {
	if len(s.paths) > 0 {
		end, argsEnd := len(c.sql), len(c.args)
		for _, src := range s.paths {
			c.join(src, false)
		}
		rotate(c.sql[s.joinsEnd:], end-s.joinsEnd)
		if c.dialect.marker() == "?" {
			rotate(c.args[s.argsEnd:], argsEnd-s.argsEnd)
		}
	}
	c.scope, c.lifted = s.outer, s.lifted
}

// rotate moves the first n items to the end.
func rotate[T any](items []T, n int) {
	slices.Reverse(items[:n])
	slices.Reverse(items[n:])
	slices.Reverse(items)
}

// newSource gives a table the alias that raw SQL would expect, or else a short one of its own.
func (c *compiler) newSource(m *model.Model, alias string) *source {
	src := &c.firstSource
	if src.model != nil {
		src = new(source)
	}
	src.model, src.scope, src.alias = m, c.scope, c.newAlias(alias)
	c.models = append(c.models, m)
	return src
}

func (c *compiler) newAlias(alias string) string {
	taken := func(used string) bool { return strings.EqualFold(used, alias) }
	for n := len(c.aliases); !isSimpleName(alias) || slices.ContainsFunc(c.aliases, taken); n++ {
		alias = "t" + strconv.Itoa(n)
	}
	c.aliases = append(c.aliases, alias)
	return alias
}

// follow returns a new source for the other end of a relation, or nil after an error.
func (c *compiler) follow(parent *source, relation *model.Relation, kind tree.JoinKind) *source {
	link, err := relation.Link()
	if err != nil {
		c.fail(err)
		return nil
	}
	alias := link.Target.Alias
	if !relation.ToMany() && link.Alias != "" {
		alias = link.Alias
	}
	src := c.newSource(link.Target, alias)
	src.parent, src.relation, src.link, src.kind, src.optional = parent, relation, link, kind, kind == tree.LeftJoin
	if link.Junction != nil {
		src.junction = c.newSource(link.Junction, link.Junction.Alias)
	}
	return src
}

// joined returns the table that is already joined through a relation of parent, or nil.
func joined(parent *source, relation *model.Relation, withPaths bool) *source {
	matches := func(src *source) bool { return src.parent == parent && src.relation == relation }
	if i := slices.IndexFunc(parent.scope.sources, matches); i >= 0 {
		return parent.scope.sources[i]
	}
	if i := slices.IndexFunc(parent.scope.paths, matches); i >= 0 && withPaths {
		return parent.scope.paths[i]
	}
	return nil
}

func (c *compiler) addJoin(join tree.Join) {
	s := c.scope
	src := c.joinTarget(join)
	if src == nil {
		return
	}
	src.kind, src.on, src.optional = join.Kind, join.On, join.Kind == tree.LeftJoin
	switch {
	case join.Kind == tree.CrossJoin && src.link != nil:
		c.invalid("a cross join takes a model or a table, and %s is a relation", src.relation.Name)
	case join.Kind != tree.CrossJoin && src.link == nil && src.on == nil:
		c.invalid("the join to %s needs a condition, because no single relation leads there", src.model.Name)
	case join.Kind == tree.RightJoin:
		for _, earlier := range s.sources {
			earlier.optional = true
		}
	}
	s.sources = append(s.sources, src)
}

func (c *compiler) joinTarget(join tree.Join) *source {
	target, name := join.Target, ""
	var m *model.Model
	var err error
	switch {
	case target.Op == tree.Field && target.Ref.Index == nil && len(target.Ref.Path) == 0:
		name = target.Ref.Alias
		m, err = c.env.Schema.Model(target.Ref.Root)
	case target.Op == tree.Name && (join.Kind == tree.CrossJoin || !c.startsWithRelation(target.Text)):
		if join.On == nil && join.Kind != tree.CrossJoin && c.scope.root().model.IsStruct() {
			return c.joinRelation(join)
		}
		table := target.Text
		if i := strings.LastIndex(strings.ToLower(table), " as "); i > 0 && len(strings.ToLower(table)) == len(table) {
			table, name = table[:i], table[i+len(" as "):]
		}
		m, err = c.env.Schema.Table(c.env.Context, table)
	default:
		return c.joinRelation(join)
	}
	if c.fail(err); err != nil {
		return nil
	}
	var src *source
	if join.On == nil && join.Kind != tree.CrossJoin {
		src = c.onlyRelationTo(m, join.Kind)
	}
	if src == nil {
		alias := name
		if alias == "" {
			alias = m.Alias
		}
		src = c.newSource(m, alias)
	}
	src.name = name
	return src
}

func (c *compiler) startsWithRelation(name string) bool {
	first, rest, dotted := strings.Cut(name, ".")
	src := ownerOf(c.scope, first)
	return src != nil || dotted && rest != "" && sourceNamed(c.scope, first) != nil
}

// onlyRelationTo follows the relation to m from the first table that has exactly one.
func (c *compiler) onlyRelationTo(m *model.Model, kind tree.JoinKind) *source {
	for _, parent := range c.scope.sources {
		var found []*model.Relation
		for _, relation := range parent.model.Relations {
			if link, err := relation.Link(); err == nil && link.Target == m {
				found = append(found, relation)
			}
		}
		if len(found) == 1 {
			return c.follow(parent, found[0], kind)
		}
	}
	return nil
}

// joinRelation also joins the relations on the way, with the same kind of join.
func (c *compiler) joinRelation(join tree.Join) *source {
	src, path := c.relationPath(join.Target)
	for i, relation := range path {
		if i == len(path)-1 {
			return c.follow(src, relation, join.Kind)
		}
		next := joined(src, relation, false)
		if next == nil {
			if next = c.follow(src, relation, join.Kind); next == nil {
				break
			}
			c.scope.sources = append(c.scope.sources, next)
		}
		src = next
	}
	return nil
}
