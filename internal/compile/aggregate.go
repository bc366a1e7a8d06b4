package compile

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// CountAll is the aggregate that counts rows.
var CountAll = &tree.Node{Op: tree.Count}

// Aggregate compiles one row of aggregates over all the query's rows, without its paging.
// Into is record.Type, or a scalar for a single aggregate.
func Aggregate(env *Env, q *tree.Select, aggregates []*tree.Node, into reflect.Type) (Read, error) {
	r := begin(env)
	defer r.release()
	s := r.openQuery(q)
	if s == nil {
		return Read{}, r.err
	}
	if q.Lock != 0 {
		r.invalid("LockForUpdate cannot be combined with Count or an aggregate")
	}
	r.checkIncludes(s)
	p := r.projectAggregates(aggregates, into)
	rows := r.fewestItems(s)
	r.checkOrder(s, rows)
	if r.err != nil {
		return Read{}, r.err
	}
	st, err := r.finish(r.aggregate(s, p.items, rows))
	return Read{Statement: st, Plan: p.plan, Expected: 1}, err
}

func (r *resolver) projectAggregates(aggregates []*tree.Node, into reflect.Type) projection {
	items := make([]item, len(aggregates))
	for i, n := range aggregates {
		items[i] = item{operand: r.operand(n), alias: aliasOf(n)}
		if !hasAggregate(n) && !isOpaque(n) {
			r.invalid("%s is not an aggregate", describe(items[i].operand))
		}
	}
	p := projection{plan: scan.NewPlan(into)}
	switch {
	case len(items) == 0:
		r.invalid("Aggregate needs at least one aggregate")
	case r.err != nil:
	case into == record.Type:
		p.intoRow(items)
	default:
		p.add(items[0], scan.Cell{Setter: scalarSetter(into, items[0].like)})
		p.keepKey(items[0]) // tells NULL from zero
	}
	if !slices.ContainsFunc(items, isSQLAggregate) { // one makes the statement return exactly one row
		p.add(item{operand: operand{node: CountAll}}, scan.Cell{})
	}
	return p
}

func isFirstOrLast(n *tree.Node) bool { return n.Op == tree.First || n.Op == tree.Last }

func isSQLAggregate(it item) bool {
	return it.node != nil && it.node.Op.IsAggregate() && !isFirstOrLast(it.node)
}

const unpagedAlias = "unpaged"

// aggregate resolves the statement and closes the scope. Rows is what the query must select to have the rows that it has.
// If those are not simply its tables' rows, the aggregates are taken over it as a derived table.
func (r *resolver) aggregate(s *scope, aggregates, rows []item) *ir.Select {
	derived := reshapes(s.query)
	list := r.itemSlab.take(len(aggregates))
	for i, it := range aggregates {
		switch {
		case isFirstOrLast(it.node):
			query := r.independent(func() *ir.Select { return r.firstOrLast(s.query, it.node) })
			list[i].Expr = r.withQuery(tree.Subquery, query)
		case derived:
			list[i].Expr = r.overDerived(s, it.node, &rows)
		default:
			list[i].Expr = r.expr(it.operand)
		}
	}
	if derived {
		r.namedList(s, rows)
	} else {
		s.body.Items = list
	}
	r.from(s)
	r.group(s, rows)
	query := r.close(s)
	if derived {
		return &ir.Select{Items: list, From: &ir.Source{Query: query, Alias: unpagedAlias}}
	}
	return query
}

// overDerived resolves an aggregate of the derived table that selects rows. It adds its arguments to those.
func (r *resolver) overDerived(s *scope, n *tree.Node, rows *[]item) *ir.Expr {
	argument := func(arg *tree.Node) *ir.Expr {
		op := r.selectedOrOperand(arg)
		if arg.Op == tree.Value || r.err != nil {
			return r.expr(op)
		}
		i := indexOf(*rows, op)
		if i < 0 {
			if s.query.Distinct || s.query.RawSelect != nil {
				r.invalid("%s cannot be aggregated, because the query's distinct or raw rows do not hold it", describe(op))
			}
			i = len(*rows)
			*rows = append(*rows, item{operand: op})
		}
		e := r.verbatim(unpagedAlias + "." + itemName(i))
		e.Kind = op.kind
		e.Like = &model.Column{Kind: op.kind} // no more is known of a derived table's column than of a catalog's
		return e
	}
	switch {
	case n.Op.IsAggregate():
		return r.function(n, argument)
	case n.Op == tree.Call:
		return r.call(n, argument)
	}
	r.invalid("only plain aggregates can be taken over a query with Distinct or GroupBy")
	return r.failed()
}

// firstOrLast resolves the subquery for an expression's value in the first or last row of the query's order.
func (r *resolver) firstOrLast(q *tree.Select, n *tree.Node) *ir.Select {
	s := r.openQuery(q)
	if s == nil {
		return nil
	}
	rows := r.fewestItems(s)
	keys, _ := r.breakTies(r.sortKeys(nil, s, rows), s, rows)
	if n.Op == tree.Last {
		for i, key := range keys {
			keys[i] = key.reversed()
		}
	}
	r.selectOnly(s, r.expr(r.subject(n.Left)))
	r.from(s)
	r.group(s, rows)
	s.body.Order = r.order(keys)
	s.body.Page = ir.Page{Take: 1, HasTake: true, Constant: true}
	return r.close(s)
}
