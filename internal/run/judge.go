package run

import (
	"cmp"
	"errors"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file asks the database whether rows pass a guard's rule.

// judgeStored judges the rows that have just been written with the keys. The rule does not see those whose keys are in unseen.
func (g *guard) judgeStored(keys, unseen []any) error {
	width := len(g.table.Keys)
	for batch := range g.keyBatches(keys, width) {
		judged, err := g.verdicts(func() (compile.Statement, error) {
			return compile.JudgeStored(&g.env, g.table, g.rule, batch, unseen)
		})
		if err != nil {
			return err
		}
		if judged < len(batch)/width {
			return g.lostRow()
		}
	}
	return nil
}

func (g *guard) lostRow() error {
	return fault.New(fault.ErrDenied, "a row of %s is not stored under the key that it was written with, so its policy cannot judge it", g.table.Name)
}

// mostJudgedRows keeps a statement well inside SQLite's 500 terms of a UNION.
const mostJudgedRows = 100

// judgeValues judges rows that are not stored.
func (g *guard) judgeValues(values rowValues) error {
	rows := values.in(g.rule.Columns)
	if len(g.rule.Columns) == 0 { // one verdict holds for all
		rows = rows[:1]
	}
	fit := g.engine.Dialect().MostArgs / 2 / max(1, len(g.rule.Columns)) // the other half is for the rule's own values
	for batch := range slices.Chunk(rows, max(1, min(mostJudgedRows, fit))) {
		_, err := g.verdicts(func() (compile.Statement, error) { return compile.JudgeValues(&g.env, g.table, g.rule, batch) })
		if err != nil {
			return err
		}
	}
	return nil
}

// judgeValuesAlone is judgeValues where no look at the stored rows follows, so that no value may be guessed.
func (g *guard) judgeValuesAlone(values rowValues) error {
	if c := g.unknownColumn(values); c != nil {
		return fault.Invalid("the policy of %s reads %s, which this write leaves to the database, and the row has no key "+
			"to find it by afterwards; give the column a value", g.table.Name, c.Name)
	}
	return g.judgeValues(values)
}

// unknownColumn returns a column that the rule reads, and for which only the database knows a row's value. It may be nil.
func (g *guard) unknownColumn(values rowValues) *model.Column {
	stored, isKnown := g.engine.KnownTable(g.table.FullName())
	for _, row := range values.in(g.rule.Columns) {
		for i, c := range g.rule.Columns {
			if _, isDefault := row[i].(ir.Default); !isDefault || c.TagDefault() != "" {
				continue
			}
			if isKnown {
				c = cmp.Or(stored.Column(c.Name), c)
			}
			if (c.HasDefault || c.Generated) && !c.AutoIncrement { // a new key is like NULL, in that no other row has it
				return c
			}
		}
	}
	return nil
}

// deniedFirst is for a write that failed before its stored rows could be judged. A caller who may not write them is told
// that, and nothing about the constraints that they would meet.
func (g *guard) deniedFirst(err error, values rowValues) error {
	_, isRefused := errors.AsType[*fault.ConstraintError](err)
	if !isRefused || g.rule == nil || len(values.rows) == 0 || g.unknownColumn(values) != nil {
		return err
	}
	g.env.Context = engine.OnPrimary(g.env.Context)
	verdict := g.inSavepoint(func() error { return g.judgeValues(values) }) // the value at fault may fail this too
	if errors.Is(verdict, fault.ErrDenied) {
		return verdict
	}
	return err
}

// inSavepoint keeps an error of statements from failing the context's transaction.
func (r *Run) inSavepoint(statements func() error) error {
	if r.engine.Dialect().ErrorFailsTx && r.engine.Tx(r.env.Context) != nil {
		return r.atomically(1, statements)
	}
	return statements()
}

// verdicts runs a statement that returns 1 for each row that passes. It returns their number, unless a row fails.
func (g *guard) verdicts(statement func() (compile.Statement, error)) (int, error) {
	rows, err := g.cells(statement, 1)
	if slices.ContainsFunc(rows, func(row []any) bool { return value.ToText(row[0]) != "1" }) {
		return 0, denied(g.table, g.rule.Action)
	}
	return len(rows), err
}

// cells runs a statement with width columns, and returns its rows as the driver gave them.
func (r *Run) cells(statement func() (compile.Statement, error), width int) ([][]any, error) {
	st, err := compiling(r, statement)
	if err != nil {
		return nil, err
	}
	result := cellsOf(width)
	if err := r.fetchUnlimited(&st, result); err != nil {
		return nil, err
	}
	rows := make([][]any, result.Len())
	for i := range rows {
		rows[i] = result.Keys(i)
	}
	return rows, nil
}

// cellsOf returns a result whose Keys are the width columns of each row.
func cellsOf(width int) *scan.Result {
	plan := &scan.Plan{Type: reflect.TypeFor[bool](), Cells: make([]scan.Cell, width)}
	for i := range width {
		plan.KeepKey(i)
	}
	return &scan.Result{Plan: plan}
}

// rebound returns a column's value as the driver gave it, in the form in which it is bound.
func (r *Run) rebound(stored any, c *model.Column) any {
	if stored == nil {
		return nil
	}
	return normalKey(r.engine.Dialect().Rebindable(stored, c.Kind), c.Kind)
}
