package compile

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// CountAll is the aggregate that counts rows.
var CountAll = &tree.Node{Op: tree.Count}

// Aggregate compiles one row of aggregates over all the query's rows, without its paging.
// Into is record.Type, or a scalar for a single aggregate.
func Aggregate(env *Env, q *tree.Select, aggregates []*tree.Node, into reflect.Type) (read Read, err error) {
	c := begin(env)
	if s := c.openQuery(q); s != nil {
		read.Plan, read.Expected = c.aggregate(s, aggregates, into), 1
	}
	read.Statement, err = c.finish(env)
	return read, err
}

func (c *compiler) aggregate(s *scope, aggregates []*tree.Node, into reflect.Type) *scan.Plan {
	if s.query.Lock != 0 {
		c.invalid("LockForUpdate cannot be combined with Count or an aggregate")
	}
	c.checkIncludes(s)
	p := c.aggregateList(aggregates, into)
	rows := c.witnesses(s)
	c.sortKeys(nil, s, rows)
	if c.err != nil {
		return nil
	}
	derived := reshapes(s.query)
	c.text("SELECT ")
	for i, it := range p.items {
		switch c.separate(i, ", "); {
		case it.node.Op == tree.First, it.node.Op == tree.Last:
			c.independent(func() { c.edge(s.query, it.node) })
		case derived:
			rows = c.overDerived(s, it.node, rows)
		default:
			c.write(it.operand)
		}
	}
	if derived {
		c.text(" FROM (")
		c.list(s, rows, true)
	}
	c.from(s)
	c.group(s, rows)
	if c.close(s); derived {
		c.text(") AS " + derivedAlias)
	}
	return p.plan
}

func (c *compiler) aggregateList(aggregates []*tree.Node, into reflect.Type) projection {
	items, folds := make([]item, len(aggregates)), false
	for i, n := range aggregates {
		if items[i].operand = c.operand(n); n.Op == tree.Alias {
			items[i].alias = n.Text
		}
		if c.err == nil && !hasAggregate(n) && !isOpaque(n) {
			c.invalid("%s is not an aggregate", describe(items[i].operand))
		}
		if inner := items[i].node; inner != nil && inner.Op >= tree.Count && inner.Op <= tree.Max {
			folds = true
		}
	}
	p := projection{plan: scan.NewPlan(into)}
	switch {
	case len(items) == 0:
		c.invalid("Aggregate needs at least one aggregate")
	case c.err != nil:
	case into == record.Type:
		p.intoRow(items)
	default:
		p.add(items[0], scan.Cell{Setter: scalarSetter(into, items[0].like)})
		p.side(items[0].operand, "") // tells NULL from zero
	}
	if !folds { // this makes the statement return exactly one row
		p.add(item{operand: operand{node: CountAll}}, scan.Cell{})
	}
	return p
}

const derivedAlias = "unpaged"

// overDerived writes an aggregate of the derived table whose columns are rows, and returns those with any that it added.
func (c *compiler) overDerived(s *scope, n *tree.Node, rows []item) []item {
	outside := func(arg *tree.Node) (op operand, distinct bool) {
		if distinct = arg.Op == tree.Distinct; distinct {
			arg = arg.Left
		}
		s.selectedFirst = true
		op, s.selectedFirst = c.subject(arg), false
		if arg.Op == tree.Value || c.err != nil {
			return op, distinct
		}
		i := indexOf(rows, op)
		if i < 0 {
			if s.query.Distinct || s.query.RawSelect != nil {
				c.invalid("%s cannot be aggregated, because the query's distinct or raw rows do not hold it", describe(op))
			}
			i, rows = len(rows), append(slices.Clip(rows), item{operand: op})
		}
		column := &model.Column{Quoted: derivedAlias + ".c" + strconv.Itoa(i), Kind: op.kind}
		return columnOperand(columnAt(&source{}, column)), distinct
	}
	switch {
	case n.Op == tree.Count && n.Left == nil:
		c.text("COUNT(*)")
	case n.Op.IsAggregate():
		op, distinct := outside(n.Left)
		c.apply(n.Op, op, distinct)
	case n.Op == tree.Call:
		c.callWith(n, outside)
	default:
		c.invalid("only plain aggregates can be taken over a query with Distinct or GroupBy")
	}
	return rows
}

// edge writes the subquery for an expression's value in the first or last row of the query's order.
func (c *compiler) edge(q *tree.Select, n *tree.Node) {
	s := c.openQuery(q)
	if s == nil {
		return
	}
	rows := c.witnesses(s)
	keys, _ := c.breakTies(c.sortKeys(nil, s, rows), s, rows)
	for i := range keys {
		if key := &keys[i]; n.Op == tree.Last {
			key.desc, key.nulls = !key.desc, [...]tree.Nulls{tree.NullsDefault, tree.NullsLast, tree.NullsFirst}[key.nulls]
		}
	}
	c.text("(SELECT ")
	c.write(c.subject(n.Left))
	c.from(s)
	c.group(s, rows)
	c.end(s, keys, window{take: 1, limited: true, fixed: 1})
	c.text(")")
}
