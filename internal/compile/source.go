package compile

import (
	"cmp"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// readSource makes the scope's first table stand for its query's source.
func (r *resolver) readSource(s *scope) {
	q, root := s.query, s.root()
	if q.Lock != 0 || q.RawFrom != nil {
		r.invalid("LockForUpdate and FromRaw cannot be combined with %s", q.Source.Method)
	}
	r.derive(root, q.Source, q.Deleted)
	// An aggregate that the source has selected is a column here, and folds no rows.
	own := *q
	own.Where = r.allowedRows(q, root.Model)
	own.Columns = slices.Clone(q.Columns)
	for i, n := range q.Columns {
		if op, ok := root.outputWhere(func(out *output) bool { return out.item.wasWritten(n, false) }); ok && op.output != nil {
			own.Columns[i] = &tree.Node{Op: tree.Alias, Left: op.node, Text: n.Text}
		}
	}
	s.query = &own
}

// joinSource returns the table for a join to the rows of other queries.
func (r *resolver) joinSource(q *tree.Select) *table {
	m := r.modelOf(q)
	if m == nil {
		return nil
	}
	t := r.newTable(m, cmp.Or(q.Source.Name, m.Alias))
	outside := r.lifted
	r.lift(q.Lifted)
	r.derive(t, q.Source, tree.WithoutDeleted)
	r.lifted = outside
	return t
}

// derive makes a table stand for the rows of a source. Each of the source's queries has tables of its own,
// which the restrict pass deals with, so there is nothing left to restrict here.
func (r *resolver) derive(t *table, source *tree.Source, deleted tree.Deleted) {
	r.hasDerived = true
	t.Restricted = true
	if source.Name != "" {
		t.derived = r.named(t, source, deleted)
	} else {
		t.derived = r.resolveSource(source, deleted, r.scope.outer())
	}
	t.Query = t.derived.query
	t.optional = t.derived.hasNulls
}

// resolveSource resolves queries that may refer to the tables of outer, which may be nil. The result is never nil.
func (r *resolver) resolveSource(source *tree.Source, deleted tree.Deleted, outer *scope) *derived {
	d := &derived{source: source}
	if !r.descend() {
		return d
	}
	defer r.ascend()
	firstTable := len(r.tables)
	var parts []part
	for _, q := range source.Queries {
		r.inside(outer, func() { parts = append(parts, r.part(d, withDeleted(q, deleted), len(parts))) })
		if r.err != nil {
			return d
		}
	}
	d.query, d.identity, d.isUnique = parts[0].query, parts[0].identity, parts[0].isUnique
	d.hasTableRows = !slices.ContainsFunc(parts, func(p part) bool { return !p.hasTableRows })
	if len(parts) > 1 {
		r.combine(d, parts)
	}
	if !d.isUnique {
		d.identity = d.sortableOutputs()
	}
	if !r.dialect.DerivedSeesOuter && r.readsOuter(d.query, outer, firstTable) {
		r.invalid("on this database, the queries of %s cannot refer to the query around them", source.Method)
	}
	return d
}

// inside resolves a query that sees the tables of outer, and not those of the current scope.
// Without any, its tables get the aliases that raw SQL expects.
func (r *resolver) inside(outer *scope, resolve func()) {
	around := r.surroundings
	r.scope = outer
	if outer == nil {
		r.aliases = r.aliasSlab.new()
	}
	resolve()
	r.surroundings = around
}

// readsOuter reports whether a query has a column of outer or of a scope around that. Its own tables start at firstTable.
func (r *resolver) readsOuter(query *ir.Select, outer *scope, firstTable int) bool {
	return outer != nil && query.Contains(func(e *ir.Expr) bool {
		isOwn := func(t *table) bool { return e.Source == &t.Source && !outer.isWithin(t.scope) }
		isNamed := func(n *namedSource) bool {
			return n.derived.query.Contains(func(other *ir.Expr) bool { return other == e })
		}
		return e.Source != nil && !slices.ContainsFunc(r.tables[firstTable:], isOwn) && !slices.ContainsFunc(r.namedSources, isNamed)
	})
}

// withDeleted passes WithDeleted or OnlyDeleted on to a query that is read in place of a table.
func withDeleted(q *tree.Select, deleted tree.Deleted) *tree.Select {
	if deleted == tree.WithoutDeleted {
		return q
	}
	own := *q
	own.Deleted = deleted
	return &own
}

// part is one resolved query of a source. It selects the derived table's outputs, in their order.
type part struct {
	query *ir.Select
	// identity, isUnique and hasTableRows are as for derived.
	identity     []int
	isUnique     bool
	hasTableRows bool
	// isAllPlain is true if it selects nothing but the columns of the table that the outputs are.
	isAllPlain bool
	// number tells apart rows from several queries of a UnionAll that it reads, and parts is how many those are. It may be nil.
	number *ir.Expr
	parts  int
}

// part resolves the query with that index. The first one decides the outputs.
func (r *resolver) part(d *derived, q *tree.Select, index int) part {
	s := r.openQuery(q)
	if s == nil {
		return part{}
	}
	r.checkPart(d.source, q)
	outputs := r.outputsOf(s, d.source)
	if index == 0 {
		d.outputs = outputs
	} else {
		outputs = r.pair(d, outputs, index)
	}
	if r.err != nil {
		return part{}
	}
	items := make([]item, len(outputs))
	for i, out := range outputs {
		items[i] = out.item
		d.hasNulls = d.hasNulls || d.outputs[i].isPlain && d.outputs[i].column.NotNull && out.item.nullable()
	}
	p := part{hasTableRows: hasTableRows(s, d, items), isAllPlain: true}
	for i, it := range items {
		p.isAllPlain = p.isAllPlain && d.outputs[i].isPlain && it.isIn(s.root()) && it.column == d.outputs[i].column
	}
	ties, isUnique := r.breakTies(nil, s, items)
	if len(d.source.Queries) == 1 {
		items = r.keepOrder(d, s, items, ties)
	}
	isNumber := func(key sortKey) bool { return key.numberedParts() > 0 }
	if at := slices.IndexFunc(ties, isNumber); at >= 0 && len(d.source.Queries) > 1 && d.source.Op == tree.UnionAll {
		p.number, p.parts = r.expr(ties[at].operand), ties[at].numberedParts()
		ties = slices.Delete(ties, at, at+1)
	}
	p.identity, p.isUnique = indexesOf(items, ties)
	p.isUnique = p.isUnique && isUnique

	r.listEach(s, items)
	if index == 0 {
		r.nameOutputs(d, s.body.Items)
	}
	for i := range s.body.Items {
		s.body.Items[i].As = d.outputs[i].quoted
	}
	p.query = r.closeAsSet(s, items, pageOf(q, 0))
	return p
}

func (r *resolver) checkPart(source *tree.Source, q *tree.Select) {
	r.env.SubquerySteps |= q.Steps() & (tree.StepKeepZero | tree.StepOnConflict)
	switch {
	case q.Lock != 0:
		r.invalid("LockForUpdate cannot be combined with %s", source.Method)
	case q.RawSelect != nil:
		r.invalid("%s cannot tell the columns of SelectRaw; use Select with fluent.SQLExpr and As", source.Method)
	}
}

// hasTableRows reports whether a query's rows are those of the derived table's model, with their keys in their places.
func hasTableRows(s *scope, d *derived, items []item) bool {
	root, m := s.root(), d.outputs[0].root.Model
	if !root.Model.SameTable(m) || root.derived != nil && !root.derived.hasTableRows {
		return false
	}
	for _, key := range m.Keys {
		at := slices.IndexFunc(d.outputs, func(out output) bool { return out.column == key })
		if at < 0 || !items[at].isIn(root) || !items[at].column.SameName(key) {
			return false
		}
	}
	return true
}

// indexesOf returns where the keys are among the items, and whether all of them are.
func indexesOf(items []item, keys []sortKey) (indexes []int, hasAll bool) {
	for _, key := range keys {
		at := indexOf(items, key.operand)
		if at < 0 {
			return nil, false
		}
		if !slices.Contains(indexes, at) {
			indexes = append(indexes, at)
		}
	}
	return indexes, true
}

// keepOrder has a lone query select its sort keys and its ties too, as hidden outputs, and returns the longer list.
func (r *resolver) keepOrder(d *derived, s *scope, items []item, ties []sortKey) []item {
	place := func(op operand) int {
		if at := indexOf(items, op); at >= 0 {
			return at
		}
		items = append(items, item{operand: op})
		hidden := output{item: item{operand: op}, root: s.root(), name: itemName(len(d.outputs)), isHidden: true, parts: op.numberedParts()}
		d.outputs = append(d.outputs, hidden)
		return len(items) - 1
	}
	keys := r.sortKeys(nil, s, items)
	if s.query.IsPaged() && !s.query.NoTieBreak { // the ties are then part of its order
		keys, _ = r.breakTies(keys, s, items)
	}
	for _, key := range keys {
		if key.node != nil && key.node.Op == tree.Random {
			break
		}
		d.order = append(d.order, outputKey{place(key.operand), key.desc, key.nulls})
	}
	for _, key := range ties {
		place(key.operand)
	}
	return items
}

func (d *derived) sortableOutputs() []int {
	var indexes []int
	for i, out := range d.outputs {
		if kind := out.item.kind; kind != value.Bytes && !mayHoldList(kind) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}
