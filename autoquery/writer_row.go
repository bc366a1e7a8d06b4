package autoquery

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// write hands the endpoint's model to the row writer, which fluent's writes go through too.
func (w *writer) write(ctx context.Context, write func(*run.Run) error) error {
	r, err := run.Chain(w.endpoint.start(w.session)).Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	if w.endpoint.view.Strict {
		r.KeepKeysInTenant(w.endpoint.api.snapshot.Load().structs)
	}
	return write(r)
}

// create makes a new row, which must turn out to have the change's read-only values.
func (w *writer) create(ctx context.Context, c *change) (render.Outcome, error) {
	if c.IfNew != nil {
		c = &change{Change: c.IfNew, request: c.request}
		c.request.Args = c.Args
	}
	o, err := w.insert(ctx, c)
	if err != nil {
		return o, err
	}
	return o, w.compareReadOnly(c.OfNewRow(), o)
}

// insert inserts a row, and reads it back.
func (w *writer) insert(ctx context.Context, c *change) (render.Outcome, error) {
	given := slices.Concat(c.Values, c.NewValues)
	if choosesKey(given) && w.endpoint.view.Strict {
		return render.Outcome{}, errNoRow
	}
	if err := cmp.Or(w.refusals.create, c.CannotCreate); err != nil {
		return render.Outcome{}, err
	}
	values, err := w.withServerValues(c, given, true)
	if err != nil {
		return render.Outcome{}, err
	}
	var row mem.Ptr
	err = w.write(ctx, func(r *run.Run) (err error) {
		row, err = r.Create(run.Edit{Values: values, Validate: validate})
		return err
	})
	if err != nil {
		return render.Outcome{}, err
	}
	o := render.Outcome{Count: 1, Created: true, Key: w.keyOf(row)}
	if o.Key != nil {
		if err := w.writeRelated(ctx, c, o.Key); err != nil {
			return o, err
		}
		err = w.reread(ctx, c, w.isRow(o.Key), &o)
		if err == nil && choosesKey(given) {
			err = w.write(ctx, func(r *run.Run) error { return r.DrawKeysAfter(row) })
		}
		return o, err
	}
	if len(c.Related) > 0 {
		return o, errors.New("the database has not told the new row's key, which its relations need")
	}
	alike, err := w.findsNewRow(ctx, row, values)
	if err != nil {
		return render.Outcome{}, err
	}
	err = w.reread(ctx, c, alike, &o)
	if err == nil && !w.endpoint.spec.Reshapes() {
		w.complete(row, o.Result.First)
		o.Result.First = row // the one that was read may be another with the same values
	}
	return o, err
}

func choosesKey(values []model.ColumnValue) bool {
	return slices.ContainsFunc(values, func(v model.ColumnValue) bool { return v.Column.IsDrawn() })
}

// complete gives a catalog's new row the columns that the database has not returned, from one that was read.
func (w *writer) complete(row, read mem.Ptr) {
	if w.endpoint.spec.Model.IsStruct() {
		return
	}
	created, whole := mem.As[record.Row](row), *mem.As[record.Row](read)
	for _, name := range whole.Columns() {
		if _, has := created.Lookup(name); !has {
			created.Set(name, whole.Get(name))
		}
	}
}

// keyOf returns the key of a new row, or nil if it has none or the database has not told it.
func (w *writer) keyOf(row mem.Ptr) (key []any) {
	for _, column := range w.endpoint.spec.Model.Keys {
		v := run.ValueIn(row, column)
		if v == nil || column.HasDefault && !column.Kind.IsInteger() && value.IsUnset(v) {
			return nil
		}
		key = append(key, v)
	}
	return key
}

// findsNewRow returns the conditions that find a new row which has no key: its values that compare exactly.
// Its NULLs and zeros count too, so that a row in sight does not pass for it, unless the database has filled some of them in.
func (w *writer) findsNewRow(ctx context.Context, row mem.Ptr, values []model.ColumnValue) ([]fluent.Cond, error) {
	var given, unset []fluent.Cond
	for _, c := range w.endpoint.spec.Model.Columns {
		stored := run.ValueIn(row, c)
		isGiven := slices.ContainsFunc(values, func(v model.ColumnValue) bool { return v.Column == c })
		switch comparesExactly := c.Kind.IsInteger() || c.Kind == value.Text || c.Kind == value.Bool; {
		case !comparesExactly:
		case value.IsUnset(stored):
			unset = append(unset, fluent.Or(w.column(c).IsNull(), w.column(c).Eq(stored)))
		case isGiven:
			given = append(given, w.column(c).Eq(stored))
		}
	}
	all := slices.Concat(given, unset)
	found, err := withoutFilters(w.endpoint.start(w.session), w.session).Where(all...).Exists(ctx)
	if found {
		return all, nil
	}
	return given, err
}

// update changes a row that has been read and locked, and reads it back.
func (w *writer) update(ctx context.Context, c *change, row mem.Ptr) (render.Outcome, error) {
	if err := w.checkReadOnly(ctx, c); err != nil {
		return render.Outcome{}, err
	}
	if c.CannotReplace != nil {
		return render.Outcome{}, c.CannotReplace
	}
	encoder := w.endpoint.encoder(w.rows, false)
	values, err := c.ValuesFor(func(column *model.Column) (any, []byte) {
		stored := run.ValueIn(row, column)
		return stored, encoder.Any(nil, stored)
	})
	if errors.Is(encoder.Err, budget.ErrExceeded) {
		return render.Outcome{}, encoder.Err
	}
	if err == nil {
		values, err = w.withServerValues(c, values, false)
	}
	if err != nil {
		return render.Outcome{}, err
	}
	edit := run.Edit{Values: values, Replaces: w.plan.Action != view.Patch, Omitted: c.Omitted, Relinks: len(c.Related) > 0, Validate: validate}
	if err := w.write(ctx, func(r *run.Run) error { return r.Update(row, c.Key, edit) }); err != nil {
		return render.Outcome{}, err
	}
	if err := w.writeRelated(ctx, c, c.Key); err != nil {
		return render.Outcome{}, err
	}
	o := render.Outcome{Key: c.Key, Count: 1}
	err = w.reread(ctx, c, w.isRow(c.Key), &o)
	return o, err
}

// checkReadOnly compares the change's read-only values with the row as the endpoint shows it.
func (w *writer) checkReadOnly(ctx context.Context, c *change) error {
	if len(c.ReadOnly) == 0 {
		return nil
	}
	var current render.Outcome
	if err := w.reread(ctx, c, w.isRow(c.Key), &current); err != nil {
		return err
	}
	return w.compareReadOnly(c.Change, current)
}

func (w *writer) compareReadOnly(c *plan.Change, current render.Outcome) error {
	if len(c.ReadOnly) == 0 {
		return nil
	}
	encoder := w.endpoint.encoder(w.rows, false)
	shown := encoder.Row(nil, current.Shape, current.Result.First)
	if encoder.Err != nil {
		return encoder.Err
	}
	return c.CheckReadOnly(shown)
}

// delete reads a row for the response, and then deletes it. The row has been read and locked.
func (w *writer) delete(ctx context.Context, c *change, row mem.Ptr) (render.Outcome, error) {
	o := render.Outcome{Key: c.Key, Count: 1}
	if err := w.reread(ctx, c, w.isRow(c.Key), &o); err != nil {
		return o, err
	}
	return o, w.write(ctx, func(r *run.Run) error { return r.Delete(row, c.Key) })
}
