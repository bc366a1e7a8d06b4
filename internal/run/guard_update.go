package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// guardedUpdate is an update that sets a column which a guard cares about.
type guardedUpdate struct {
	guard
	query  *tree.Select
	change compile.Change
	// targets reads and locks its rows.
	targets compile.Targets
	// before and after are its rows, in the columns that the guard needs.
	before, after rowValues
	// keys are the rows' primary keys, one after the other. It is nil if they cannot be relied on to find the rows.
	keys    []any
	setsKey bool
}

// guardedUpdateOf returns nil unless the change is an update that sets a column which a guard cares about. Any other
// statement takes only rows that pass the rule, and they still do afterwards.
func (r *Run) guardedUpdateOf(q *tree.Select, m *model.Model, change compile.Change) (*guardedUpdate, error) {
	if change.Delete {
		return nil, nil
	}
	g, err := r.guardFor(m, tree.Update)
	if err != nil || g == nil {
		return nil, err
	}
	assigned, err := r.assigned(q, m, change)
	if err != nil {
		return nil, err
	}
	isAssigned := func(c *model.Column) bool { return slices.ContainsFunc(assigned, c.SameName) }
	u := &guardedUpdate{guard: *g, query: q, change: change, setsKey: slices.ContainsFunc(g.table.Keys, isAssigned)}
	mayChange := func(c *model.Column) bool { return isAssigned(c) || g.mayBeGenerated(c) }
	if g.rule != nil && !slices.ContainsFunc(g.rule.Columns, mayChange) && !g.rule.MayFindRow(g.table) {
		u.rule = nil
	}
	u.references = slices.DeleteFunc(slices.Clone(g.references), func(ref model.Reference) bool {
		return !slices.ContainsFunc(ref.From, isAssigned)
	})
	if u.rule == nil && len(u.references) == 0 {
		return nil, nil
	}
	u.targets, err = r.targetsOf(q, m, change, u.neededColumns())
	return u, err
}

// assigned returns the columns that a change sets. One that removes rows has none.
func (r *Run) assigned(q *tree.Select, m *model.Model, change compile.Change) ([]*model.Column, error) {
	return compiling(r, func() ([]*model.Column, error) {
		columns, _, err := compile.Assigned(&r.env, q, m, change)
		return columns, err
	})
}

func (u *guardedUpdate) neededColumns() []*model.Column {
	columns := slices.Clone(u.table.Keys)
	if u.rule != nil {
		columns = model.WithColumns(columns, u.rule.Columns)
	}
	for _, ref := range u.references {
		columns = model.WithColumns(columns, ref.From)
	}
	return columns
}

func (g *guard) mayBeGenerated(c *model.Column) bool {
	stored, isKnown := g.engine.KnownTable(g.table.FullName())
	return !isKnown || stored.Column(c.Name) != nil && stored.Column(c.Name).Generated
}

// run returns the number of rows. If it fails, the context's transaction can go on.
func (u *guardedUpdate) run() (changed int64, err error) {
	err = u.atomically(guardAttempts, func() (err error) {
		changed = 0
		if err := u.lockRows(); err != nil || len(u.before.rows) == 0 {
			return err
		}
		if err := u.checkReferences(u.after, &u.before); err != nil {
			return err
		}
		changed, err = u.writeAndJudge()
		return err
	})
	if err != nil {
		return 0, u.deniedFirst(err, u.after)
	}
	return changed, nil
}

// lockRows finds the rows, and what the update would leave in them.
func (u *guardedUpdate) lockRows() (err error) {
	u.before, u.after, err = u.readTargets(u.targets)
	if err != nil {
		return err
	}
	u.keys = nil
	if keys := slices.Concat(u.before.in(u.table.Keys)...); u.hasExactKey() && isWhole(keys) {
		u.keys = keys
	}
	return nil
}

func (r *Run) targetsOf(q *tree.Select, m *model.Model, change compile.Change, columns []*model.Column) (compile.Targets, error) {
	return compiling(r, func() (compile.Targets, error) { return compile.TargetsOf(&r.env, q, m, change, columns) })
}

