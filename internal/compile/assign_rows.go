package compile

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file is for the row writer's statements on many rows that it knows by their keys.

// RowValues is what an update stores in the one row that meets Is. None of the values asks for a default.
type RowValues struct {
	Is     *tree.Node
	Values []model.ColumnValue
}

// assignToEach returns one assignment for each column, which picks each row's value. The rows have the same columns in one order.
func (r *resolver) assignToEach(t *table, rows []RowValues) []ir.Assignment {
	if len(rows) == 0 {
		return nil
	}
	set := make([]ir.Assignment, len(rows[0].Values))
	for i, v := range rows[0].Values {
		set[i] = ir.Assignment{Column: v.Column, Value: r.node(tree.Case)}
		set[i].Value.Right = r.column(t, v.Column) // no row gets this, but it gives the parameters their type
	}
	for _, row := range rows {
		is := r.condition(row.Is)
		is.Shared = true // so that its key is bound once, where parameters have numbers
		for i, v := range row.Values {
			set[i].Value.Args = append(set[i].Value.Args, is, r.assignToRow(t, v).Value)
		}
	}
	return set
}

// inKeys resolves a tree.InKeys.
func (r *resolver) inKeys(n *tree.Node) *ir.Expr {
	key := make([]operand, len(n.Args))
	for i, column := range n.Args {
		key[i] = r.operand(column)
	}
	test := r.keyTest(key)
	test.Values = n.Value.([]any)
	return test
}
