package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file compiles the questions by which a write is held to the policies. Lists of keys or values hold their rows
// one after the other, encoded.

// Visible compiles a statement that returns those of the keys that the run may read in a table's columns.
func Visible(env *Env, columns []*model.Column, keys []any) (Statement, error) {
	r := begin(env)
	defer r.release()
	s := r.openByKeys(columns, keys)
	s.body.Items = r.columnItems(s.root(), columns)
	return r.finish(r.close(s))
}

// Stored compiles a statement that returns columns of the rows that have just been written, given their primary keys.
func Stored(env *Env, m *model.Model, keys []any, columns []*model.Column) (Statement, error) {
	r := begin(env)
	defer r.release()
	s := r.openByKeys(m.Keys, keys)
	s.root().justWritten = true
	s.body.Items = r.columnItems(s.root(), columns)
	return r.finish(r.close(s))
}

// JudgeStored compiles a statement that returns, for each of those rows, 1 if it passes the rule and otherwise 0.
// The rule does not see the rows of its own table whose keys are in unseen.
func JudgeStored(env *Env, m *model.Model, rule *Rule, keys, unseen []any) (Statement, error) {
	r := begin(env)
	defer r.release()
	s := r.openByKeys(m.Keys, keys)
	s.root().justWritten = true
	r.unseen = unseenRows{m, unseen}
	r.selectOnly(s, r.unary(ir.OneIfTrue, r.rule(s.root(), rule.Action)))
	return r.finish(r.close(s))
}

// JudgeValues is JudgeStored for rows that are not stored. Each has a value, or ir.Default, for each of the rule's columns.
func JudgeValues(env *Env, m *model.Model, rule *Rule, rows [][]any) (Statement, error) {
	r := begin(env)
	defer r.release()
	s := r.openValues(m, rule.Columns, rows)
	r.selectOnly(s, r.unary(ir.OneIfTrue, r.rule(s.root(), rule.Action)))
	st, err := r.finish(r.close(s))
	st.OneShot = st.OneShot || len(rows) > 1
	return st, err
}

// openValues starts a query in which rows of values stand in for a table.
func (r *resolver) openValues(m *model.Model, columns []*model.Column, rows [][]any) *scope {
	s := r.open(noQuery, m)
	root := s.root()
	root.Restricted = true
	root.Query = r.tableOfValues(root, columns, rows)
	s.body.From = &root.Source
	return s
}

// tableOfValues returns a query for the rows. It starts with none of the table's own, which gives each column its type and collation.
func (r *resolver) tableOfValues(t *table, columns []*model.Column, rows [][]any) *ir.Select {
	if len(columns) == 0 {
		return &ir.Select{Items: []ir.Item{{Expr: r.verbatim("1"), As: itemName(0)}}}
	}
	source := &ir.Source{Model: t.Model, Alias: t.Alias, Restricted: true}
	query := &ir.Select{From: source, Items: r.columnItems(t, columns), Where: []*ir.Expr{r.never()}}
	for i, column := range columns {
		query.Items[i].As = column.Quoted
	}
	for _, row := range rows {
		items := r.itemSlab.take(len(columns))
		for i, column := range columns {
			items[i].Expr = r.valueOrDefault(column, row[i])
		}
		query.More = append(query.More, &ir.Select{Items: items})
	}
	return query
}

// valueOrDefault takes a default from the field's tag, and NULL where there is none.
func (r *resolver) valueOrDefault(column *model.Column, v any) *ir.Expr {
	_, isDefault := v.(ir.Default)
	switch {
	case isDefault && column.TagDefault() != "":
		return r.verbatim(column.TagDefault())
	case isDefault, v == nil:
		return r.verbatim("NULL")
	}
	return r.store(column, v).Value
}

// openByKeys starts a query for the rows of a table that have one of the keys in its columns.
func (r *resolver) openByKeys(columns []*model.Column, keys []any) *scope {
	s := r.open(noQuery, columns[0].Model)
	s.and(r.hasKey(s.root(), columns, keys))
	r.from(s)
	return s
}

func (r *resolver) hasKey(t *table, columns []*model.Column, keys []any) *ir.Expr {
	operands := make([]operand, len(columns))
	for i, column := range columns {
		operands[i] = columnOperand(columnAt(t, column))
	}
	test := r.keyTest(operands)
	test.Values = keys
	return test
}

func (r *resolver) columnItems(t *table, columns []*model.Column) []ir.Item {
	items := r.itemSlab.take(len(columns))
	for i, column := range columns {
		items[i].Expr = r.column(t, column)
	}
	return items
}

// unseenRows is the rows of one table that a statement acts as if it did not have.
type unseenRows struct {
	model *model.Model
	keys  []any
}

// Targets is a statement that reads and locks the rows of an update.
type Targets struct {
	Statement
	// Width is the number of values in each of its rows. They start with Columns, the ones that were asked for.
	Width   int
	Columns []*model.Column
	// Next says what the update leaves in each of those columns: an encoded value, ir.Default or a Cell.
	Next []any
}

// Cell stands for the value at that place in a row of [Targets].
type Cell int

// TargetsOf is [Write] for an update that is only looked at.
func TargetsOf(env *Env, q *tree.Select, m *model.Model, change Change, columns []*model.Column) (Targets, error) {
	r, statement := resolveWrite(env, q, m, change)
	defer r.release()
	if r.err != nil {
		return Targets{}, r.err
	}
	update := statement.(*ir.Update)
	query := &ir.Select{Items: r.columnItems(r.tables[0], columns), From: update.Table, Where: update.Where, Lock: tree.Locked}
	next := make([]any, len(columns))
	for i, column := range columns {
		next[i] = Cell(i)
		at := slices.IndexFunc(update.Set, func(a ir.Assignment) bool { return a.Column.SameName(column) })
		if at < 0 {
			continue
		}
		switch assigned := update.Set[at].Value; assigned.Op {
		case ir.Stored, ir.Restored:
			next[i] = assigned.Value
		case ir.DefaultValue:
			next[i] = ir.Default{}
		default:
			next[i] = Cell(len(query.Items))
			query.Items = append(query.Items, ir.Item{Expr: assigned})
		}
	}
	st, err := r.finish(query)
	st.OneShot = st.OneShot || len(change.Rows) > 0
	return Targets{Statement: st, Width: len(query.Items), Columns: columns, Next: next}, err
}
