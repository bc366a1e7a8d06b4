package autoquery

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
)

// This file lets an import's new rows share a statement, where nothing needs to see them one by one.

// The most that a group of changes holds.
const (
	groupRows  = 250
	groupBytes = 1 << 20
)

// insertsInGroups reports whether each new row is sure to be in sight, and none of the application's functions may query
// for the rows before it.
func (w *writer) insertsInGroups(ctx context.Context) (bool, error) {
	e, m := w.endpoint, w.endpoint.spec.Model
	creates := w.plan.Action == view.Create || w.plan.Action == view.Save
	narrows := len(w.plan.Where) > 0 || len(e.spec.Joins) > 0 || slices.ContainsFunc(e.hooks, e.takes)
	if !w.plan.IsImport() || !creates || narrows || len(e.serverValues) > 0 || e.spec.Reshapes() {
		return false, nil
	}
	switch reflect.New(m.Type).Interface().(type) {
	case bun.BeforeAppendModelHook, interface{ Validate(context.Context) error }:
		return false, nil
	}
	table, err := engineOf(w.session).CompleteRules(ctx, m)
	if err != nil {
		return false, err
	}
	mayHide := slices.ContainsFunc(table.Filters, func(f rules.Applied) bool { return !f.IsTenant() })
	return !mayHide && !engineOf(w.session).RuleSet().HasPolicy(), nil
}

// newValues returns what a change would give a new row, or nil if that takes more than an insert.
func (w *writer) newValues(c *change) []model.ColumnValue {
	planned := c.Change
	if c.IfNew != nil {
		planned = c.IfNew
	}
	values := slices.Concat(planned.Values, planned.NewValues)
	isRefused := planned.CannotCreate != nil || w.refusals.create != nil || w.endpoint.view.Strict && choosesKey(values)
	if isRefused || len(planned.OfNewRow().ReadOnly) > 0 || len(planned.Related) > 0 {
		return nil
	}
	return values
}

// group is changes that follow each other, and give values for the same columns.
type group struct {
	changes []*change
	values  [][]model.ColumnValue
	size    int
}

func (g *group) add(c *change, values []model.ColumnValue) {
	g.changes = append(g.changes, c)
	g.values = append(g.values, values)
	g.size += c.Size
}

func (g *group) takes(c *change, values []model.ColumnValue, mostBytes int) bool {
	if len(g.changes) == 0 {
		return true
	}
	hasRoom := len(g.changes) < groupRows && g.size+c.Size <= mostBytes
	return hasRoom && values != nil && slices.EqualFunc(g.values[0], values, func(a, b model.ColumnValue) bool { return a.Column == b.Column })
}

var errOneByOne = errors.New("the rows must be written one by one")

// insertGroup returns no outcomes if the changes must be applied one by one. After a refusal, that finds the row at fault.
func (w *writer) insertGroup(ctx context.Context, g *group) (outcomes []render.Outcome, err error) {
	if len(g.changes) < 2 {
		return nil, nil
	}
	err = w.session.InTx(ctx, func(ctx context.Context) (err error) { // a savepoint
		if err := w.checkKeysAreFree(ctx, g.changes); err != nil {
			return err
		}
		return w.write(ctx, func(r *run.Run) error {
			outcomes, err = w.insertRows(r, g.values)
			return err
		})
	})
	switch {
	case err == nil:
		return outcomes, nil
	case ctx.Err() != nil, errors.Is(err, fault.ErrSerialization), errors.Is(err, fault.ErrLockNotAvailable), errors.Is(err, fault.ErrUnavailable):
		return nil, err
	}
	return nil, nil
}

// checkKeysAreFree fails if a save would meet a stored row.
func (w *writer) checkKeysAreFree(ctx context.Context, changes []*change) error {
	if w.plan.Action != view.Save || len(changes[0].Key) < len(w.endpoint.spec.Model.Keys) {
		return nil
	}
	rows := make([]fluent.Cond, len(changes))
	for i, c := range changes {
		rows[i] = fluent.And(w.isRow(c.Key)...)
	}
	taken, err := withoutFilters(w.endpoint.start(w.session).Where(fluent.Or(rows...)).WithDeleted(), w.session).Exists(ctx)
	if taken {
		return errOneByOne
	}
	return err
}

func (w *writer) insertRows(r *run.Run, values [][]model.ColumnValue) ([]render.Outcome, error) {
	edits := make([]run.Edit, len(values))
	for i := range edits {
		edits[i] = run.Edit{Values: values[i], Validate: validate}
	}
	rows, err := r.CreateAll(edits)
	if err != nil {
		return nil, err
	}
	outcomes := make([]render.Outcome, len(rows))
	for i, row := range rows {
		outcomes[i] = render.Outcome{Count: 1, Created: true, Key: w.keyOf(row), Result: mem.Rows{First: row, Len: 1}}
		if outcomes[i].Key == nil && len(w.endpoint.spec.Model.Keys) > 0 { // a trigger has sent the row elsewhere
			return nil, errOneByOne
		}
	}
	if choosesKey(values[0]) {
		err = r.DrawKeysAfter(rows...)
	}
	return outcomes, err
}
