package autoquery

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
)

var errOutOfSight = &Error{Status: http.StatusForbidden, Message: "the row would be outside what the request may see"}

// apply carries out one change. It finds the row as the request may see it, and then creates, updates or deletes.
func (w *writer) apply(ctx context.Context, c *change) (render.Outcome, error) {
	e, m, action := w.endpoint, w.endpoint.spec.Model, w.plan.Action
	if action == view.Create || action == view.Save && len(c.Key) < len(m.Keys) {
		return w.create(ctx, c)
	}
	visible, err := w.visibleRows(c)
	if err != nil {
		return render.Outcome{}, err
	}
	if c.Key == nil { // only a delete by filters has none
		count, err := visible.Delete(ctx)
		return render.Outcome{Count: count}, err
	}
	found, err := e.sources.get(ctx, visible.LockForUpdate(fluent.IgnoreOnSQLite).Take(1))
	if err != nil {
		return render.Outcome{}, err
	}
	if found.Len == 0 {
		return w.missing(ctx, c)
	}
	if w.refusals.update != nil {
		return render.Outcome{}, w.refusals.update
	}
	row := found.At(0)
	if c.Version != nil && !m.Version.Same(c.Version, run.ValueIn(row, m.Version)) {
		return render.Outcome{}, fault.ErrStaleVersion
	}
	if action == view.Delete {
		return w.delete(ctx, c, row)
	}
	return w.update(ctx, c, row)
}

// visibleRows returns the chain of the rows that a change names, and that the route and the hooks let it see.
func (w *writer) visibleRows(c *change) (chain, error) {
	e := w.endpoint
	q, err := e.applyHooks(&c.request, e.base(w.session).Where(w.plan.Where...).Where(w.isRow(c.Key)...))
	if err != nil {
		return chain{}, err
	}
	// The change's own conditions come after the hooks, so that a hook's OrWhere cannot widen a write.
	return bound(matching(q), w.plan.Where).Cached(0).Where(c.Filters...).Where(w.isRow(c.Key)...), nil
}

// isRow returns the conditions for the row with a primary key.
func (w *writer) isRow(key []any) []fluent.Cond {
	conds := make([]fluent.Cond, len(key))
	for i, v := range key {
		conds[i] = w.column(w.endpoint.spec.Model.Keys[i]).Eq(v)
	}
	return conds
}

func (w *writer) column(c *model.Column) fluent.Expr[any] { return w.endpoint.spec.Tables[0].Column(c) }

// missing answers for a row that does not exist, or that the request cannot see.
func (w *writer) missing(ctx context.Context, c *change) (render.Outcome, error) {
	switch {
	case w.plan.Action == view.Save:
		return w.createUnlessTaken(ctx, c)
	case !w.endpoint.view.Compatible:
		return render.Outcome{}, errNoRow
	case w.plan.Action == view.Delete:
		return render.Outcome{Key: c.Key}, nil
	default:
		return render.Outcome{}, refusal(http.StatusConflict, "OptimisticConcurrencyException", "no row was updated")
	}
}

// createUnlessTaken saves a new row, unless its key belongs to a row that the request cannot see.
func (w *writer) createUnlessTaken(ctx context.Context, c *change) (render.Outcome, error) {
	anyRow := w.endpoint.start(w.session).Where(w.isRow(c.Key)...).WithDeleted()
	taken, err := withoutFilters(anyRow, w.session).Exists(ctx)
	switch {
	case err != nil:
		return render.Outcome{}, errors.Join(err, fault.ErrNotFound)
	case taken:
		return render.Outcome{}, w.refuseTaken(ctx, c)
	}
	return w.create(ctx, c)
}

// refuseTaken returns the error for a save of a hidden row. A natural key may be a secret, as that of a membership is.
// So a caller who could not have created the row gets the answer that a free key would have had. The error undoes the try.
func (w *writer) refuseTaken(ctx context.Context, c *change) error {
	spec := &w.endpoint.spec
	rules, err := engineOf(w.session).Rules(spec.Model)
	if err != nil || !rules.HasPolicy() || slices.ContainsFunc(spec.Model.Keys, (*model.Column).IsDrawn) {
		return errors.Join(err, fault.ErrNotFound)
	}
	_, err = w.create(ctx, c)
	if _, meetsConstraint := errors.AsType[*fault.ConstraintError](err); err == nil || meetsConstraint {
		return fault.ErrNotFound
	}
	return err
}

// withServerValues adds the columns that the server sets to values, which it may change.
func (w *writer) withServerValues(c *change, values []model.ColumnValue, creating bool) ([]model.ColumnValue, error) {
	for i, set := range w.endpoint.serverValues {
		column := w.plan.Root.View.ServerSet[i]
		if column == nil || !creating && !set.onUpdate {
			continue
		}
		v, err := set.value(&c.request)
		if err != nil {
			return nil, err
		}
		values = slices.DeleteFunc(values, func(given model.ColumnValue) bool { return given.Column == column })
		values = append(values, model.ColumnValue{Column: column, Value: v})
	}
	return values, nil
}

// reread sets the outcome's result to a row as the endpoint shows it.
// If the request cannot see the row, the error undoes the write.
func (w *writer) reread(ctx context.Context, c *change, conds []fluent.Cond, o *render.Outcome) error {
	e := w.endpoint
	q, err := e.applyHooks(&c.request, e.base(w.session).Where(w.plan.Where...).Where(conds...))
	if err != nil {
		return err
	}
	selection := plan.SelectionAfter(w.plan.Root, c.Change)
	q = selection.Apply(bound(matching(q), w.plan.Where).Where(conds...), e.spec.Reshapes())
	found, err := e.results.get(ctx, q.Take(1).WithRowLimit(e.limits().Rows))
	if err != nil {
		return err
	}
	if found.Len == 0 {
		return errOutOfSight
	}
	o.Result = found
	o.Shape = selection.Shape()
	return nil
}
