package compile

import (
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Change is what a statement does to a query's rows.
type Change struct {
	Assignments []tree.Assignment
	// Values are assignments whose columns the row writer has found already. No column comes twice.
	Values []model.ColumnValue
	// Rows are more such assignments, which differ from row to row.
	Rows []RowValues
	// Delete marks the rows as deleted at Now, or removes them if the model has no soft delete or Force is set.
	Delete, Force bool
	Now           time.Time
	Restore       bool
	// Asked is the caller's own choice of deleted rows, where the query has the choice that the change implies.
	Asked tree.Deleted
	// OnlyVersion is for an update with no assignment of its own.
	OnlyVersion bool
	// Proposal is set for the update of an upsert.
	Proposal *Proposal
	// Keys, if set, leaves only the rows with these primary keys, which stand one after the other.
	Keys []any
	// Chosen says that those rows were found and locked by a query with the table's filters. Only their tenant is tested again.
	Chosen bool
	// Returning is the columns that the statement gives back, on a database with WritesReturnRows.
	Returning []*model.Column
}

// Write compiles an UPDATE or a DELETE.
func Write(env *Env, q *tree.Select, m *model.Model, change Change) (Statement, error) {
	r, statement := resolveWrite(env, q, m, change)
	defer r.release()
	st, err := r.finish(statement)
	st.OneShot = st.OneShot || len(change.Rows) > 0
	return st, err
}

// resolveWrite returns the statement restricted already, and the resolver for the caller to release.
func resolveWrite(env *Env, q *tree.Select, m *model.Model, change Change) (*resolver, ir.Statement) {
	r := begin(env)
	q = r.onTable(q, m, change)
	hasPolicy := len(r.policiesOf(m)) > 0
	repeated := recheck{
		where:   len(q.Joins) == 0 && r.dialect.WriteReadsOwnTable,
		filters: r.dialect.WriteReadsOwnTable || !hasPolicy,
	}
	if len(q.Joins) == 0 && !q.IsPaged() {
		r.checkWrite(q, m, change)
		s := r.open(q, m)
		r.checkOrder(s, nil)
		statement := r.write(s, change)
		repeated = recheck{where: len(r.tables) == 1}
		r.restrictAll() // a filter may read the table too
		if r.err != nil || r.dialect.WriteReadsOwnTable {
			return r, statement
		}
		if len(m.Keys) == 0 || change.Chosen {
			r.copyOwnTable(statement)
			return r, statement
		}
		mayReadItself := r.mentionsTwice(m) || hasPolicy && r.isOpaque(*s.where...)
		if !mayReadItself {
			return r, statement
		}
		r.release()
		r = begin(env)
	}
	statement := r.writeByKeys(q, m, change, repeated)
	r.restrictAll()
	return r, statement
}

func (r *resolver) mentionsTwice(m *model.Model) bool {
	return slices.ContainsFunc(r.tables[1:], func(t *table) bool { return m.SameTable(t.Model) })
}

// copyOwnTable makes each later mention of the written table read a copy of it, where it could not be read otherwise.
// That is slow for a large table, so it is for what a write by keys cannot do: SET, and the conditions of a table without a key.
func (r *resolver) copyOwnTable(statement ir.Statement) {
	_, isUpdate := statement.(*ir.Update)
	if r.dialect.WriteReadsOwnTable || isUpdate && r.dialect.UpdateReadsOwnTable {
		return
	}
	outside := r.surroundings
	r.restrictAll() // a filter may read the table too
	r.surroundings = outside
	written := r.tables[0]
	for _, t := range r.tables[1:] {
		if t.derived != nil || !written.Model.SameTable(t.Model) {
			continue
		}
		written.HasCopies = true
		if t.Query != nil { // it is filtered first
			t.Query.From.Copied = true
		} else {
			t.Copied = true
		}
	}
}

func (r *resolver) checkWrite(q *tree.Select, m *model.Model, change Change) {
	r.fail(q.Err)
	switch {
	case q.Lock != 0:
		r.invalid("LockForUpdate cannot be combined with a write, which takes its own locks")
	case q.Distinct, len(q.Group) > 0, q.Having != nil, q.RawFrom != nil, q.RawSelect != nil:
		r.invalid("a write cannot be combined with Distinct, GroupBy, Having, SelectRaw or FromRaw")
	case tree.IsVacuous(q.Where) && !q.AllRows && change.Keys == nil:
		r.fail(fault.New(fault.ErrNoCondition, "the write to %s has no condition; call AllRows if every row is meant", m.Name))
	}
}

// write resolves the statement for a scope that holds one table.
func (r *resolver) write(s *scope, change Change) ir.Statement {
	s.noJoins = true
	s.clause = whereClause
	set := r.assignments(s.root(), change)
	s.root().action = r.actionOf(s.root(), change, set)
	s.root().isChosen = change.Chosen
	target := &s.root().Source
	var statement ir.Statement
	if len(set) > 0 {
		update := &ir.Update{Table: target, Set: set, Where: *s.where, Returning: change.Returning}
		statement, s.where = update, &update.Where
	} else {
		deletion := &ir.Delete{Table: target, Where: *s.where, Returning: change.Returning}
		statement, s.where = deletion, &deletion.Where
	}
	if s.query.Where != nil {
		s.and(r.condition(s.query.Where))
	}
	if change.Keys != nil {
		s.and(r.hasKey(s.root(), s.root().Model.Keys, change.Keys))
	}
	s.filtersGoHere()
	return statement
}

// recheck is what a write by keys repeats outside its subquery, for the database to check again on a row that changed while
// the write waited. A condition cannot be repeated if it needs the joins, or might read the table where that is not allowed.
type recheck struct{ where, filters bool }

// writeByKeys resolves a write to the rows whose keys a subquery selects, for what UPDATE and DELETE cannot say themselves.
func (r *resolver) writeByKeys(q *tree.Select, m *model.Model, change Change, repeated recheck) ir.Statement {
	r.checkWrite(q, m, change)
	if len(m.Keys) == 0 {
		r.invalid("a write with a join, Skip or Take needs a primary key, and %s has none", m.Name)
	}
	outer := *q
	outer.EditExtras().Joins = nil
	if !repeated.where {
		outer.Where = nil
	}
	s := r.open(&outer, m)
	statement := r.write(s, change)
	s.root().isChosen = !repeated.filters
	r.copyOwnTable(statement)
	if r.err == nil {
		chosen := *q
		chosen.Action = s.root().action
		s.and(r.keyIn(s.root(), &chosen))
	}
	return statement
}

const chosenKeysAlias = "chosen_keys"

// keyIn returns the condition that a row's key is one of those that the query selects.
func (r *resolver) keyIn(t *table, q *tree.Select) *ir.Expr {
	keys := r.independent(func() *ir.Select { return r.keysOf(q, t.Model) })
	return r.keyAmong(t, r.everythingFrom(&ir.Source{Query: keys, Alias: chosenKeysAlias}))
}

// keyAmong returns the condition that a row's key is among the rows of a query, whose one source names its columns by itemName.
func (r *resolver) keyAmong(t *table, chosen *ir.Select) *ir.Expr {
	if r.dialect.TupleInQuery {
		tuple := r.node(ir.Tuple)
		for _, key := range t.Model.Keys {
			tuple.Args = append(tuple.Args, r.column(t, key))
		}
		in := r.withQuery(tree.InQuery, chosen)
		in.Left = tuple
		return in
	}
	chosen.Items = []ir.Item{{Expr: r.verbatim("1")}}
	for i, key := range t.Model.Keys {
		chosen.Where = append(chosen.Where, r.binary(tree.Eq, r.column(t, key), r.verbatim(chosen.From.Alias+"."+itemName(i))))
	}
	return r.withQuery(tree.Exists, chosen)
}

// keysOf resolves the query for the primary keys of its rows.
func (r *resolver) keysOf(q *tree.Select, m *model.Model) *ir.Select {
	inner := *q
	if !r.dialect.WriteReadsOwnTable && !q.IsPaged() {
		// DISTINCT, like a page, keeps the derived table from being merged back into the statement.
		inner.Distinct = true
		inner.Order = nil
	}
	s := r.open(&inner, m)
	r.checkTableRows(s.root())
	items := columnsAsItems(s.root(), m.Keys)
	r.namedList(s, items)
	return r.closeAsSet(s, items, pageOf(q, 0))
}
