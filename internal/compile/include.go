package compile

import (
	"reflect"
	"slices"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Include is a checked relation to load. Its statement is compiled once the parents' keys are known.
type Include struct {
	Relation *model.Relation
	Link     *model.Link
	Plan     *scan.Plan
	Includes []*Include

	ParentSides, ChildSides []int // where the two ends have the key
	OrderSide               int   // where the children have an integer to be sorted by, or -1 if they come in order
	// The children go into this field of the Holder struct, or this slot if Holder is a Row.
	Holder reflect.Type
	Field  reflect.StructField
	Slot   int

	query  tree.Select
	via    *standin.Ref
	deeper []pathInclude
	into   reflect.Type
}

// pathInclude is a tree.Include whose path is resolved.
type pathInclude struct {
	path  []*model.Relation
	query *tree.Select
	via   *standin.Ref
}

// Includes checks the includes of a query for rows of its model that the caller already has.
func Includes(env *Env, q *tree.Select) (includes []*Include, err error) {
	c := begin(env)
	if s := c.openQuery(q); s != nil {
		includes = c.includes(s, &projection{plan: scan.NewPlan(q.Model)}, nil, true)
	}
	_, err = c.finish(env)
	return includes, err
}

// checkIncludes reports a mistake in an include to a terminal that loads none.
func (c *compiler) checkIncludes(s *scope) {
	if len(s.query.Includes) > 0 {
		p := projection{plan: scan.NewPlan(record.Type)}
		p.intoRow(appendAll(nil, tableAt(s.root())))
		c.includes(s, &p, nil, true)
	}
}

// includes merges the mentions of each relation, and has the projection keep the keys that they need.
func (c *compiler) includes(s *scope, p *projection, paths []pathInclude, check bool) (includes []*Include) {
	paths = slices.Clip(paths)
	for _, include := range s.query.Includes {
		src, path := c.relationPath(include.Relation)
		if c.fail(include.Query.Err); c.err == nil && (src != s.root() || s.query.RawSelect != nil) {
			c.invalid("an include must start from the columns of %s", s.root().model.Name)
		}
		paths = append(paths, pathInclude{path, include.Query, include.Relation.Ref})
	}
	for i := 0; i < len(paths) && c.err == nil; i++ {
		relation := paths[i].path[0]
		at := slices.IndexFunc(includes, func(inc *Include) bool { return inc.Relation == relation })
		if at < 0 {
			at, includes = len(includes), append(includes, c.newInclude(s, p, relation))
		}
		includes[at].merge(paths[i])
	}
	for i := 0; check && i < len(includes) && c.descend(); i++ {
		_, err := includes[i].compile(&c.env, nil)
		c.fail(err)
		c.ascend()
	}
	return includes
}

func (c *compiler) newInclude(s *scope, p *projection, relation *model.Relation) *Include {
	link, _ := relation.Link() // resolving the path has checked it
	inc := &Include{Relation: relation, Link: link, Holder: p.plan.Type, query: tree.New(), into: record.Type}
	for _, column := range link.From {
		key := columnOperand(columnAt(s.root(), column))
		if reshapes(s.query) && indexOf(p.items, key) < 0 {
			c.invalid("including %s needs %s among the distinct or grouped columns", relation.Name, column)
		}
		inc.ParentSides = append(inc.ParentSides, p.side(key, ""))
	}
	if p.plan.Type == record.Type {
		inc.Slot, p.plan.Names = len(p.plan.Names), append(p.plan.Names, relation.Name)
		return inc
	}
	var found bool
	if holder := p.plan.Type; holder.Kind() == reflect.Struct {
		if inc.Field, found = holder.FieldByName(relation.Name); !found {
			inc.Field, found = holder.FieldByNameFunc(func(name string) bool { return names.Fold(name) == names.Fold(relation.Name) })
		}
	}
	if !found || !inc.Field.IsExported() {
		c.invalid("%s has no field %s to hold that relation", p.plan.Type, relation.Name)
		return inc
	}
	inc.into = value.Indirect(inc.Field.Type)
	isList := inc.into.Kind() == reflect.Slice
	if isList {
		inc.into = value.Indirect(inc.into.Elem())
	}
	if isList != relation.ToMany() {
		c.invalid("the field %s of %s has the wrong type for that relation", inc.Field.Name, p.plan.Type)
	}
	return inc
}

func (inc *Include) merge(p pathInclude) {
	if len(p.path) > 1 {
		inc.deeper = append(inc.deeper, pathInclude{p.path[1:], p.query, p.via})
		return
	}
	q, more := &inc.query, p.query
	q.Where = tree.Combine(tree.And, q.Where, more.Where)
	q.Order = slices.Concat(q.Order, more.Order)
	q.Columns = slices.Concat(q.Columns, more.Columns)
	q.Includes = slices.Concat(q.Includes, more.Includes)
	if more.IsPaged() {
		q.Skip, q.Take, q.HasTake = more.Skip, more.Take, more.HasTake
	}
	if more.Deleted != tree.WithoutDeleted {
		q.Deleted = more.Deleted
	}
	if p.via != nil {
		inc.via = p.via
	}
}

// mostKeyArgs is how many key values go into one statement on MySQL, where each is a parameter.
const mostKeyArgs = 16384

// BatchSize returns how many parents' keys one statement takes, or 0 for any number.
func (inc *Include) BatchSize(d *Dialect) int {
	if d.Name != dialect.MySQL {
		return 0
	}
	return mostKeyArgs / paddedLength(len(inc.Link.From))
}

// Statement compiles the include for the given parent keys, row by row.
func (inc *Include) Statement(env *Env, keys []any) (Statement, error) { return inc.compile(env, keys) }

// compile without keys only checks the include, and fills in its plan and its own includes.
func (inc *Include) compile(env *Env, keys []any) (Statement, error) {
	c := begin(env)
	s := c.open(&inc.query, inc.Link.Target)
	root := s.root()
	root.link, root.relation, root.via = inc.Link, inc.Relation, inc.via
	if inc.Link.Junction != nil {
		root.junction = c.newSource(inc.Link.Junction, inc.Link.Junction.Alias)
	}
	if mayFold(&inc.query) {
		c.invalid("an include cannot select an aggregate")
	}
	p := c.project(s, inc.into, c.selected(s))
	holder, columns := root.parentKey()
	key, sides := make([]operand, len(columns)), make([]int, len(columns))
	for i, column := range columns {
		key[i] = columnOperand(columnAt(holder, column))
		sides[i] = p.side(key[i], "")
	}
	var order []sortKey
	orderSide := -1
	if id := inc.integerOrder(); id != nil {
		orderSide = p.side(columnOperand(columnAt(root, id)), "")
	} else {
		order = c.childOrder(s, p.items, key)
	}
	includes := c.includes(s, &p, inc.deeper, keys == nil)
	if keys == nil {
		inc.Plan, inc.ChildSides, inc.OrderSide, inc.Includes = p.plan, sides, orderSide, includes
	}
	if c.err == nil {
		c.children(s, p.items, key, keys, order)
	}
	return c.finish(env)
}

// integerOrder returns the column if the children go by an integer primary key alone. The loader sorts those itself,
// because a database that sorts cannot send a row until it has read them all.
func (inc *Include) integerOrder() *model.Column {
	keys := inc.Link.Target.Keys
	if !inc.Relation.ToMany() || inc.query.IsPaged() || len(inc.query.Order) > 0 || len(keys) != 1 || keys[0].Kind != value.Int {
		return nil
	}
	return keys[0]
}

func (c *compiler) childOrder(s *scope, items []item, key []operand) (order []sortKey) {
	q, root := s.query, s.root()
	if !q.IsPaged() && root.relation.ToMany() { // each parent's rows then arrive together
		for _, op := range key {
			order = append(order, sortKey{operand: op})
		}
	}
	order = c.sortKeys(order, s, items)
	if !slices.Equal(root.link.To, root.model.Keys) || root.junction != nil {
		order, _ = c.breakTies(order, s, items)
	}
	return order
}

func (c *compiler) children(s *scope, items []item, key []operand, keys []any, order []sortKey) {
	q, root := s.query, s.root()
	if q.IsPaged() {
		c.rankedList(s, items, key, order)
	} else {
		c.list(s, items, false)
	}
	where := c.from(s)
	c.linkConditions(&where, root)
	switch where.next(); {
	case keys == nil:
	case len(key) == 1:
		c.dialect.in(c, key[0], keys)
	default:
		c.dialect.inTuples(c, key, keys)
	}
	if !q.IsPaged() {
		c.end(s, order, window{})
		return
	}
	c.close(s)
	c.text(") AS ranked WHERE n > ")
	c.param(int64(q.Skip))
	if last := q.Skip + q.Take; q.HasTake && last >= q.Skip {
		c.text(" AND n <= ")
		c.param(int64(last))
	}
	c.text(" ORDER BY n")
}

// rankedList opens a derived table that numbers each parent's rows as n.
func (c *compiler) rankedList(s *scope, items []item, key []operand, order []sortKey) {
	c.text("SELECT ")
	for i := range items {
		c.separate(i, ", ")
		c.text("c")
		c.number(i)
	}
	c.text(" FROM (")
	c.list(s, items, true)
	c.text(", ROW_NUMBER() OVER (PARTITION BY ")
	for i, op := range key {
		c.separate(i, ", ")
		c.dialect.comparable(c, op)
	}
	if len(order) == 0 {
		order = []sortKey{{operand: key[0]}}
	}
	c.orderBy(order)
	c.text(") AS n")
}
