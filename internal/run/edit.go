package run

import (
	"context"
	"reflect"
	"slices"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Edit is a write of one row by a caller who has values for some columns, and no struct. That is how HTTP writes.
// The writer builds the row, which is of the model's own type, and then writes it as it does any other.
type Edit struct {
	// Values are stored as they are, zeros included.
	Values []model.ColumnValue
	// Replaces is true for an edit of the whole row. Omitted is the columns that it leaves out, which are cleared as far as they can be.
	Replaces bool
	Omitted  []*model.Column
	// Relinks is true if the row's links change too. That moves its version and its updated time on, as a column would.
	Relinks bool
	// Validate gets a pointer to the row as it will be, before bun's hook does. Either may change it.
	Validate func(ctx context.Context, row any) error
}

// in returns the edit with m's own columns. The caller's may be from an earlier reading of the catalog.
func (edit Edit) in(m *model.Model) (Edit, error) {
	if m.IsStruct() {
		return edit, nil
	}
	edit.Values = slices.Clone(edit.Values)
	for i, v := range edit.Values {
		edit.Values[i].Column = m.Column(v.Column.Name)
		if edit.Values[i].Column == nil {
			return Edit{}, m.NoColumn(v.Column.Name)
		}
	}
	omitted := edit.Omitted
	edit.Omitted = nil
	for _, c := range omitted {
		if own := m.Column(c.Name); own != nil {
			edit.Omitted = append(edit.Omitted, own)
		}
	}
	return edit, nil
}

// KeepKeysInTenant makes the run's writes take a foreign key to another tenant's row for one to a row that does not exist.
// The relations of the structs count as foreign keys too.
func (r *Run) KeepKeysInTenant(structs []*model.Model) {
	r.keysStayInTenant = r.engine.RuleSet().HasTenant()
	r.relatedStructs = structs
}

// Create inserts a new row, and returns it with what the database generated.
func (r *Run) Create(edit Edit) (mem.Ptr, error) {
	rows, err := r.CreateAll([]Edit{edit})
	if err != nil {
		return mem.Ptr{}, err
	}
	return rows[0], nil
}

// CreateAll is Create for edits that all have values for the same columns.
// Of what the database generates, several rows are only sure to get their keys: MySQL would have to read each one back.
func (r *Run) CreateAll(edits []Edit) ([]mem.Ptr, error) {
	w, err := r.modelWriter()
	if err != nil {
		return nil, err
	}
	rows := make([]mem.Ptr, len(edits))
	var edit Edit
	for i := range edits {
		edit, err = edits[i].in(w.model)
		if err != nil {
			return nil, err
		}
		rows[i] = mem.Target(reflect.New(w.rowType))
		if err := w.store(rows[i], edit.Values); err != nil {
			return nil, err
		}
		if err := edit.Validate(w.env.Context, w.pointerTo(rows[i])); err != nil {
			return nil, err
		}
	}
	for _, v := range edit.Values {
		w.keepZero = append(w.keepZero, v.Column)
	}
	w.findsMovedRow = len(rows) == 1
	w.discardsRows = len(rows) > 1
	return rows, w.insert(rows)
}

// DrawKeysAfter is for new rows whose keys the caller chose. The database will not draw those keys for other rows.
func (r *Run) DrawKeysAfter(rows ...mem.Ptr) error {
	m, err := r.model()
	if err != nil {
		return err
	}
	for _, c := range m.Keys {
		var keys []int64
		for _, row := range rows {
			encoded, _ := c.Encode(ValueIn(row, c)) // it has been written, so it can be encoded
			if key, isInteger := encoded.(int64); isInteger && c.IsDrawn() {
				keys = append(keys, key)
			}
		}
		if len(keys) == 0 {
			continue
		}
		if err := r.engine.SkipKey(r.env.Context, c, slices.Max(keys)); err != nil {
			return err
		}
	}
	return nil
}

// Update edits the row with a primary key, which the caller has read and locked.
// It writes the columns that the edit, Validate or the hook change. The version and the updated time move on
// if the edit names any column.
func (r *Run) Update(row mem.Ptr, key []any, edit Edit) error {
	w, err := r.modelWriter()
	if err != nil {
		return err
	}
	edit, err = edit.in(w.model)
	if err != nil {
		return err
	}
	var values []model.ColumnValue
	for i, v := range edit.Values {
		if !hasValueFor(edit.Values[i+1:], v.Column) { // the last one for a column wins
			values = append(values, v)
		}
	}
	for _, c := range edit.Omitted {
		if cleared, ok := c.Cleared(); ok && !hasValueFor(values, c) {
			values = append(values, model.ColumnValue{Column: c, Value: cleared})
		}
	}
	stored := w.encodedValues(row)
	if !w.isRow() {
		values, err = w.throughStruct(row, values, edit.Validate)
	}
	if err != nil {
		return err
	}
	namesColumn := len(values) > 0
	values = slices.DeleteFunc(values, func(v model.ColumnValue) bool { return w.isStored(row, v, stored, edit) })
	where := andEqual(nil, w.model.Keys, key)
	notesUpdate := w.model.Version != nil || w.model.Updated != nil
	if !namesColumn && !edit.Relinks || len(values) == 0 && !notesUpdate {
		return w.checkAllowed(w.rowQuery(where), tree.Update)
	}
	for i, v := range values {
		saysNull := isZero(v.Value) && v.Column.Type.Kind() == reflect.Pointer && hasValueFor(edit.Values, v.Column)
		values[i].Default = edit.Replaces && !saysNull && v.Column.ResetsToDefault(v.Value)
	}
	return w.update(row, where, values)
}

// isStored reports whether the row had a value when it was read. The column is then left alone, since it may hold more
// than the field shows: another spelling of a time, a 2 for true, or keys of JSON that the struct lacks.
func (w *writer) isStored(row mem.Ptr, v model.ColumnValue, stored []any, edit Edit) bool {
	c := v.Column
	if _, mayBeAltered := w.pointerTo(row).(bun.AfterScanRowHook); mayBeAltered {
		return false
	}
	if w.isRow() && reflect.DeepEqual(v.Value, ValueIn(row, c)) { // also one that is not of its column's type
		return true
	}
	// A zero may have been read from NULL. Storing it is then a change, unless it only comes back with its whole row.
	comesBack := v.Value != nil && (c.Kind == value.Time || edit.Replaces && hasValueFor(edit.Values, c))
	if c.Field != nil && isZero(v.Value) && !comesBack {
		return false
	}
	encoded, err := c.Encode(v.Value)
	return err == nil && value.Same(encoded, stored[slices.Index(w.model.Columns, c)], c.Kind)
}

// Delete deletes the row with a primary key, which the caller has read and locked.
func (r *Run) Delete(row mem.Ptr, key []any) error {
	w, err := r.modelWriter()
	if err != nil {
		return err
	}
	if err := w.runHook(row, deleting); err != nil {
		return err
	}
	return w.delete(row, andEqual(nil, w.model.Keys, key))
}

// ValueIn returns what a row of a column's model holds in that column.
func ValueIn(row mem.Ptr, c *model.Column) any {
	if !c.Model.IsStruct() {
		return mem.As[record.Row](row).Get(c.Name)
	}
	if field, ok := c.FieldIn(row.Value(c.Model.Type)); ok {
		return field.Interface()
	}
	return nil
}

// modelWriter returns the writer for rows of the model's own type.
func (r *Run) modelWriter() (*writer, error) {
	if r.query.Model == nil {
		return r.writer(record.Type, nil)
	}
	return r.writer(r.query.Model, nil)
}

func (w *writer) store(row mem.Ptr, values []model.ColumnValue) error {
	for _, v := range values {
		switch {
		case w.isRow():
			mem.As[record.Row](row).Set(v.Column.Name, v.Value)
		case v.Value == nil && ValueIn(row, v.Column) == nil: // a nil embedded pointer stays nil
		default:
			if err := value.Assign(fields.At(row.Value(w.rowType), v.Column.Index), v.Value); err != nil {
				return v.Column.Refuses(fault.New(fault.ErrInvalidValue, "%s: %w", v.Column, err))
			}
		}
	}
	return w.checkNames(row)
}

// throughStruct shows Validate and the hook the row with its new values, and returns those as they have left them,
// with any other column that they have changed.
func (w *writer) throughStruct(row mem.Ptr, values []model.ColumnValue, validate func(context.Context, any) error) ([]model.ColumnValue, error) {
	softDelete, err := w.softDeleteColumn()
	if err != nil {
		return nil, err
	}
	if err := w.store(row, values); err != nil {
		return nil, err
	}
	before := w.encodedValues(row)
	if err := validate(w.env.Context, w.pointerTo(row)); err != nil {
		return nil, err
	}
	if err := w.runHook(row, updating); err != nil {
		return nil, err
	}
	for i, v := range values {
		now := ValueIn(row, v.Column)
		staysNull := v.Value == nil && isZero(now) // the field may have no way to hold NULL
		if !staysNull {
			values[i].Value = now
		}
	}
	after := w.encodedValues(row)
	for i, c := range w.model.Columns {
		if hasValueFor(values, c) || reflect.DeepEqual(before[i], after[i]) {
			continue
		}
		if v, ok := w.updatedValue(row, c, softDelete); ok {
			values = append(values, model.ColumnValue{Column: c, Value: v})
		}
	}
	return values, nil
}

// encodedValues is for telling what has changed in a row. A value that cannot be encoded fails when it is written.
func (w *writer) encodedValues(row mem.Ptr) []any {
	encoded := make([]any, len(w.model.Columns))
	for i, c := range w.model.Columns {
		v, err := c.Encode(ValueIn(row, c))
		encoded[i] = value.Own(v) // the row's own bytes may be changed in place
		if err != nil {
			encoded[i] = err.Error() // not NULL
		}
	}
	return encoded
}

func hasValueFor(values []model.ColumnValue, c *model.Column) bool {
	return slices.ContainsFunc(values, func(v model.ColumnValue) bool { return v.Column == c })
}
