package autoquery

import (
	"context"
	"errors"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// create inserts a row, and reads it back.
func (w *writer) create(ctx context.Context, c *change) (render.Outcome, error) {
	e := w.endpoint
	values, err := w.withServerValues(c, slices.Concat(c.Values, c.KeyValues), true)
	if err != nil {
		return render.Outcome{}, err
	}
	row := storedRow{reflect.New(e.spec.Model.Type).Elem()}
	if err := row.setAll(ctx, values); err != nil {
		return render.Outcome{}, err
	}
	given := make([]any, len(values))
	for i, a := range values {
		given[i] = w.column(a.Column)
	}
	if err := e.sources.insert(ctx, e.start(w.session).KeepZero(given...), row.Addr().Interface()); err != nil {
		return render.Outcome{}, err
	}
	o := render.Outcome{Count: 1, Created: true}
	for _, key := range e.spec.Model.Keys {
		o.Key = append(o.Key, row.get(key))
	}
	conds := w.isRow(o.Key)
	// Without a key, the row is found by those of its values that compare exactly.
	for _, a := range values {
		if kind := a.Column.Kind; o.Key == nil && (kind.IsInteger() || kind == value.Text || kind == value.Bool) && !plan.IsUnset(row.get(a.Column)) {
			conds = append(conds, w.column(a.Column).Eq(row.get(a.Column)))
		}
	}
	if err := w.reread(ctx, c, conds, &o); err != nil {
		return o, err
	}
	if o.Key == nil && !e.spec.Reshapes() {
		o.Result.First = mem.Target(row.Addr())
	}
	return o, nil
}

// update changes a row that has been read and locked, and reads it back.
func (w *writer) update(ctx context.Context, c *change, row storedRow) (render.Outcome, error) {
	if c.CannotReplace != nil {
		return render.Outcome{}, c.CannotReplace
	}
	values, err := w.withServerValues(c, slices.Concat(c.Values, c.Cleared), false)
	if err == nil && w.endpoint.spec.Model.IsStruct() {
		values, err = w.throughModel(ctx, row, values)
	}
	if err != nil {
		return render.Outcome{}, err
	}
	if len(values) > 0 {
		assignments := make([]fluent.Assignment, len(values))
		for i, a := range values {
			assignments[i] = w.column(a.Column).Set(a.Value)
		}
		// MySQL counts only rows that changed, which one with a version always has.
		if count, err := w.byKey(c).Update(ctx, assignments...); err != nil {
			return render.Outcome{}, err
		} else if count == 0 && c.Version != nil {
			return render.Outcome{}, fault.ErrStaleVersion
		}
	}
	o := render.Outcome{Key: c.Key, Count: 1}
	err = w.reread(ctx, c, w.isRow(c.Key), &o)
	return o, err
}

// throughModel lets the model's Validate and bun's hook see the row as it will be, and adds what they change.
func (w *writer) throughModel(ctx context.Context, row storedRow, values []plan.Assignment) ([]plan.Assignment, error) {
	m := w.endpoint.spec.Model
	before := make([]any, len(m.Columns))
	for i, c := range m.Columns {
		before[i], _ = c.Encode(row.get(c))
	}
	if err := row.setAll(ctx, values); err != nil {
		return nil, err
	}
	if h, ok := row.Addr().Interface().(bun.BeforeAppendModelHook); ok {
		if err := h.BeforeAppendModel(ctx, w.session.Bun(ctx).NewUpdate().Model(h)); err != nil {
			return nil, err
		}
	}
	for i, c := range m.Columns {
		at := slices.IndexFunc(values, func(a plan.Assignment) bool { return a.Column == c })
		if at >= 0 && (values[at].Value != nil || !plan.IsUnset(row.get(c))) {
			values[at].Value = row.get(c)
		} else if at < 0 && !c.Key && c != m.Version {
			if now, _ := c.Encode(row.get(c)); !reflect.DeepEqual(now, before[i]) {
				values = append(values, plan.Assignment{Column: c, Value: row.get(c)})
			}
		}
	}
	return values, nil
}

// delete reads a row for the response, and then deletes it.
func (w *writer) delete(ctx context.Context, c *change) (render.Outcome, error) {
	o := render.Outcome{Key: c.Key}
	err := w.reread(ctx, c, w.isRow(c.Key), &o)
	if err == nil {
		o.Count, err = w.byKey(c).Delete(ctx)
	}
	if err == nil && o.Count == 0 {
		return w.missing(ctx, c)
	}
	return o, err
}

// byKey returns the chain that writes one row. Its version guards against a write since it was read.
func (w *writer) byKey(c *change) chain {
	q := w.endpoint.start(w.session).Where(w.isRow(c.Key)...)
	if c.Version != nil {
		q = q.Where(w.column(w.endpoint.spec.Model.Version).Eq(c.Version))
	}
	return q
}

// storedRow is a model's struct, or a fluent.Row. It is addressable.
type storedRow struct{ reflect.Value }

func (r storedRow) get(c *model.Column) any {
	if row, ok := r.Addr().Interface().(*fluent.Row); ok {
		return row.Get(c.Name)
	}
	if held, err := r.FieldByIndexErr(c.Index); err == nil {
		return held.Interface()
	}
	return nil
}

// setAll stores the values, then calls the model's Validate.
func (r storedRow) setAll(ctx context.Context, values []plan.Assignment) error {
	for _, a := range values {
		if row, ok := r.Addr().Interface().(*fluent.Row); ok {
			row.Set(a.Column.Name, a.Value)
		} else if err := value.Assign(fields.At(r.Value, a.Column.Index), a.Value); err != nil {
			return fault.New(fault.ErrInvalidValue, "%s: %w", a.Column, err)
		}
	}
	return validate(ctx, r.Addr().Interface())
}

// validate calls a Validate method, with or without a context. Its error's text goes to the client.
func validate(ctx context.Context, subject any) (err error) {
	switch v := subject.(type) {
	case interface{ Validate() error }:
		err = v.Validate()
	case interface{ Validate(context.Context) error }:
		err = v.Validate(ctx)
	}
	if _, told := errors.AsType[*Error](err); err == nil || told || ctx.Err() != nil || strings.Contains(err.Error(), "sesame: ") {
		return err // the last is from a query that Validate ran, and may hold SQL
	}
	return refusal(http.StatusBadRequest, "ValidationFailed", "%v", err)
}
