package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Insert compiles an INSERT. The row writer has resolved all of it but the table, conditions and assignments of an upsert,
// which come from the query.
//
// An upsert leaves alone a row that a global filter hides. The caller notices, because that row is not returned.
func Insert(env *Env, q *tree.Select, in *ir.Insert) (Statement, error) {
	r := begin(env)
	defer r.release()
	if in.OnConflict == nil {
		return r.finish(in)
	}
	upsert, onConflict := *in, *in.OnConflict
	upsert.OnConflict = &onConflict
	s := r.open(noQuery, in.Model)
	s.root().deleted = tree.WithDeleted
	s.where = &onConflict.Where
	s.noJoins = true
	onConflict.Table = &s.root().Source
	if q.ConflictWhere != nil {
		onConflict.IndexWhere = r.condition(q.ConflictWhere)
	}
	if len(q.ConflictSet) > 0 {
		onConflict.Set = r.assignments(s.root(), Change{Assignments: q.ConflictSet, Proposal: new(Proposal)})
		onConflict.Increment = nil // it is among those
	}
	return r.finish(&upsert)
}

// Taken compiles a statement that returns those of the keys that any row has in some columns, as a unique index sees them all.
func Taken(env *Env, m *model.Model, columns []*model.Column, keys []any, lock tree.Lock) (Statement, error) {
	r := begin(env)
	defer r.release()
	s := r.open(noQuery, m)
	s.root().Restricted = true
	s.and(r.hasKey(s.root(), columns, keys))
	r.from(s)
	s.body.Items = r.columnItems(s.root(), columns)
	s.body.Lock = lock
	return r.finish(r.close(s))
}

// Columns resolves nodes that must be columns of the model itself.
func Columns(env *Env, m *model.Model, nodes []*tree.Node) ([]*model.Column, error) {
	if len(nodes) == 0 {
		return nil, nil
	}
	r := begin(env)
	defer r.release()
	root := r.open(noQuery, m).root()
	columns := make([]*model.Column, len(nodes))
	for i, n := range nodes {
		op := r.operand(n)
		if !op.isIn(root) {
			r.invalid("%s is not a column of %s", describe(op), m.Name)
		}
		columns[i] = op.column
	}
	return columns, r.err
}
