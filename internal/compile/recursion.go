package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

const reachedAlias = "reached"

// asStarted gives a recursion the Select and the order of its start, where it has none of its own.
func asStarted(q *tree.Select) *tree.Select {
	start := q.Recursion.Start
	if len(start.Joins) > 0 || start.Source != nil { // those may name what only the start has
		return q
	}
	own := *q
	if len(q.Columns) == 0 && len(q.Group) == 0 && q.RawSelect == nil {
		own.Columns = start.Columns
	}
	mayLoseAliases := len(q.Columns) > 0 && len(start.Columns) > 0
	if len(q.Order) == 0 && !reshapes(q) && !mayLoseAliases {
		own.Order = start.Order
	}
	return &own
}

// reached returns the condition that a recursion reaches a row of the scope's table:
//
//	id IN (WITH RECURSIVE reached AS (start UNION step) SELECT c0 FROM reached)
//
// The query so stays one on a table, and takes every other step as any does. The recursion holds only keys. UNION drops
// those that it has, which is what ends a cycle.
func (r *resolver) reached(s *scope) *ir.Expr {
	root, recursion := s.root(), s.query.Recursion
	m := root.Model
	relation := r.selfRelation(root, recursion.Relation)
	if relation == nil || !r.descend() {
		return r.failed()
	}
	defer r.ascend()
	columns := model.WithColumns(slices.Clone(m.Keys), linkOf(relation).From)
	with := &ir.With{IsRecursive: true}
	r.recursions = append(r.recursions, with)
	firstTable := len(r.tables)
	start := withDeleted(recursion.Start, root.deleted)
	r.inside(s.outer(), func() {
		r.seesNoWith = !r.dialect.RecursionSeesOuter // the name would be taken for a table's
		with.Query = r.startOf(start, m, columns)
	})
	if r.err != nil {
		return r.failed()
	}
	if !r.dialect.RecursionSeesOuter && r.readsOuter(with.Query, s.outer(), firstTable) {
		r.invalid("on this database, the start of Recursive cannot refer to the query around it")
	}
	modes := slices.Compact(deletedModes(start))
	if len(modes) == 1 {
		root.deleted = modes[0]
	}
	with.Query.More = []*ir.Select{r.independent(func() *ir.Select { return r.stepOf(with, root, relation, columns) })}
	if len(modes) > 1 { // each query of the start has chosen for itself
		root.deleted = tree.WithDeleted
	}
	with.Query.SetOp = tree.Union

	keys := &ir.Select{With: []*ir.With{with}, Items: r.derivedItems(len(m.Keys)), From: &ir.Source{With: with, Alias: reachedAlias}}
	return r.keyAmong(root, keys)
}

// deletedModes returns which rows of soft delete each query reads that gives q its rows.
func deletedModes(q *tree.Select) []tree.Deleted {
	switch {
	case q.Deleted != tree.WithoutDeleted:
	case q.Recursion != nil:
		return deletedModes(q.Recursion.Start)
	case q.Source != nil:
		var modes []tree.Deleted
		for _, inner := range q.Source.Queries {
			modes = append(modes, deletedModes(inner)...)
		}
		return modes
	}
	return []tree.Deleted{q.Deleted}
}

// selfRelation returns nil after an error.
func (r *resolver) selfRelation(root *table, n *tree.Node) *model.Relation {
	m := root.Model
	start, path := r.relationPath("Recursive", n)
	switch {
	case r.err != nil:
		return nil
	case start != root || len(path) != 1 || linkOf(path[0]).Target != m:
		r.invalid("Recursive needs one relation that leads from %s to %s, and %s is none", m.Name, m.Name, describeName(n))
		return nil
	case len(m.Keys) == 0:
		r.invalid("Recursive needs a primary key, and %s has none", m.Name)
		return nil
	}
	return path[0]
}

// startOf resolves the query for some columns of the rows that a recursion starts from.
func (r *resolver) startOf(q *tree.Select, m *model.Model, columns []*model.Column) *ir.Select {
	if q.Lock != 0 || len(q.Group) > 0 || q.RawSelect != nil || mayFold(q) {
		r.invalid("Recursive starts from rows of a table, so its start cannot have GroupBy, an aggregate, SelectRaw or LockForUpdate")
	}
	own := *q
	own.Distinct = q.Distinct && q.IsPaged()
	s := r.open(&own, m)
	r.checkTableRows(s.root())
	items := columnsAsItems(s.root(), columns)
	r.namedList(s, items)
	query := r.closeAsSet(s, items, pageOf(q, 0))
	if !q.IsPaged() {
		return query
	}
	paged := &ir.Select{Items: r.derivedItems(len(columns)), From: &ir.Source{Query: query, Alias: "paged"}}
	for i := range paged.Items {
		paged.Items[i].As = itemName(i)
	}
	return paged
}

func columnsAsItems(t *table, columns []*model.Column) []item {
	items := make([]item, len(columns))
	for i, column := range columns {
		items[i].operand = columnOperand(columnAt(t, column))
	}
	return items
}

// stepOf resolves the query for the rows that the relation leads to from those that have been reached.
// Its tables are restricted like any, so a hidden row also hides what only it leads to.
func (r *resolver) stepOf(with *ir.With, root *table, relation *model.Relation, columns []*model.Column) *ir.Select {
	reached := &ir.Source{With: with, Alias: r.newAlias(reachedAlias)}
	s := r.push(noQuery)
	next := r.newTable(root.Model, root.Model.Alias)
	next.deleted = root.deleted
	r.arriveBy(next, relation)
	s.tables = append(s.tables, next)
	r.startFrom(s, next)
	s.body.Items = r.columnItems(next, columns)

	join := &ir.Join{Kind: tree.InnerJoin, Source: reached}
	holder, parentKey := next.parentKey()
	for i, column := range next.link.From {
		from := r.node(ir.Output)
		from.Source, from.Text, from.Kind = reached, itemName(slices.IndexFunc(columns, column.SameName)), column.Kind
		join.On = append(join.On, r.binary(tree.Eq, r.column(holder, parentKey[i]), from))
	}
	s.body.Joins = append(s.body.Joins, join)
	s.body.Where = r.linkConditions(s.body.Where, next)
	s.filtersGoHere()
	return r.close(s)
}
