package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

type sortKey struct {
	operand
	desc  bool
	nulls tree.Nulls
	// isOptional is true of a last key that a cursor need not have a value for, and that is not part of its checksum.
	isOptional bool
}

func (key sortKey) reversed() sortKey {
	key.desc = !key.desc
	switch key.nulls {
	case tree.NullsFirst:
		key.nulls = tree.NullsLast
	case tree.NullsLast:
		key.nulls = tree.NullsFirst
	case tree.NullsDefault:
	}
	return key
}

// pageOf returns the query's page. With most above 0 it has no more rows than that.
func pageOf(q *tree.Select, most int) ir.Page {
	if most > 0 && (!q.HasTake || q.Take >= most) {
		return ir.Page{Skip: q.Skip, Take: most, HasTake: true, Constant: true}
	}
	return ir.Page{Skip: q.Skip, Take: q.Take, HasTake: q.HasTake}
}

// withKey appends a key unless its operand is among the keys already.
func withKey(keys []sortKey, key sortKey) []sortKey {
	if slices.ContainsFunc(keys, func(k sortKey) bool { return k.same(key.operand) }) {
		return keys
	}
	return append(keys, key)
}

// sortKeys appends the query's order.
func (r *resolver) sortKeys(keys []sortKey, s *scope, items []item) []sortKey {
	if root := s.root(); root.derived != nil && len(s.query.Order) == 0 && !reshapes(s.query) {
		for _, key := range root.derived.order {
			keys = withKey(keys, sortKey{operand: root.output(key.output), desc: key.desc, nulls: key.nulls})
		}
	}
	s.isSorting = true
	for _, n := range s.query.Order {
		var key sortKey
		if n.Op == tree.Sort {
			key.desc, key.nulls = n.Desc, n.Nulls
			n = n.Left
		}
		key.operand = r.selectedOrOperand(n)
		if i := indexOf(items, key.operand); i >= 0 {
			key.operand = items[i].operand
		} else if s.query.Distinct && s.query.RawSelect == nil {
			r.invalid("with Distinct, each sort key must be selected, and %s is not", describe(key.operand))
		}
		keys = withKey(r.withJSONScalars(keys, key), key)
	}
	s.isSorting = false
	return keys
}

// checkOrder reports a mistake in an order that the statement does not need.
func (r *resolver) checkOrder(s *scope, items []item) { r.sortKeys(nil, s, items) }

// breakTies appends keys until no two rows are equal in all of them, and reports whether that worked.
func (r *resolver) breakTies(keys []sortKey, s *scope, items []item) ([]sortKey, bool) {
	if q := s.query; !q.Distinct || q.RawSelect != nil || q.RawFrom != nil {
		return r.breakRowTies(keys, s)
	}
	for _, it := range items {
		keys = withKey(keys, sortKey{operand: it.operand})
	}
	return r.withExactDecimals(keys), true
}

// breakRowTies is breakTies for the rows or groups as they are before Distinct.
func (r *resolver) breakRowTies(keys []sortKey, s *scope) ([]sortKey, bool) {
	switch q := s.query; {
	case q.RawSelect != nil, q.RawFrom != nil:
		return keys, false
	case len(q.Group) > 0:
		for _, op := range r.groupKeys(s) {
			keys = withKey(keys, sortKey{operand: op})
		}
		return r.withExactDecimals(keys), true
	case mayFold(q):
		return keys, false
	}
	unique, ordered := true, len(keys) > 0
	for _, t := range s.tables {
		if t != s.root() && t.addsNoRows() {
			continue
		}
		if t.derived != nil {
			unique = unique && t.derived.isUnique
			for _, i := range t.derived.identity {
				keys = r.withTieBreak(keys, t.output(i))
			}
			continue
		}
		columns := t.Model.Keys
		if len(columns) == 0 {
			unique = false
			if ordered { // sorting is paid for already, so all columns can keep the pages stable
				columns = slices.DeleteFunc(slices.Clone(t.Model.Columns), isUnsortable)
			}
		}
		for _, column := range columns {
			keys = r.withTieBreak(keys, columnOperand(columnAt(t, column)))
		}
	}
	keys = r.withExactDecimals(keys)
	for _, t := range s.tables {
		if (t == s.root() || !t.addsNoRows()) && t.derived == nil && r.needsRowID(t.Model) {
			keys = append(keys, sortKey{operand: columnOperand(columnAt(t, t.Model.RowID)), isOptional: true})
		}
	}
	return keys, unique
}

// tellsRowsApart reports whether a key is part of what makes a row of the result unique.
func (r *resolver) tellsRowsApart(key sortKey) bool {
	q := r.scope.query
	return q.Distinct || len(q.Group) > 0 || q.Source != nil || key.column != nil && key.column.Key
}

// withExactDecimals appends the text of each key that is cast to a number, since two may differ in digits that the cast loses.
func (r *resolver) withExactDecimals(keys []sortKey) []sortKey {
	for _, key := range keys {
		if r.dialect.CastLosesDigits && r.tellsRowsApart(key) && key.kind == value.Decimal && r.isDecimalInText(key.like) {
			key.kind = value.Text
			keys = append(keys, sortKey{operand: key.operand, isOptional: true})
		}
	}
	return keys
}

// sortExpr makes a key part of the statement.
func (r *resolver) sortExpr(key sortKey) *ir.Expr { return r.asNumber(r.expr(key.operand)) }

// needsRowID reports whether several rows of a table may have NULL for their key.
func (r *resolver) needsRowID(m *model.Model) bool {
	if !r.dialect.KeysMayBeNull || m.RowID == nil {
		return false
	}
	sqlType, err := r.env.TypeOf(m.RowID)
	r.fail(err)
	return sqlType != ""
}

func (key sortKey) isRowID() bool { return key.column != nil && key.column == key.model.RowID }

// addsNoRows reports whether a joined table has at most one row for each of its parent's.
func (t *table) addsNoRows() bool {
	return t.link != nil && t.kind != tree.RightJoin && t.link.LeadsToKey()
}

// withTieBreak appends an operand whose stored values tell rows apart. Two spellings of a time can be one instant,
// so that is followed by its text.
func (r *resolver) withTieBreak(keys []sortKey, op operand) []sortKey {
	keys = withKey(keys, sortKey{operand: op})
	if !r.dialect.ComparesByInstant(op.kind) {
		return keys
	}
	op.kind = value.Text
	return append(keys, sortKey{operand: op})
}

func isUnsortable(column *model.Column) bool {
	return column.Kind == value.Bytes || mayHoldList(column.Kind)
}

// order makes sort keys part of the statement.
func (r *resolver) order(keys []sortKey) []ir.SortKey {
	order := r.sortKeySlab.take(len(keys))
	for i, key := range keys {
		order[i] = ir.SortKey{Expr: r.sortExpr(key), Desc: key.desc, Nulls: key.nulls}
	}
	return order
}
