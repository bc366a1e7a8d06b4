package autoquery

import (
	"context"
	"errors"
	"net/http"
	"reflect"
	"slices"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

var errLeavesView = &Error{Status: http.StatusForbidden, Message: "the row would be outside what the request may see"}

// apply carries out one change, inside the transaction.
func (w *writer) apply(ctx context.Context, c *change) (outcome, error) {
	e := w.endpoint
	if w.Action == Create || w.Action == Save && len(c.key) < len(e.model.Keys) {
		return w.create(ctx, c)
	}
	visible, err := w.hooked(&c.request, e.base(w.session, false).Where(w.binding...).Where(w.isRow(c.key)...))
	if err != nil {
		return outcome{}, err
	}
	// The request's conditions come after the hooks, so that a hook's OrWhere cannot widen a write.
	if visible = matching(visible).Cached(0).Where(c.filters...).Where(w.isRow(c.key)...); c.key == nil {
		count, err := visible.Delete(ctx)
		return outcome{count: count}, err
	}
	found, err := e.sources.get(ctx, visible.LockForUpdate(fluent.IgnoreOnSQLite).Take(1))
	switch {
	case err != nil:
		return outcome{}, err
	case found.len == 0:
		return w.missing(ctx, c)
	}
	row := storedRow{found.at(0).Value(e.model.Type)}
	if version := e.model.Version; c.version != nil && !sameValue(version, c.version, row.get(version)) {
		return outcome{}, fault.ErrStaleVersion
	}
	if w.Action == Delete {
		return w.delete(ctx, c)
	}
	return w.update(ctx, c, row)
}

func (w *writer) isRow(key []any) []fluent.Cond {
	conds := make([]fluent.Cond, len(key))
	for i, v := range key {
		conds[i] = w.column(w.endpoint.model.Keys[i]).Eq(v)
	}
	return conds
}

func (w *writer) column(c *model.Column) fluent.Expr[any] {
	return exprOf(w.endpoint.from[0].node(nil, c))
}

// byKey returns the chain that writes one row. Its version guards against a write since it was read.
func (w *writer) byKey(c *change) chain {
	q := w.endpoint.start(w.session).Where(w.isRow(c.key)...)
	if c.version != nil {
		q = q.Where(w.column(w.endpoint.model.Version).Eq(c.version))
	}
	return q
}

// missing answers for a row that does not exist, or that the request cannot see.
func (w *writer) missing(ctx context.Context, c *change) (outcome, error) {
	switch compatible := w.endpoint.compatible; {
	case w.Action == Save:
		unfiltered := withoutFilters(w.endpoint.start(w.session).Where(w.isRow(c.key)...).WithDeleted(), w.session)
		if taken, err := unfiltered.Exists(ctx); err != nil || taken {
			return outcome{}, errors.Join(err, fault.ErrNotFound)
		}
		return w.create(ctx, c)
	case compatible && w.Action == Delete:
		return outcome{key: c.key}, nil
	case compatible:
		return outcome{}, refusal(http.StatusConflict, "OptimisticConcurrencyException", "no row was updated")
	}
	return outcome{}, errNoRow
}

func (w *writer) create(ctx context.Context, c *change) (outcome, error) {
	e := w.endpoint
	values := slices.Clone(c.values)
	for _, key := range e.model.Keys {
		if in := c.form.inputFor(key); in != nil && in.key && c.given[in] != nil {
			values = append(values, assigned{key, c.given[in]})
		}
	}
	values, err := c.stamped(values, true)
	if err != nil {
		return outcome{}, err
	}
	row := storedRow{reflect.New(e.model.Type).Elem()}
	if err := row.setAll(ctx, values); err != nil {
		return outcome{}, err
	}
	given := make([]any, len(values))
	for i, a := range values {
		given[i] = w.column(a.column)
	}
	if err := e.sources.insert(ctx, e.start(w.session).KeepZero(given...), row.Addr().Interface()); err != nil {
		return outcome{}, err
	}
	o := outcome{count: 1, created: true}
	for _, key := range e.model.Keys {
		o.key = append(o.key, row.get(key))
	}
	conds := w.isRow(o.key)
	// Without a key, the row is found by those of its values that compare exactly.
	for _, a := range values {
		if kind := a.column.Kind; o.key == nil && (kind.IsInteger() || kind == value.Text || kind == value.Bool) && !isUnset(row.get(a.column)) {
			conds = append(conds, w.column(a.column).Eq(row.get(a.column)))
		}
	}
	if err := w.reread(ctx, c, conds, &o); err != nil {
		return o, err
	}
	if o.key == nil && !e.reshapes() {
		o.result.first = mem.Target(row.Addr())
	}
	return o, nil
}

// stamped adds the columns that the server sets.
func (c *change) stamped(values []assigned, creating bool) ([]assigned, error) {
	for _, s := range c.form.stamps {
		if creating || s.onUpdate {
			v, err := s.value(&c.request)
			if err != nil {
				return nil, err
			}
			values = append(slices.DeleteFunc(values, func(a assigned) bool { return a.column == s.column }), assigned{s.column, v})
		}
	}
	return values, nil
}

func (w *writer) update(ctx context.Context, c *change, row storedRow) (outcome, error) {
	values := slices.Clone(c.values)
	for _, in := range c.form.inputs {
		_, given := c.given[in]
		switch {
		case given, w.Action == Patch, in.column == nil, in.key:
		case in.version:
			return outcome{}, problems{{Code: codeRequired, Field: in.name, Message: "it is required"}}.err()
		case in.column.Field != nil && !canHoldNull(in.column.Type):
			values = append(values, assigned{in.column, reflect.Zero(in.column.Type).Interface()})
		case !in.column.NotNull: // one that is has a default, which not every database can be told to use
			values = append(values, assigned{in.column, nil})
		}
	}
	values, err := c.stamped(values, false)
	if err == nil && w.endpoint.model.IsStruct() {
		values, err = w.throughModel(ctx, row, values)
	}
	if err != nil {
		return outcome{}, err
	}
	if len(values) > 0 {
		assignments := make([]fluent.Assignment, len(values))
		for i, a := range values {
			assignments[i] = w.column(a.column).Set(a.value)
		}
		// MySQL counts only rows that changed, which one with a version always has.
		if count, err := w.byKey(c).Update(ctx, assignments...); err != nil {
			return outcome{}, err
		} else if count == 0 && c.version != nil {
			return outcome{}, fault.ErrStaleVersion
		}
	}
	o := outcome{key: c.key, count: 1}
	err = w.reread(ctx, c, w.isRow(c.key), &o)
	return o, err
}

// throughModel lets the model's Validate and bun's hook see the row as it will be, and adds what they change.
func (w *writer) throughModel(ctx context.Context, row storedRow, values []assigned) ([]assigned, error) {
	m := w.endpoint.model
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
		at := slices.IndexFunc(values, func(a assigned) bool { return a.column == c })
		if at >= 0 && (values[at].value != nil || !isUnset(row.get(c))) {
			values[at].value = row.get(c)
		} else if at < 0 && !c.Key && c != m.Version {
			if now, _ := c.Encode(row.get(c)); !reflect.DeepEqual(now, before[i]) {
				values = append(values, assigned{c, row.get(c)})
			}
		}
	}
	return values, nil
}

