package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Proposal is the row that an upsert would have inserted, which tree.Excluded reads.
type Proposal struct {
	// Values has one for each of the model's columns, encoded or ir.Default. It is nil inside the database's own upsert.
	Values []any
}

// proposed is a Proposal while the assignments to a table are resolved.
type proposed struct {
	*Proposal
	table *table
}

// excludedColumn returns the column that a tree.Excluded names, or nil after an error.
func (r *resolver) excludedColumn(n *tree.Node) *model.Column {
	if r.proposed.Proposal == nil {
		r.invalid("Excluded belongs in an assignment of OnConflictSet")
		return nil
	}
	t, inner := r.proposed.table, r.scope
	r.scope = t.scope // a subquery may be on the same model
	op := r.operand(n.Left)
	r.scope = inner
	if !op.isIn(t) {
		r.invalid("Excluded: %s is not a column of %s", describe(op), t.Model.Name)
		return nil
	}
	return op.column
}

func (r *resolver) excluded(column *model.Column) *ir.Expr {
	e := r.column(r.proposed.table, column)
	e.Op = ir.Proposed
	if r.proposed.Values == nil {
		return e
	}
	e.Right = r.valueOrDefault(column, r.proposed.Values[slices.Index(column.Model.Columns, column)])
	if e.Right.Op == ir.Stored && column.Kind == value.Decimal && !r.isDecimalInText(column) {
		e.Right = r.typed(e.Right.Value, column.Kind) // it is bound as text, and may meet no column
	}
	return e
}

// Upsert describes the assignments and the index's condition that a query gives to an upsert.
type Upsert struct {
	// Assigned are the columns that the assignments set, and Excluded those that they read of the proposed row.
	Assigned, Excluded []*model.Column
	// ReadsFirst is true if the database cannot compute the assignments inside an UPDATE.
	ReadsFirst bool
	// IndexColumns are those that the condition reads.
	IndexColumns []*model.Column
	// HidesIndex is true if the database may not know its index by the condition. It compares their SQL, in which values are bound.
	HidesIndex bool
}

// DescribeUpsert also finds the mistakes in those parts, which a row that is simply inserted would never show.
func DescribeUpsert(env *Env, q *tree.Select, m *model.Model) (u Upsert, err error) {
	r := begin(env)
	defer r.release()
	s := r.open(noQuery, m)
	s.noJoins = true
	root := s.root()
	if q.ConflictWhere != nil {
		condition := r.condition(q.ConflictWhere)
		if len(r.tables) > 1 {
			r.invalid("the condition of OnConflictWhere can only read columns of %s, as an index does", m.Name)
		}
		isUnread := func(c *model.Column) bool { return r.err != nil || !dialect.Reads(condition, &root.Source, c) }
		u.IndexColumns = slices.DeleteFunc(slices.Clone(m.Columns), isUnread)
		testsNull := condition.Op == tree.IsNull || condition.Op == ir.IsNotNull
		u.HidesIndex = !testsNull || condition.Left.Op != ir.Column
	}
	if len(q.ConflictSet) == 0 || r.err != nil {
		return u, r.err
	}
	set := r.assignments(root, Change{Assignments: q.ConflictSet, Proposal: new(Proposal)})
	if r.err != nil {
		return u, r.err
	}
	for _, a := range set {
		u.Assigned = append(u.Assigned, a.Column)
		a.Value.Contains(func(e *ir.Expr) bool {
			if e.Op == ir.Proposed {
				u.Excluded = append(u.Excluded, e.Column)
			}
			return false
		})
	}
	root.Restricted = true
	r.restrictAll() // a subquery's filter may read the table too
	u.ReadsFirst = !r.dialect.AssignsAtOnce(&root.Source, set) || !r.dialect.WriteReadsOwnTable && r.mentionsTwice(m)
	return u, r.err
}

// InIndex compiles a statement that returns 1 if a row meets the condition of a partial index, and otherwise 0.
// The row has a value, or ir.Default, for each of the columns that the condition reads.
func InIndex(env *Env, m *model.Model, condition *tree.Node, columns []*model.Column, row []any) (Statement, error) {
	r := begin(env)
	defer r.release()
	s := r.openValues(m, columns, [][]any{row})
	r.selectOnly(s, r.unary(ir.OneIfTrue, r.condition(condition)))
	return r.finish(r.close(s))
}
