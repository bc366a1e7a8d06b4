package compile

import (
	"context"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Table is a query's own table or one that it joins, with the way that a pointer into a stand-in refers to it.
type Table struct {
	Model *model.Model
	Root  reflect.Type
	Alias string
	Path  []string // the relations from Root
	// Single is true for a table that is joined by its primary key, so that the join repeats no row.
	Single bool
	// Junction is the table that a many-to-many join goes through, or nil.
	Junction *model.Model
}

// SameAs reports whether a pointer could not tell two tables apart.
func (t Table) SameAs(other Table) bool {
	return t.Root == other.Root && t.Alias == other.Alias && slices.Equal(t.Path, other.Path)
}

// Tables returns the tables of a query on m with these joins, in order, and with those that a path joins on its way.
// Each join must be to a relation or a model.
func Tables(schema Schema, m *model.Model, joins []tree.Join) ([]Table, error) {
	r := begin(&Env{Context: context.Background(), Schema: schema})
	defer r.release()
	s := r.open(noQuery, m)
	for _, join := range joins {
		if r.namesTable(join) {
			r.relationPath("Join", join.Target) // says that there is no such relation
		}
		r.addJoin(join)
	}
	if r.err != nil {
		return nil, r.err
	}
	tables := make([]Table, len(s.tables))
	for i, t := range s.tables {
		tables[i] = t.describe()
	}
	return tables, nil
}

func (t *table) describe() Table {
	described := Table{Root: t.Model.Type, Alias: t.name}
	if t.relation != nil && !t.isNamedItself {
		described = t.parent.describe()
		described.Path = append(described.Path, t.relation.Name)
	}
	described.Model = t.Model
	described.Single = t.addsNoRows()
	described.Junction = nil
	if t.junction != nil {
		described.Junction = t.junction.Model
	}
	return described
}

// Reading is what an expression takes from one mention of a table.
type Reading struct {
	Model   *model.Model
	Columns []*model.Column
	// IsOwnRow is true for the query's own table, and IsJunction for one that a many-to-many relation goes through.
	IsOwnRow, IsJunction bool
}

// Readings returns what an expression in a query on m with these joins reads. Of raw SQL, it sees only columns' names.
func Readings(env *Env, m *model.Model, joins []tree.Join, expression *tree.Node) ([]Reading, error) {
	r := begin(env)
	defer r.release()
	root := r.open(noQuery, m).root()
	for _, join := range joins {
		r.addJoin(join)
	}
	joined := len(r.tables)
	resolved := r.exprOf(expression)
	if r.err != nil {
		return nil, r.err
	}
	var readings []Reading
	for i, t := range r.tables {
		isUnread := func(c *model.Column) bool { return !dialect.Reads(resolved, &t.Source, c) }
		columns := slices.DeleteFunc(slices.Clone(t.Model.Columns), isUnread)
		if i >= joined || len(columns) > 0 {
			isJunction := slices.ContainsFunc(r.tables, func(other *table) bool { return other.junction == t })
			readings = append(readings, Reading{Model: t.Model, Columns: columns, IsOwnRow: t == root, IsJunction: isJunction})
		}
	}
	return readings, nil
}