func (w *writer) delete(ctx context.Context, c *change) (outcome, error) {
	o := outcome{key: c.key}
	err := w.reread(ctx, c, w.isRow(c.key), &o)
	if err == nil {
		o.count, err = w.byKey(c).Delete(ctx)
	}
	if err == nil && o.count == 0 {
		return w.missing(ctx, c)
	}
	return o, err
}

// reread reads a row as the endpoint shows it. If the request cannot see it, the error undoes the write.
func (w *writer) reread(ctx context.Context, c *change, conds []fluent.Cond, o *outcome) error {
	e := w.endpoint
	q, err := w.hooked(&c.request, e.base(w.session, true).Where(w.binding...).Where(conds...))
	if err != nil {
		return err
	}
	sel := w.root.selectDefault()
	q = sel.apply(matching(q).Where(conds...), e.reshapes()).Take(1).WithRowLimit(e.limits.Rows)
	if o.result, err = e.results.get(ctx, q); err == nil && o.result.len == 0 {
		return errLeavesView
	}
	o.shape = sel.shape()
	return err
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
func (r storedRow) setAll(ctx context.Context, values []assigned) error {
	for _, a := range values {
		if row, ok := r.Addr().Interface().(*fluent.Row); ok {
			row.Set(a.column.Name, a.value)
		} else if err := value.Assign(fields.At(r.Value, a.column.Index), a.value); err != nil {
			return fault.New(fault.ErrInvalidValue, "%s: %w", a.column, err)
		}
	}
	return validate(ctx, r.Addr().Interface())
}
