package run

import (
	"reflect"
	"slices"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// writer reads and changes the rows that a caller writes: structs of the model, or Rows.
type writer struct {
	*Run
	model    *model.Model
	rowType  reflect.Type
	tenants  []compile.Tenant
	keepZero []*model.Column
	selected []*model.Column
}

func (r *Run) writer(rowType reflect.Type, rows []mem.Ptr) (*writer, error) {
	w, err := r.newWriter(rowType, rows)
	if err != nil && r.catalogMayBeOld(err) {
		return r.newWriter(rowType, rows)
	}
	return w, err
}

func (r *Run) newWriter(rowType reflect.Type, rows []mem.Ptr) (w *writer, err error) {
	w = &writer{Run: r, rowType: rowType}
	r.env.Cached = false
	if w.model, err = compile.ModelOf(&r.env, r.query); err != nil {
		return nil, err
	}
	if rowType != w.model.Type && rowType != record.Type {
		return nil, fault.Invalid("a %s cannot be written to %s", rowType, w.model.Name)
	}
	if r.query.Lock != 0 {
		return nil, fault.Invalid("LockForUpdate cannot be combined with a write, which takes its own locks")
	}
	for i, row := range rows {
		if row == (mem.Ptr{}) {
			return nil, fault.Invalid("row %d to write to %s is nil", i, w.model.Name)
		}
		if err := w.checkNames(row); err != nil {
			return nil, err
		}
	}
	if w.keepZero, err = compile.Columns(&r.env, w.model, r.query.KeepZero); err != nil {
		return nil, err
	}
	if w.selected, err = compile.Columns(&r.env, w.model, r.query.Columns); err != nil {
		return nil, err
	}
	w.tenants, err = compile.Tenants(&r.env, w.model)
	return w, err
}

func (w *writer) isRow() bool { return w.rowType == record.Type }

func (w *writer) checkNames(row mem.Ptr) error {
	if !w.isRow() {
		return nil
	}
	names, _ := record.Cells(mem.As[record.Row](row))
	for _, name := range names {
		if c := w.model.Column(name); (c == nil || c.ScanOnly) && w.model.Relation(name) == nil {
			return w.model.NoColumn(name)
		}
	}
	return nil
}

// presence is what a row says about a column.
type presence uint8

const (
	given presence = iota
	// unset is a nil pointer or a nullzero zero, in a column with no known default. It is NULL unless the table has one.
	unset
	// defaulted is left to the database.
	defaulted
)

// field returns a row's value for a column, and what an insert makes of it, by bun's rules.
func (w *writer) field(row mem.Ptr, c *model.Column) (any, presence) {
	if w.isRow() {
		names, values := record.Cells(mem.As[record.Row](row))
		for i, name := range slices.Backward(names) {
			if w.model.Column(name) == c && !c.Generated && (values[i] != nil || !c.AutoIncrement) {
				return values[i], given
			}
		}
		return nil, defaulted
	}
	v, ok := fieldOf(row.Value(w.rowType), c)
	f := c.Field
	var held any
	if ok {
		if held = v.Interface(); f.IsPtr && !v.IsNil() || !f.IsPtr && (!f.NullZero && !c.HasDefault && !c.AutoIncrement || !f.IsZero(v)) {
			return held, given
		}
	}
	switch keep := slices.Contains(w.keepZero, c); {
	case keep && f.NullZero && !c.NotNull:
		return nil, given
	case keep:
		return held, given
	case c.HasDefault || c.NotNull || c.AutoIncrement:
		return held, defaulted
	case w.engine.Dialect().Name == dialect.SQLite:
		return nil, given
	}
	return nil, unset
}

// set stores an encoded value in a row.
func (w *writer) set(row mem.Ptr, c *model.Column, encoded any) (err error) {
	if !w.isRow() {
		return c.Setter.Set(row, encoded)
	}
	if encoded != nil {
		encoded, err = c.Decode(encoded)
	}
	held := mem.As[record.Row](row)
	names, _ := record.Cells(held)
	name := c.Name
	if i := slices.IndexFunc(names, func(name string) bool { return w.model.Column(name) == c }); i >= 0 {
		name = names[i]
	}
	held.Set(name, encoded)
	return err
}

func isZero(v any) bool { return v == nil || reflect.ValueOf(v).IsZero() }

// prepare runs bun's BeforeAppendModel hook, then stamps the tenant on a row that has none and refuses another's.
func (w *writer) prepare(row mem.Ptr, query func(db *bun.DB, row any) bun.Query) error {
	if held := row.Value(w.rowType).Addr().Interface(); !w.isRow() {
		if hook, ok := held.(bun.BeforeAppendModelHook); ok {
			if err := hook.BeforeAppendModel(w.env.Context, query(w.engine.DB(), held)); err != nil {
				return err
			}
		}
	}
	for _, tenant := range w.tenants {
		if tenant.Column.Model != w.model {
			continue // the struct leaves the column out, and the statement adds it
		}
		v, _ := w.field(row, tenant.Column)
		if isZero(v) {
			if err := w.set(row, tenant.Column, tenant.Encoded); err != nil {
				return fault.New(fault.ErrInvalidValue, "tenant for %s: %w", tenant.Column, err)
			}
			continue
		}
		encoded, err := tenant.Column.Encode(v)
		if err != nil {
			return err
		}
		if err := tenant.Check(encoded); err != nil {
			return err
		}
	}
	return nil
}

// planFor returns the plan that writes columns back into a row, without scan hooks. A Row is replaced whole.
func (w *writer) planFor(columns []*model.Column) *scan.Plan {
	plan := &scan.Plan{Type: w.rowType, Cells: make([]scan.Cell, len(columns))}
	for i, c := range columns {
		if plan.Cells[i] = (scan.Cell{Name: c.Name, Setter: c.Setter}); w.isRow() {
			plan.Cells[i] = scan.Cell{Name: c.Name, Decode: c.Decode, Slot: i}
			plan.Names = append(plan.Names, c.Name)
		}
	}
	return plan
}

func (w *writer) requestFor(st compile.Statement) *engine.Request {
	w.request = engine.Request{Statement: st, Writes: true, Table: w.model.CacheName}
	return &w.request
}

func named(c *model.Column) *tree.Node { return &tree.Node{Op: tree.Name, Text: c.Name} }

// matching returns the condition that columns have the row's values.
func (w *writer) matching(row mem.Ptr, columns []*model.Column) (*tree.Node, error) {
	if len(columns) == 0 {
		return nil, fault.Invalid("%s has no primary key to find a row by", w.model.Name)
	}
	var all *tree.Node
	for _, c := range columns {
		v, state := w.field(row, c)
		if w.isRow() && state != given {
			return nil, fault.Invalid("the row has no value for its key %s", c)
		}
		all = tree.Combine(tree.And, all, tree.WithValue(tree.Eq, named(c), v))
	}
	return all, nil
}

// rowQuery returns a query on the model for the rows that match, with the chain's lifted filters and nothing else of it.
func (w *writer) rowQuery(where *tree.Node) *tree.Select {
	q := tree.New()
	q.Model, q.Table, q.Where, q.Deleted = w.query.Model, w.query.Table, where, tree.WithDeleted
	return &q
}