// readTargets locks the rows of an update. It returns them as they are, and as the update would leave them.
func (r *Run) readTargets(targets compile.Targets) (before, after rowValues, err error) {
	rows, err := r.cells(func() (compile.Statement, error) { return targets.Statement, nil }, targets.Width)
	if err != nil {
		return before, after, err
	}
	after.columns = targets.Columns
	for _, row := range rows {
		next := slices.Clone(targets.Next)
		for i, v := range next {
			if cell, isRead := v.(compile.Cell); isRead {
				next[i] = r.rebound(row[cell], targets.Columns[i])
			}
		}
		after.rows = append(after.rows, next)
	}
	return r.valuesRead(targets.Columns, rows), after, nil
}

// valuesRead takes the columns from the start of each row that a statement has returned.
func (r *Run) valuesRead(columns []*model.Column, rows [][]any) rowValues {
	values := rowValues{columns: columns, rows: make([][]any, len(rows))}
	for n, row := range rows {
		values.rows[n] = make([]any, len(columns))
		for i, c := range columns {
			values.rows[n][i] = r.rebound(row[i], c)
		}
	}
	return values
}

func (u *guardedUpdate) writeAndJudge() (int64, error) {
	var err error
	switch {
	case u.rule == nil:
	case u.keys == nil, u.setsKey:
		err = u.judgeValuesAlone(u.after)
	case u.rule.ReadsOwnTable, u.rule.Opaque:
		err = u.judgeRehearsal()
	default:
		changed, err := u.write()
		if err != nil {
			return 0, err
		}
		return changed, u.judgeStored(u.keys, nil)
	}
	if err != nil {
		return 0, err
	}
	changed, err := u.write()
	if err != nil || u.rule == nil || !u.rule.MayFindRow(u.table) {
		return changed, err
	}
	return changed, u.judgeAsFound()
}

// judgeAsFound is for a rule that looks up the row by its key. Until the write, that finds only the old values.
func (u *guardedUpdate) judgeAsFound() error {
	keys := slices.Concat(u.after.in(u.table.Keys)...)
	if !u.hasExactKey() || !isWhole(keys) {
		return fault.Invalid("the policy of %s looks up a row by its key, which cannot be relied on to find it after an update; "+
			"let the rule test the row's own columns", u.table.Name)
	}
	return u.judgeStored(keys, nil)
}

// judgeRehearsal is for a rule that must see its own table as it was. It finds out what the update stores by trying it.
func (u *guardedUpdate) judgeRehearsal() error {
	var stored [][]any
	err := u.rehearse(func() error {
		if _, err := u.write(); err != nil {
			return err
		}
		for keys := range u.keyBatches(u.keys, len(u.table.Keys)) {
			statement := func() (compile.Statement, error) { return compile.Stored(&u.env, u.table, keys, u.rule.Columns) }
			rows, err := u.cells(statement, len(u.rule.Columns))
			if err != nil {
				return err
			}
			stored = append(stored, rows...)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(stored) < len(u.before.rows) {
		return u.lostRow()
	}
	return u.judgeValues(u.valuesRead(u.rule.Columns, stored))
}

// write updates the rows that were locked, and none that has come to match the query since.
func (u *guardedUpdate) write() (changed int64, err error) {
	if u.keys == nil {
		changed, err = u.send(u.query, u.table, u.change)
		if changed > int64(len(u.before.rows)) {
			return 0, fault.New(fault.ErrSerialization, "more rows of %s came to match the update while its policy was checked", u.table.Name)
		}
		return changed, err
	}
	q, change := *u.query, u.change
	q.Order, q.Skip, q.HasTake = nil, 0, false // the keys are those of the page
	for change.Keys = range u.keyBatches(u.keys, len(u.table.Keys)) {
		n, err := u.send(&q, u.table, change)
		if err != nil {
			return 0, err
		}
		changed += n
	}
	return changed, nil
}
