package run

import (
	"context"
	"database/sql"
	"reflect"
	"slices"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// writer is the row writer: every write of a row, from fluent or over HTTP, goes through one.
// Its rows are structs of the model, or Rows. Which columns a write touches is decided by the methods of model.Column.
type writer struct {
	*Run
	dialect  *dialect.Dialect
	model    *model.Model
	rowType  reflect.Type
	tenants  []compile.Tenant
	keepZero []*model.Column
	selected []*model.Column // the only ones to update, if any are named
	clauses  compile.Upsert  // of an upsert
	hookDB   bun.IDB         // set when a hook first needs it
	// findsMovedRow is true if a lone new row needs its key even if a trigger has sent it elsewhere. That takes a transaction.
	findsMovedRow bool
	// discardsRows is true if nobody reads the new rows afterwards, so that they need no defaults back.
	discardsRows bool
	skipsClashes bool
	hasTriggers  *bool // of mayHaveTriggers
	upserts      bool
	storedForms  map[*model.Column]string // of matchingStored
	// arena holds the values of many new rows, and listable the columns that can take them in arrays. Both may be nil.
	arena    *value.Arena
	listable []string
	// shownNull is nil until bindNulls has asked.
	shownNull map[string]bool
}

func (r *Run) writer(rowType reflect.Type, rows []mem.Ptr) (*writer, error) {
	r.env.Cached = false
	return compiling(r, func() (*writer, error) { return r.newWriter(rowType, rows) })
}

func (r *Run) newWriter(rowType reflect.Type, rows []mem.Ptr) (*writer, error) {
	m, err := compile.ModelOf(&r.env, r.query)
	if err != nil {
		return nil, err
	}
	w := &writer{Run: r, dialect: r.engine.Dialect(), model: m, rowType: rowType}
	if err := w.check(rows); err != nil {
		return nil, err
	}
	w.keepZero, err = compile.Columns(&r.env, m, r.query.KeepZero)
	if err != nil {
		return nil, err
	}
	w.selected, err = compile.Columns(&r.env, m, r.query.Columns)
	if err != nil {
		return nil, err
	}
	w.tenants, err = compile.Tenants(&r.env, m)
	return w, err
}

func (w *writer) check(rows []mem.Ptr) error {
	if w.rowType != w.model.Type && !w.isRow() {
		return fault.Invalid("a %s cannot be written to %s", w.rowType, w.model.Name)
	}
	if w.query.Lock != 0 {
		return fault.Invalid("LockForUpdate cannot be combined with a write, which takes its own locks")
	}
	for i, row := range rows {
		if row == (mem.Ptr{}) {
			return fault.Invalid("row %d to write to %s is nil", i, w.model.Name)
		}
		if value.IsPlaceholder(mem.As[byte](row)) {
			return fault.Invalid("row %d to write to %s comes from fluent.Fields, and holds no values", i, w.model.Name)
		}
		if err := w.checkNames(row); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) isRow() bool { return w.rowType == record.Type }

// pointerTo returns a row as a pointer of its own type.
func (w *writer) pointerTo(row mem.Ptr) any { return row.Value(w.rowType).Addr().Interface() }

func (w *writer) checkNames(row mem.Ptr) error {
	if !w.isRow() {
		return nil
	}
	names, _ := record.Cells(mem.As[record.Row](row))
	for _, name := range names {
		c := w.model.Column(name)
		isColumn := c != nil && !c.ScanOnly
		if !isColumn && w.model.Relation(name) == nil {
			return w.model.NoColumn(name)
		}
	}
	return nil
}

// prepare readies a row that the caller has built: it runs the hook, then stamps the tenant on a row that has none
// and refuses another's.
func (w *writer) prepare(row mem.Ptr, op operation) error {
	if err := w.runHook(row, op); err != nil {
		return err
	}
	for _, tenant := range w.tenants {
		if err := w.stamp(row, tenant); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) stamp(row mem.Ptr, tenant compile.Tenant) error {
	if tenant.Column.Model != w.model {
		return nil // the struct leaves the column out, and the statement adds it
	}
	v, _ := w.field(row, tenant.Column)
	if isZero(v) {
		if err := w.set(row, tenant.Column, tenant.Encoded); err != nil {
			return fault.New(fault.ErrInvalidValue, "tenant for %s: %w", tenant.Column, err)
		}
		return nil
	}
	encoded, err := tenant.Column.Encode(v)
	if err != nil {
		return err
	}
	return tenant.Check(encoded)
}

// updates reports whether an update of a row sets a column.
func (w *writer) updates(c *model.Column) bool {
	if w.selected != nil {
		return c.Assignable() && slices.Contains(w.selected, c)
	}
	return c.Updatable()
}

// atomically runs several statements as one.
func (r *Run) atomically(attempts int, statements func() error) error {
	return r.atomicallyAt(sql.LevelDefault, attempts, statements)
}

func (r *Run) atomicallyAt(level sql.IsolationLevel, attempts int, statements func() error) error {
	outside := r.env.Context
	defer func() { r.env.Context = outside }()
	return r.engine.InTx(outside, func(ctx context.Context) error {
		r.env.Context = ctx
		return statements()
	}, engine.TxOptions{Exclusive: true, Attempts: attempts, Isolation: level})
}

// writeRequest returns the request for a statement that writes a model's table.
func (r *Run) writeRequest(st compile.Statement, m *model.Model) *engine.Request {
	r.request = engine.Request{Statement: st, Writes: true, Table: m.CacheName}
	return &r.request
}
