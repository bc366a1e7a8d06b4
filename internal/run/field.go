package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// presence is what a row says about a column.
type presence uint8

const (
	given presence = iota
	// unset is a nil pointer or a nullzero zero, in a column with no known default. It is NULL unless the table has one.
	unset
	// defaulted is left to the database.
	defaulted
)

// field returns a row's value for a column, and what an insert makes of it.
func (w *writer) field(row mem.Ptr, c *model.Column) (any, presence) {
	return w.fieldOf(row.Value(w.rowType), c)
}

// fieldOf is field for a loop over one row's columns, which makes the row a reflect.Value only once.
func (w *writer) fieldOf(row reflect.Value, c *model.Column) (any, presence) {
	if w.isRow() {
		return w.cell(row.Addr().Interface().(*record.Row), c)
	}
	var held any
	if field, ok := c.FieldIn(row); ok {
		held = w.arena.Interface(field)
		if !c.IsEmpty(field) {
			return held, given
		}
	}
	keepsZero := slices.Contains(w.keepZero, c)
	switch {
	case keepsZero && c.Field.NullZero && !c.NotNull:
		return nil, given
	case keepsZero:
		return held, given
	case c.FilledByDatabase():
		return held, defaulted
	case !w.dialect.DefaultKeyword:
		return nil, given
	}
	return nil, unset
}

// storable is fieldOf with the value as it is bound, or nil if it is not given. The row is both at and held.
func (w *writer) storable(at mem.Ptr, held reflect.Value, c *model.Column) (any, presence, error) {
	if w.arena != nil && !w.isRow() {
		if encoded, ok := w.arena.Encoded(c.Setter, at); ok {
			stored, err := w.dialect.StorableEncoded(c, encoded)
			return stored, given, err
		}
	}
	v, state := w.fieldOf(held, c)
	if state != given {
		return nil, state, nil
	}
	stored, err := w.dialect.Storable(c, v)
	return stored, given, err
}

// cell is field for a Row. If that names the column twice, the last one counts.
func (w *writer) cell(row *record.Row, c *model.Column) (any, presence) {
	if c.Generated {
		return nil, defaulted
	}
	names, values := record.Cells(row)
	for i, name := range slices.Backward(names) {
		asksForKey := c.AutoIncrement && values[i] == nil
		if w.model.Column(name) == c && !asksForKey {
			return values[i], given
		}
	}
	return nil, defaulted
}

// set stores an encoded value in a row.
func (w *writer) set(row mem.Ptr, c *model.Column, encoded any) error {
	if !w.isRow() {
		return c.Setter.Set(row, encoded)
	}
	if encoded == nil {
		w.setCell(row, c, nil)
		return nil
	}
	v, err := c.Decode(encoded)
	w.setCell(row, c, v)
	return err
}

// setCell stores a value in a Row, under the name by which that knows the column already.
func (w *writer) setCell(row mem.Ptr, c *model.Column, v any) {
	held := mem.As[record.Row](row)
	names, _ := record.Cells(held)
	name := c.Name
	if i := slices.IndexFunc(names, func(name string) bool { return w.model.Column(name) == c }); i >= 0 {
		name = names[i]
	}
	held.Set(name, v)
}

func isZero(v any) bool { return v == nil || reflect.ValueOf(v).IsZero() }
