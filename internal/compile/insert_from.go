package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Copy is an insert of a query's rows into a table.
type Copy struct {
	Query   *tree.Select
	Into    *model.Model
	Tenants []Tenant // of Into
}

// Filling says where the columns of a [Copy] get their values. The others are the row writer's to fill.
type Filling struct {
	// Columns take what the query reads, and Constants the values that it selects.
	Columns   []*model.Column
	Constants []model.ColumnValue
	// NeedsRows is true if INSERT … SELECT will not do, so that the rows must be read first.
	NeedsRows bool
}

// Rows compiles a statement whose rows start with the filling's Columns, and also returns their width.
func (c Copy) Rows(env *Env) (st Statement, width int, filling Filling, err error) {
	r := beginCopy(env)
	defer r.release()
	query, filling := r.copied(c, false)
	if r.err != nil {
		return st, 0, filling, r.err
	}
	st, err = r.finish(query)
	return st, len(query.Items), filling, err
}

// Insert compiles INSERT … SELECT. Each new row also gets the values of a one-row insert, in the columns that the query leaves.
func (c Copy) Insert(env *Env, others *ir.Insert) (Statement, error) {
	r := beginCopy(env)
	defer r.release()
	query, filling := r.copied(c, true)
	if r.err != nil {
		return Statement{}, r.err
	}
	in := &ir.Insert{Model: c.Into, Columns: filling.Columns, Query: query}
	if query.Distinct { // it may select more than it inserts, and would make text of a parameter
		in.Query = &ir.Select{From: &ir.Source{Query: query, Alias: "copied"}, Items: r.derivedItems(len(filling.Columns))}
	}
	in.Query.Items = in.Query.Items[:len(filling.Columns)]
	for i, column := range others.Columns {
		if !slices.Contains(filling.Columns, column) {
			in.Columns = append(in.Columns, column)
			in.Query.Items = append(in.Query.Items, ir.Item{Expr: r.store(column, others.Values[i]).Value})
		}
	}
	return r.finish(in)
}

// beginCopy leaves out the filters that the run lifts, since those are lifted for the table that it writes.
func beginCopy(env *Env) *resolver {
	lifted := env.Lifted
	env.Lifted = nil
	r := begin(env)
	env.Lifted = lifted
	return r
}

// copied resolves the query of a copy. It is nil after an error.
func (r *resolver) copied(c Copy, inInsert bool) (*ir.Select, Filling) {
	s := r.openQuery(c.Query)
	if s == nil {
		return nil, Filling{}
	}
	q := s.query
	r.env.SubquerySteps |= q.Steps()
	if q.Lock != 0 || q.RawSelect != nil {
		r.invalid("the query of InsertFrom cannot have LockForUpdate or SelectRaw")
	}
	matched, unmatched := r.matchItems(s, c.Into)
	filling, items, rest := r.fill(s, c, matched)
	if q.Distinct {
		items = slices.Concat(items, rest, unmatched) // they still tell rows apart
		filling.NeedsRows = filling.NeedsRows || len(q.Order) > 0
	}
	if len(items) == 0 {
		items = []item{one}
	}
	if r.err != nil {
		return nil, filling
	}
	keys := r.sortKeys(nil, s, items)
	if needsTotalOrder(q, Options{}) {
		keys, _ = r.breakTies(keys, s, items)
	}
	if inInsert && q.Distinct {
		r.namedList(s, items)
	} else {
		r.listEach(s, items)
	}
	r.from(s)
	r.group(s, items)
	s.body.Order, s.body.Page = r.order(keys), pageOf(q, 0)
	return r.close(s), filling
}

// itemFor is an item, and the column that it fills.
type itemFor struct {
	item
	target *model.Column
}

// matchItems pairs what a query selects with a table's columns, as a read into a struct of that table would.
func (r *resolver) matchItems(s *scope, into *model.Model) (matched []itemFor, unmatched []item) {
	items := r.selected(s)
	if r.err != nil {
		return nil, nil
	}
	for _, column := range into.Columns {
		if from, ok := operandFor(s, column); ok && items == nil {
			matched = append(matched, itemFor{item{operand: from, implied: true}, column})
		}
	}
	for _, it := range items {
		column := fieldFor(it, into, s.root())
		isWritable := column != nil && !column.ScanOnly && !column.Generated
		at := slices.IndexFunc(matched, func(earlier itemFor) bool { return earlier.target == column })
		switch {
		case isWritable && at < 0:
			matched = append(matched, itemFor{it, column})
		case it.implied:
			unmatched = append(unmatched, it)
		case !isWritable:
			r.invalid("%s has no column to store the selected %q in; name one with As", into.Name, it.outputName())
		case matched[at].implied:
			unmatched = append(unmatched, matched[at].item)
			matched[at].item = it
		case !matched[at].same(it.operand):
			r.invalid("two selected columns would fill %s; name one with As", column)
		}
	}
	if len(matched) == 0 {
		r.invalid("no column of %s matches one of %s", into.Name, s.root().Model.Name)
	}
	return matched, unmatched
}

// fill returns the items for the filling's Columns, and the rest, which need not be read.
func (r *resolver) fill(s *scope, c Copy, matched []itemFor) (filling Filling, items, rest []item) {
	isSameTable := s.root().Model.SameTable(c.Into)
	for _, m := range matched {
		tenant := slices.IndexFunc(c.Tenants, func(t Tenant) bool { return t.Column == m.target })
		switch {
		case m.node != nil && m.node.Op == tree.Value:
			filling.Constants = append(filling.Constants, model.ColumnValue{Column: m.target, Value: m.node.Value})
			rest = append(rest, m.item)
		case m.target.Generated, m.implied && isSameTable && (m.target.IsDrawn() || m.target.IsKeptBySesame()):
			rest = append(rest, m.item)
		case tenant >= 0 && r.holdsTenant(s.root(), m.operand, c.Tenants[tenant]):
			rest = append(rest, m.item)
		default:
			filling.Columns = append(filling.Columns, m.target)
			items = append(items, m.item)
			isConverted := m.like != nil && m.like.Conversion != "" // it is read as another type than it has
			filling.NeedsRows = filling.NeedsRows || tenant >= 0 || isConverted
		}
	}
	return filling, items, rest
}

// holdsTenant reports whether a table's own filter leaves no other value in an operand than the tenant's.
func (r *resolver) holdsTenant(t *table, op operand, tenant Tenant) bool {
	if !op.isIn(t) || t.derived != nil || t.optional {
		return false
	}
	return slices.ContainsFunc(r.tenants(t.Model), func(own Tenant) bool {
		return own.Column.SameName(op.column) && tenant.Check(own.Encoded) == nil
	})
}
