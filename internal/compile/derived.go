package compile

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file is how a query sees a derived table: a tree.Source that source.go has resolved.
// Such a table has the model of its first query, but only the columns that this query selects.

// derived describes the rows of a source.
type derived struct {
	source  *tree.Source
	query   *ir.Select
	outputs []output
	// identity is the outputs to sort by so that ties are broken. If isUnique, no two rows agree in all of them.
	identity []int
	isUnique bool
	// order is that of a lone query, which the rows keep unless they are given another.
	order []outputKey
	// hasTableRows is true if each row is one of the model's table, and has its primary key.
	hasTableRows bool
	// hasNulls is true if a column that is NOT NULL in the model's table may be NULL here.
	hasNulls bool
}

// output is one column of a derived table.
type output struct {
	// item is what the first query selects, and root is that query's table.
	item item
	root *table

	name   string // in a Row
	quoted string
	// column is the model's column that it is, or that its alias names. It may be nil.
	column *model.Column
	// isPlain is true if it is that column, with the same name and type.
	isPlain bool
	// field is the one that it fills in the source's row type, or nil.
	field *model.Column
	// stored is the column of a table that it reads unchanged, or nil.
	stored *model.Column
	// isHidden is true for a key that only Sesame sorts by.
	isHidden bool
	// parts is how many queries of UnionAll it numbers, or 0 if it is no such number.
	parts int
}

type outputKey struct {
	output int
	desc   bool
	nulls  tree.Nulls
}

// outputRef is an output of one mention of a derived table.
type outputRef struct {
	*output
	table *table
}

// output returns the operand for one of a derived table's columns.
func (t *table) output(i int) operand {
	out := &t.derived.outputs[i]
	if out.isPlain {
		return columnOperand(columnAt(t, out.column))
	}
	node := &tree.Node{Op: tree.Name, Text: out.name}
	return operand{node: node, kind: out.item.kind, like: out.item.like, output: &outputRef{out, t}}
}

// outputWhere returns the first visible output that matches. A table that is not derived has none.
func (t *table) outputWhere(matches func(*output) bool) (operand, bool) {
	if t.derived == nil {
		return operand{}, false
	}
	for i := range t.derived.outputs {
		if out := &t.derived.outputs[i]; !out.isHidden && matches(out) {
			return t.output(i), true
		}
	}
	return operand{}, false
}

// outputItems is what * means for a derived table.
func (t *table) outputItems() []item {
	var items []item
	for i, out := range t.derived.outputs {
		if !out.isHidden {
			items = append(items, item{operand: t.output(i), implied: true, written: out.item.written})
		}
	}
	return items
}

// orOnlyOutput returns the items, or without any, the column of a derived table that has just one.
func orOnlyOutput(t *table, items []item) []item {
	if items != nil || t.derived == nil {
		return items
	}
	if outputs := t.outputItems(); len(outputs) == 1 {
		return outputs
	}
	return nil
}

// outputOf returns what stands for one of the model's columns, under any name.
func (t *table) outputOf(column *model.Column) (operand, bool) {
	if op, ok := t.outputWhere(func(out *output) bool { return out.column == column }); ok {
		return op, true
	}
	return t.outputWhere(func(out *output) bool { return out.item.column == column && out.item.isIn(out.root) })
}

// outputFilling returns what the source's first query would put in a struct's field.
func (t *table) outputFilling(field *model.Column) (operand, bool) {
	return t.outputWhere(func(out *output) bool { return fieldFor(out.item, field.Model, out.root) == field })
}

func (t *table) outputNamed(name string) (operand, bool) {
	if op, ok := t.outputWhere(func(out *output) bool { return names.Fold(out.name) == names.Fold(name) }); ok {
		return op, true
	}
	return t.outputWhere(func(out *output) bool { return out.field != nil && out.field.Model.Column(name) == out.field })
}

// lacks returns the error for a column that a derived table does not have.
func (d *derived) lacks(name string) error {
	var known []string
	for _, out := range d.outputs {
		if !out.isHidden {
			known = append(known, out.name)
		}
	}
	return fault.New(fault.ErrUnknownName, "the rows of %s have no column %q, only %s; select it inside", d.source.Method, name, strings.Join(known, ", "))
}

// outputExpr makes a derived table's column part of the statement.
func (r *resolver) outputExpr(op operand) *ir.Expr {
	e := r.node(ir.Output)
	e.Source, e.Text, e.Column = &op.output.table.Source, op.output.quoted, op.output.stored
	return ofType(op, e)
}

// derivedColumn is [resolver.column] for a derived table.
func (r *resolver) derivedColumn(t *table, column *model.Column) operand {
	op, found := t.outputOf(column)
	if !found {
		r.fail(t.derived.lacks(column.Name))
	}
	return op
}

// storedColumn returns the column whose type in the database the operand has, or nil. A set operation may change the type.
func (op operand) storedColumn() *model.Column {
	t, column := op.table, op.column
	if op.output != nil {
		t, column = op.output.table, op.output.stored
	}
	if column != nil && len(op.path) == 0 && t.derived != nil && len(t.derived.source.Queries) > 1 {
		return nil
	}
	return column
}
