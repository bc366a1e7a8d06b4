package compile

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file compiles the reads of a change that returns its rows.

// KeysInOrder compiles a statement that returns the primary keys of a query's rows, and takes the query's lock.
// Unless among is nil, it leaves only the rows with those keys.
func KeysInOrder(env *Env, q *tree.Select, m *model.Model, among []any) (Statement, error) {
	r := begin(env)
	defer r.release()
	s := r.open(q, m)
	r.checkLock(s)
	order := r.sortKeys(nil, s, nil)
	if !q.NoTieBreak {
		order, _ = r.breakTies(order, s, nil)
	}
	s.body.Items = r.columnItems(s.root(), m.Keys)
	r.from(s)
	if among != nil {
		s.and(r.hasKey(s.root(), m.Keys, among))
	}
	s.body.Order = r.order(order)
	s.body.Page = pageOf(q, 0)
	return r.finish(r.close(s))
}

// OnTable returns a query on the table itself for the rows of a union, a recursion or the like, with their order and shape.
func OnTable(env *Env, q *tree.Select, m *model.Model, change Change) (*tree.Select, error) {
	r := begin(env)
	defer r.release()
	direct := *r.onTable(q, m, change)
	if q.Recursion != nil {
		q = asStarted(q)
	}
	direct.Order, direct.Columns, direct.Includes = q.Order, q.Columns, q.Includes
	return &direct, r.err
}

// Returned is how the rows of a change are read: from the change's own statement, or by their keys.
type Returned struct {
	Plan     *scan.Plan
	Includes []*Include
	// KeyAt is where each row has its primary key, among the keys that are kept beside it.
	KeyAt []int
	// Columns is what the plan reads. It is nil unless all of that is columns of the table, which RETURNING can give.
	Columns []*model.Column
	// MayHide is true if the policy does not let the caller read every row.
	MayHide bool

	statement restricted
	hasKey    *ir.Expr
}

// Statement prints the query that reads and locks the rows with these primary keys. The change may have taken them
// out of any filter, so they pass only their tenant and the policy.
func (rows *Returned) Statement(env *Env, keys []any) (Statement, error) {
	rows.hasKey.Values = keys
	return rows.statement.print(env)
}

// ReturnedBy resolves what a query selects and includes, for the rows that a change of it returns.
func ReturnedBy(env *Env, q *tree.Select, m *model.Model, into reflect.Type) (*Returned, error) {
	shape := *q
	shape.Where = nil
	shape.Lock = tree.Locked | tree.IgnoreUnsupported // a plain read might see an older snapshot than the change does
	extras := shape.EditExtras()
	extras.Joins = slices.Clone(q.Joins)
	for i, join := range extras.Joins {
		if join.Kind == tree.InnerJoin { // a changed row may have lost its match
			extras.Joins[i].Kind = tree.LeftJoin
		}
	}
	rows, readsJoins, err := resolveReturned(env, &shape, m, into)
	if err != nil || len(q.Joins) == 0 || readsJoins {
		return rows, err
	}
	extras.Joins = nil // they only chose the rows, and might repeat them
	rows, _, err = resolveReturned(env, &shape, m, into)
	return rows, err
}

func resolveReturned(env *Env, q *tree.Select, m *model.Model, into reflect.Type) (rows *Returned, readsJoins bool, err error) {
	r := env.beginKept()
	s := r.open(q, m)
	root := s.root()
	root.justWritten = true
	r.checkLock(s)
	p := r.project(s, into, r.selected(s))
	rows = &Returned{Plan: p.plan, Includes: r.includes(s, &p, nil)}
	if r.err != nil {
		return nil, false, r.err
	}
	for _, key := range m.Keys {
		rows.KeyAt = append(rows.KeyAt, p.keepKey(item{operand: columnOperand(columnAt(root, key))}))
	}
	rows.Columns = ownColumns(root, p.items)
	r.list(s, p.items)
	r.from(s)
	if len(m.Keys) > 0 {
		rows.hasKey = r.hasKey(root, m.Keys, nil)
		s.and(rows.hasKey)
	}
	readable := r.rule(root, tree.Read).Args
	rows.MayHide = len(readable) > 0
	s.body.Where = append(s.body.Where, readable...)
	readsJoins = selectsFromJoins(s)
	rows.statement, err = r.restricted(r.close(s))
	return rows, readsJoins, err
}

// ownColumns returns nil unless each item is a column of the table.
func ownColumns(t *table, items []item) []*model.Column {
	var columns []*model.Column
	for _, it := range items {
		if it.column == nil || !it.isIn(t) || it.forCursor {
			return nil
		}
		columns = append(columns, it.column)
	}
	return columns
}

// selectsFromJoins reports whether the SELECT list needs one of the scope's explicit joins. Raw SQL may.
func selectsFromJoins(s *scope) bool {
	isJoined := func(e *ir.Expr) bool {
		return e.Op == ir.Fragment || slices.ContainsFunc(s.tables[1:], func(t *table) bool { return e.Source == &t.Source })
	}
	return slices.ContainsFunc(s.body.Items, func(it ir.Item) bool { return it.Expr.Contains(isJoined) })
}
