package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// resolve builds the statement that reads the include's rows, and fills in its plan and its own includes.
func (inc *Include) resolve(env *Env) error {
	r := env.beginKept()
	s := r.open(&inc.query, inc.Link.Target)
	root := s.root()
	root.via = inc.via
	r.arriveBy(root, inc.Relation)
	if mayFold(&inc.query) {
		r.invalid("an include cannot select an aggregate")
	}

	p := r.project(s, inc.into, r.selected(s))
	holder, columns := root.parentKey()
	key := make([]operand, len(columns))
	inc.ChildKeys = make([]int, len(columns))
	for i, column := range columns {
		key[i] = columnOperand(columnAt(holder, column))
		inc.ChildKeys[i] = p.keepKey(item{operand: key[i]})
	}
	var order []sortKey
	inc.OrderKey = -1
	if id := inc.integerOrder(); id != nil {
		inc.OrderKey = p.keepKey(item{operand: columnOperand(columnAt(root, id))})
	} else {
		order = r.childOrder(s, p.items, key)
	}
	inc.Includes = r.includes(s, &p, inc.deeper)
	inc.Plan = p.plan
	if r.err != nil {
		return r.err
	}

	inc.ofParents = r.keyTest(key)
	var err error
	inc.statement, err = r.restricted(r.children(s, p.items, key, order, inc.ofParents))
	return err
}

// integerOrder returns the column if the children go by an integer primary key alone. The loader sorts those itself,
// because a database that sorts cannot send a row until it has read them all.
func (inc *Include) integerOrder() *model.Column {
	keys := inc.Link.Target.Keys
	inKeyOrder := inc.Relation.ToMany() && !inc.query.IsPaged() && len(inc.query.Order) == 0
	if inKeyOrder && len(keys) == 1 && keys[0].Kind == value.Int {
		return keys[0]
	}
	return nil
}

func (r *resolver) childOrder(s *scope, items []item, key []operand) []sortKey {
	root := s.root()
	var order []sortKey
	if !s.query.IsPaged() && root.relation.ToMany() { // each parent's rows then arrive together
		for _, op := range key {
			order = append(order, sortKey{operand: op})
		}
	}
	order = r.sortKeys(order, s, items)
	if !root.link.LeadsToKey() {
		order, _ = r.breakTies(order, s, items)
	}
	return order
}

// keyTest returns the condition that a key is in a list, whose values are still to come.
func (r *resolver) keyTest(key []operand) *ir.Expr {
	if len(key) == 1 {
		return r.unary(tree.In, r.expr(key[0]))
	}
	return r.nary(ir.InTuples, r.exprs(key)...)
}

func (r *resolver) exprs(operands []operand) []*ir.Expr {
	exprs := r.listSlab.take(len(operands))
	for i, op := range operands {
		exprs[i] = r.expr(op)
	}
	return exprs
}

const rankName = "n"

// children resolves the query for the rows of the parents, and closes its scope.
func (r *resolver) children(s *scope, items []item, key []operand, order []sortKey, ofParents *ir.Expr) *ir.Select {
	paged := s.query.IsPaged()
	if paged {
		r.namedList(s, items)
		s.body.Items = append(s.body.Items, ir.Item{Expr: r.rank(key, order), As: rankName})
	} else {
		r.list(s, items)
	}
	r.from(s)
	s.body.Where = r.linkConditions(s.body.Where, s.root())
	s.and(ofParents)
	if paged {
		return r.pageByRank(r.close(s), s.query, len(items))
	}
	s.body.Order = r.order(order)
	return r.close(s)
}

// rank numbers each parent's rows from 1.
func (r *resolver) rank(key []operand, order []sortKey) *ir.Expr {
	if len(order) == 0 {
		order = []sortKey{{operand: key[0]}}
	}
	e := r.node(tree.Window)
	e.Over = &ir.Window{Func: tree.RowNumber, Partition: r.exprs(key), Order: r.order(order)}
	return e
}

// pageByRank selects the first columns of the ranked rows that lie in the query's page.
func (r *resolver) pageByRank(ranked *ir.Select, q *tree.Select, columns int) *ir.Select {
	rank := r.verbatim(rankName)
	page := &ir.Select{
		Items: r.derivedItems(columns),
		From:  &ir.Source{Query: ranked, Alias: "ranked"},
		Where: []*ir.Expr{r.binary(tree.Gt, rank, r.withValue(ir.Param, int64(q.Skip)))},
		Order: []ir.SortKey{{Expr: rank}},
	}
	last := q.Skip + q.Take
	overflows := last < q.Skip
	if q.HasTake && !overflows {
		page.Where = append(page.Where, r.binary(tree.Lte, rank, r.withValue(ir.Param, int64(last))))
	}
	return page
}
