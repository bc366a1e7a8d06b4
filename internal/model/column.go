package model

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/value"
)

// Column is one column of a model. A catalog fills in the first group of fields, and Model.Finish the rest.
type Column struct {
	Name          string
	Quoted        string
	Kind          value.Kind
	Element       value.Kind // of an Array from a catalog
	SQLType       string     // in lower case
	Enum          []string   // the values of an enum from a catalog
	NotNull       bool
	AutoIncrement bool
	HasDefault    bool
	Generated     bool // computed by the database, so never written
	// Conversion is SQL to put after the column wherever it is read, if its own type cannot be compared or sorted.
	Conversion string
	// Unusual reads the text of a value that the column may hold and its kind does not, such as a time of "infinity".
	// It returns what to bind, and may be nil.
	Unusual func(text string) (any, bool)
	// Loose is true if the column may hold a value of any type, as on SQLite.
	Loose bool

	Model  *Model
	GoName string       // the struct field's name, or else Name
	Type   reflect.Type // the struct field's type, or else that of the values in a record.Row
	Key    bool
	Decode value.Decoder

	// Only for the field of a struct.
	Field    *schema.Field
	Index    []int
	Tag      reflect.StructTag
	ScanOnly bool
	// TypeIsGuess is true if SQLType is only the type that bun would create for the field.
	TypeIsGuess bool
	Setter      *value.Setter
	encoder     value.Encoder
}

func (c *Column) finish(m *Model) {
	c.Model = m
	c.Key = c.Key || slices.Contains(m.Keys, c)
	if c.Field != nil {
		return
	}
	c.GoName = c.Name
	c.Type = c.Kind.GoType()
	c.Decode = c.Kind.Decoder()
	if c.Kind == value.Array {
		c.Decode = value.ArrayDecoder(c.Element)
	}
}

func (c *Column) String() string { return c.Model.Name + "." + c.GoName }

// MayBeNullKey reports whether the column is part of the primary key, and yet may be NULL on SQLite. A struct cannot tell.
func (c *Column) MayBeNullKey() bool {
	if c.Field == nil {
		return c.Key && !c.NotNull
	}
	return c.Key && !c.AutoIncrement && (!c.Kind.IsInteger() || value.CanHoldNull(c.Type))
}

// HoldsDuration reports whether the column's field is a time.Duration, or a pointer to one.
func (c *Column) HoldsDuration() bool { return value.Indirect(c.Type) == durationType }

var durationType = reflect.TypeFor[time.Duration]()

// Encode returns the value to bind for v, as bun would store it in this column.
// A value of another type than the column's is converted if nothing is lost, and is otherwise an error.
func (c *Column) Encode(v any) (any, error) {
	encoded, err := c.encode(v)
	if err != nil {
		return nil, fault.New(fault.ErrInvalidValue, "value for %s: %w", c, err)
	}
	return encoded, nil
}

func (c *Column) encode(v any) (any, error) {
	if v == nil {
		return nil, nil
	}
	if exact, ok := v.(value.Exact); ok {
		return exact.Stored, nil
	}
	if c.Field != nil {
		if t := reflect.TypeOf(v); t == c.Type || t == c.Field.IndirectType {
			return c.encoder.Encode(v)
		}
		if name, ok := v.(string); ok && c.Kind != value.Time && c.Kind != value.JSON {
			held := reflect.New(c.Field.IndirectType).Interface()
			if enum, ok := held.(encoding.TextUnmarshaler); ok {
				if err := enum.UnmarshalText([]byte(name)); err != nil {
					return nil, err
				}
				return c.encoder.Encode(held)
			}
		}
	} else if c.Kind == value.Array {
		if text, ok := v.(string); ok && json.Valid([]byte(text)) && strings.HasPrefix(text, "[") { // as a response shows it
			decoder := json.NewDecoder(strings.NewReader(text))
			decoder.UseNumber()
			var items []any
			if err := decoder.Decode(&items); err != nil {
				return nil, err
			}
			if err := value.FromShownItems(items, c.Element); err != nil {
				return nil, err
			}
			v = items
		}
		if list := reflect.ValueOf(v); list.Kind() == reflect.Slice {
			items, err := EncodeElements(list, c.Element)
			return value.ArrayText(items), err
		}
	}
	encoded, err := c.encoder.Encode(v)
	if err != nil {
		return nil, err
	}
	coerced, err := value.Coerce(encoded, c.Kind)
	if err != nil && c.Unusual != nil {
		if unusual, ok := c.Unusual(value.ToText(encoded)); ok {
			return unusual, nil
		}
	}
	return coerced, err
}

// Same reports whether the column would store two values as the same.
func (c *Column) Same(a, b any) bool {
	first, firstErr := c.Encode(a)
	second, secondErr := c.Encode(b)
	return firstErr == nil && secondErr == nil && value.Same(first, second, c.Kind)
}

// EncodeElements encodes the items of an array, which may be arrays themselves.
func EncodeElements(list reflect.Value, kind value.Kind) ([]any, error) {
	items := make([]any, list.Len())
	for i := range items {
		item, err := encodeElement(list.Index(i).Interface(), kind)
		if err != nil {
			return nil, err
		}
		items[i] = item
	}
	return items, nil
}

func encodeElement(item any, kind value.Kind) (any, error) {
	if nested, ok := item.([]any); ok && kind != value.JSON {
		return EncodeElements(reflect.ValueOf(nested), kind)
	}
	if number, ok := item.(json.Number); ok {
		return value.Coerce(string(number), kind)
	}
	encoded, err := value.Encode(item)
	if err != nil {
		return nil, err
	}
	return value.Coerce(encoded, kind)
}
