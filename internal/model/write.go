package model

import (
	"reflect"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file decides which columns a write touches, for fluent and HTTP writes alike. The rules are bun's.

// ColumnValue is a value for a column, of its field's type or one that converts to it without loss. Nil stands for NULL.
type ColumnValue struct {
	Column *Column
	Value  any
	// Default asks for the column's default in the value's place, on a database whose UPDATE can say that.
	Default bool
}

// FieldIn returns the column's field in a struct of its model. It reports false for a field behind a nil embedded pointer.
func (c *Column) FieldIn(row reflect.Value) (reflect.Value, bool) {
	field, err := row.FieldByIndexErr(c.Index)
	return field, err == nil
}

// IsEmpty reports whether a field's value stands for no value: a nil pointer, or a zero in a field tagged nullzero,
// default or autoincrement.
func (c *Column) IsEmpty(field reflect.Value) bool {
	if c.Field.IsPtr {
		return field.IsNil()
	}
	zeroIsEmpty := c.Field.NullZero || c.HasDefault || c.AutoIncrement
	return zeroIsEmpty && c.Field.IsZero(field)
}

// FilledByDatabase reports whether an insert leaves an empty field to the database, and does not store NULL.
func (c *Column) FilledByDatabase() bool { return c.HasDefault || c.NotNull || c.AutoIncrement }

// MayBeNull reports whether a struct's field has a value that is stored as NULL, and its tags allow that.
func (c *Column) MayBeNull() bool {
	return !c.NotNull && !c.Key && (c.Field.NullZero || value.CanHoldNull(c.Type))
}

// IsDrawn reports whether the column is a primary key for which the database makes up a new row's value.
func (c *Column) IsDrawn() bool {
	// A catalog's key may have a constant default, such as 0. Only a UUID's is taken to make new values.
	m := c.Model
	makesValues := c.HasDefault && len(m.Keys) == 1 && (m.IsStruct() || c.Kind == value.UUID)
	return c.Key && (c.AutoIncrement || makesValues)
}

// TagDefault returns the SQL of the default that the field's tag gives, or "".
func (c *Column) TagDefault() string {
	if c.Field == nil {
		return ""
	}
	return c.Field.SQLDefault
}

// IsKeptBySesame reports whether the column is its model's version, or its created or updated time.
func (c *Column) IsKeptBySesame() bool {
	return c == c.Model.Version || c == c.Model.Created || c == c.Model.Updated
}

// Assignable reports whether an update of a row may set the column to a value of the caller's.
func (c *Column) Assignable() bool {
	return !c.Key && !c.Generated && !c.AutoIncrement && c != c.Model.Version && c != c.Model.Updated
}

// Updatable reports whether an update of a whole row sets the column.
// The created time, and one tagged skipupdate, is set only if it is named.
func (c *Column) Updatable() bool {
	return c.Assignable() && c != c.Model.Created && (c.Field == nil || !c.Field.SkipUpdate())
}

// KeptWhenEmpty reports whether an update of a whole row leaves the column as it is if the row has no value for it.
// Its zero then stands for "the database fills this in", as for a creation time, and NULL cannot be stored.
func (c *Column) KeptWhenEmpty() bool {
	return c.NotNull && (c.Field == nil || c.Field.NullZero)
}

// ResetsToDefault reports whether an update of a whole row gives the column its default for v, and not NULL.
func (c *Column) ResetsToDefault(v any) bool {
	if c.Field == nil || !c.HasDefault {
		return false
	}
	isNil := v == nil || c.Field.IsPtr && reflect.ValueOf(v).IsZero()
	return isNil && c.Field.IsPtr || c.UpdatesToNull(v)
}

// Cleared returns what the column holds once its row is replaced by one that leaves it out: its field's zero, or NULL.
// It reports false if the column keeps its value.
func (c *Column) Cleared() (any, bool) {
	switch {
	case !c.Updatable(), c.KeptWhenEmpty():
		return nil, false
	case c.Field == nil, value.CanHoldNull(c.Type), c.isBehindPointer() && !c.NotNull:
		return nil, !c.NotNull
	}
	return reflect.Zero(c.Type).Interface(), true
}

// isBehindPointer reports whether the field is in an embedded pointer, whose columns are NULL when that is nil.
func (c *Column) isBehindPointer() bool {
	_, direct := fields.Offset(c.Model.Type, c.Index)
	return !direct
}

// IsNoTime reports whether v is the zero time for a field in which that stands for the database's own value.
// A struct that is sent whole has it wherever nobody has set a time.
func (c *Column) IsNoTime(v any) bool {
	t, isTime := v.(time.Time)
	return isTime && t.IsZero() && c.Field != nil && c.KeptWhenEmpty()
}

// UpdatesToNull reports whether assigning v stores NULL, as the zero of a nullable field tagged nullzero does.
func (c *Column) UpdatesToNull(v any) bool {
	if c.Field == nil || !c.Field.NullZero || c.NotNull || reflect.TypeOf(v) != c.Type {
		return false
	}
	held := reflect.New(c.Type).Elem()
	held.Set(reflect.ValueOf(v))
	return c.Field.IsZero(held)
}

// Refuses returns the error for a value that cannot be written to the column, in the form of one that the database refused.
func (c *Column) Refuses(err error) error {
	refused := &fault.ConstraintError{Kind: fault.ErrInvalidValue, Table: c.Model.Table, Columns: []string{c.Name}, Err: err}
	fault.AddField(refused, c.Model.Name, c.GoName, c.Name)
	return refused
}
