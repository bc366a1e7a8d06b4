package run

import (
	"errors"
	"reflect"
	"slices"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// upsertAttempts covers the deadlock of several writers that race to insert one key.
const upsertAttempts = 8

// Upsert inserts each row, or updates the one that has its key, all or none.
func (r *Run) Upsert(rowType reflect.Type, rows []mem.Ptr) (err error) {
	w, err := r.writer(rowType, rows)
	if err != nil {
		return err
	}
	conflict, err := compile.Columns(&w.env, w.model, r.query.Conflict)
	if err != nil {
		return err
	}
	if conflict == nil {
		if conflict = w.model.Keys; len(conflict) == 0 {
			return fault.Invalid("an upsert needs a primary key or OnConflict, and %s has no key", w.model.Name)
		}
	}
	if err := w.keepMeantZeros(); err != nil {
		return err
	}
	defer w.snapshot(rows).restoreAfter(&err)
	all, err := w.newRows(rows)
	if err != nil || len(all) == 0 {
		return err
	}
	// MySQL's own upsert fires on any unique key and takes no condition, so it could change another tenant's row.
	if name := w.engine.Dialect().Name; name == dialect.MySQL || name == dialect.MSSQL {
		prepared := w.snapshot(rows)
		return w.atomically(upsertAttempts, func() (err error) {
			defer prepared.restoreAfter(&err)
			for i := 0; i < len(all) && err == nil; i++ {
				err = w.upsertByHand(all[i], conflict)
			}
			return err
		})
	}
	if len(all) == 1 {
		return w.insertBatch(all, conflict)
	}
	return w.atomically(1, func() error { return w.insertAll(all, conflict) })
}

// keepMeantZeros stops a column's default from hiding a zero that the caller named in Select, or a false soft-delete flag.
func (w *writer) keepMeantZeros() error {
	rules, err := w.engine.Rules(w.model)
	if err != nil || w.isRow() {
		return err
	}
	for _, c := range w.model.Columns {
		isFlag := rules.IsFlag && rules.SoftDelete.Name == c.Name
		if (isFlag || slices.Contains(w.selected, c)) && w.updates(c) && (!c.NotNull || !c.Field.NullZero && !c.Field.IsPtr) {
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

// overwrites reports whether an upsert that finds the row sets column i. One left to its default keeps what it has.
func (w *writer) overwrites(row newRow, i int, conflict []*model.Column) bool {
	c := w.model.Columns[i]
	return row.presence[i] != defaulted && !slices.Contains(conflict, c) && w.updates(c)
}

// conflictSet returns a function that reports a row whose key it was shown before: one statement cannot touch a row twice.
func (w *writer) conflictSet(conflict []*model.Column) func(newRow) bool {
	if conflict == nil {
		return func(newRow) bool { return false }
	}
	seen := map[string]bool{}
	return func(row newRow) bool {
		if !w.hasAll(row, conflict) {
			return false
		}
		tuple := make([]any, len(conflict))
		for i, c := range conflict {
			tuple[i] = w.valueOf(row, c)
		}
		key := string(keyText(nil, tuple, true))
		repeated := seen[key]
		seen[key] = true
		return repeated
	}
}

func (w *writer) hiddenConflict() error {
	kind := fault.ErrDuplicateKey
	if len(w.tenants) > 0 {
		kind = fault.ErrCrossTenant
	}
	return fault.New(kind, "the key of a row for %s belongs to a row that a global filter hides", w.model.Name)
}

// upsertByHand looks before it writes, without a lock: locking a missing key would lock the gap, and writers would deadlock.
func (w *writer) upsertByHand(row newRow, conflict []*model.Column) error {
	if !w.hasAll(row, conflict) {
		return w.insertBatch([]newRow{row}, nil)
	}
	where, err := w.matching(row.at, conflict)
	if err != nil {
		return err
	}
	found, err := w.exists(w.rowQuery(where))
	if err != nil {
		return err
	}
	var duplicate error
	if !found {
		if duplicate = w.insertBatch([]newRow{row}, nil); !errors.Is(duplicate, fault.ErrDuplicateKey) {
			return duplicate
		}
	}
	var change compile.Change
	for i, c := range w.model.Columns {
		if w.overwrites(row, i, conflict) {
			v, _ := w.field(row.at, c)
			change.Assignments = append(change.Assignments, tree.Assignment{Column: named(c), Value: &tree.Node{Op: tree.Value, Value: v}})
		}
	}
	if change.Assignments == nil {
		change.Assignments = []tree.Assignment{{Column: named(conflict[0]), Value: named(conflict[0])}}
	}
	changed, err := w.write(w.rowQuery(where), w.model, change)
	if err != nil {
		return err
	}
	// The update may have moved the row out of a filter. A count of 0 means either no row, or nothing new in it.
	query := w.unfiltered
	if changed == 0 {
		query = w.rowQuery
	}
	if err = w.reload(row, conflict, w.model.Columns, query); !errors.Is(err, fault.ErrNotFound) {
		return err
	}
	return w.explainConflict(where, duplicate)
}

// explainConflict is for a row that could be neither inserted nor updated.
func (w *writer) explainConflict(where *tree.Node, duplicate error) error {
	if duplicate == nil {
		return fault.New(fault.ErrSerialization, "a row of %s was deleted during its upsert", w.model.Name)
	}
	q := w.unfiltered(where)
	q.Lock = tree.Locked | tree.Shared // also sees a row that is newer than the transaction
	if hidden, err := w.exists(q); err == nil && hidden {
		return w.hiddenConflict()
	}
	return duplicate // of another unique key
}

// unfiltered is rowQuery with no global filter.
func (w *writer) unfiltered(where *tree.Node) *tree.Select {
	q := w.rowQuery(where)
	extras := q.EditExtras()
	for _, f := range w.engine.RuleSet().Filters {
		extras.Lifted = append(extras.Lifted, f.Name)
	}
	return q
}

// reload reads columns of a row that was just written, found by the values that it has in by.
func (w *writer) reload(row newRow, by, columns []*model.Column, query func(*tree.Node) *tree.Select) error {
	for _, c := range by {
		if v, state := w.field(row.at, c); state != given && isZero(v) {
			return fault.Invalid("this database cannot return the key that it generates for %s; set it in the row", c)
		}
	}
	where, err := w.matching(row.at, by)
	if err != nil {
		return err
	}
	q := query(where)
	q.Lock = tree.Locked // reads the row as it is now, and not as the transaction first saw it
	for _, c := range columns {
		q.Columns = append(q.Columns, named(c))
	}
	read, err := compile.Select(&w.env, q, compile.Options{Into: record.Type})
	if err != nil {
		return err
	}
	back := &writeBack{plan: w.planFor(columns), rows: []newRow{row}}
	if err = w.engine.Query(w.env.Context, &engine.Request{Statement: read.Statement}, back); err == nil && back.count == 0 {
		return w.notFound()
	}
	return err
}
