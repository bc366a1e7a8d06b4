package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// upsertAttempts covers the deadlock of several writers that race to insert one key.
const upsertAttempts = 8

// Upsert inserts each row, or updates the one that has its key, all or none.
func (r *Run) Upsert(rowType reflect.Type, rows []mem.Ptr) error {
	r.use(forUpsert)
	return r.writing(func() error { return r.upsert(rowType, rows) })
}

func (r *Run) upsert(rowType reflect.Type, rows []mem.Ptr) (err error) {
	w, err := r.writer(rowType, rows)
	if err != nil {
		return err
	}
	w.upserts = true
	conflict, err := w.conflictColumns()
	if err != nil {
		return err
	}
	if err := w.describeUpsert(conflict); err != nil {
		return err
	}
	if err := w.keepMeantZeros(); err != nil {
		return err
	}
	before := w.snapshot(rows)
	defer before.restoreAfter(&err)
	all, err := w.newRows(rows)
	if err != nil || len(all) == 0 {
		return err
	}
	if err := w.checkProposed(all); err != nil {
		return err
	}
	isGuarded, err := w.isGuarded()
	switch {
	case err != nil:
		return err
	case isGuarded: // which rule a row needs depends on whether it is there
		return w.upsertAllByHand(rows, all, conflict)
	case !w.dialect.ConditionalUpsert: // the database's own could change another tenant's row
		return w.upsertAllByHand(rows, all, conflict)
	case slices.ContainsFunc(conflict, w.comparesByInstant): // the database's own would miss another spelling of the key
		return w.upsertAllByHand(rows, all, conflict)
	case w.clauses.HidesIndex:
		return w.upsertAllByHand(rows, all, conflict)
	case len(all) == 1:
		return w.insertBatch(all, conflict)
	}
	return w.atomically(1, func() error { return w.insertAll(all, conflict) })
}

func (w *writer) isGuarded() (bool, error) {
	if hasPolicy, err := w.hasPolicy(w.model); err != nil || hasPolicy {
		return hasPolicy, err
	}
	g, err := w.guardFor(w.model, tree.Create)
	return g != nil, err
}

func (w *writer) comparesByInstant(c *model.Column) bool { return w.dialect.ComparesByInstant(c.Kind) }

// conflictColumns returns the columns by which an upsert finds a row.
func (w *writer) conflictColumns() ([]*model.Column, error) {
	if len(w.query.Conflict) > 0 {
		return compile.Columns(&w.env, w.model, w.query.Conflict)
	}
	if len(w.model.Keys) == 0 {
		return nil, fault.Invalid("an upsert needs a primary key or OnConflict, and %s has no key", w.model.Name)
	}
	return w.model.Keys, nil
}

// keepMeantZeros stops a column's default from hiding a zero that the caller named in Select, or a false soft-delete flag.
func (w *writer) keepMeantZeros() error {
	rules, err := w.engine.Rules(w.model)
	if err != nil || w.isRow() {
		return err
	}
	for _, c := range w.model.Columns {
		isFlag := rules.IsFlag && rules.SoftDelete.Name == c.Name
		isMeant := isFlag || slices.Contains(w.selected, c)
		zeroIsNull := c.Field.NullZero || c.Field.IsPtr
		canStoreZero := !zeroIsNull || !c.NotNull
		if isMeant && canStoreZero && w.updates(c) {
			w.keepZero = append(w.keepZero, c)
		}
	}
	return nil
}

func (w *writer) hasAll(row newRow, columns []*model.Column) bool {
	return !slices.ContainsFunc(columns, func(c *model.Column) bool { return w.valueOf(row, c) == nil })
}

func (w *writer) valueOf(row newRow, c *model.Column) any {
	return row.values[slices.Index(w.model.Columns, c)]
}

// overwritten returns the columns that an upsert sets if it finds the row. One left to its default keeps what it has.
func (w *writer) overwritten(row newRow, conflict []*model.Column) []*model.Column {
	var columns []*model.Column
	for i, c := range w.model.Columns {
		isWritten := w.updates(c) || c == w.model.Updated
		if isWritten && row.presence[i] != defaulted && !slices.Contains(conflict, c) && !slices.Contains(w.clauses.Assigned, c) {
			columns = append(columns, c)
		}
	}
	return columns
}

// revived returns the column of soft delete if an upsert must clear it besides those that it overwrites, or else nil.
// A second struct for the table, or a Row, may say nothing of it.
func (w *writer) revived(overwritten []*model.Column) *model.Column {
	rules, err := w.engine.Rules(w.model) // the upsert has reported any error
	writesOnlySelected := w.selected != nil && len(w.query.ConflictSet) == 0
	if err != nil || rules.SoftDelete == nil || writesOnlySelected {
		return nil
	}
	if slices.ContainsFunc(slices.Concat(overwritten, w.clauses.Assigned), rules.SoftDelete.SameName) {
		return nil
	}
	if own := w.model.Column(rules.SoftDelete.Name); own != nil && !w.isRow() {
		return nil // its tags have kept it out
	}
	return rules.SoftDelete
}

func (w *writer) hiddenConflict() error {
	kind := fault.ErrDuplicateKey
	if len(w.tenants) > 0 {
		kind = fault.ErrCrossTenant
	}
	return fault.New(kind, "the key of a row for %s belongs to a row that a global filter or a policy hides", w.model.Name)
}
