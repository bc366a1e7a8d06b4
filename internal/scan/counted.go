package scan

import (
	"reflect"
	"strconv"

	"github.com/sesame-orm/sesame/internal/value"
)

// countedTag marks the first field of a type from WithCounts.
const countedTag = `sesame:"counted row"`

// WithCounts returns a type for rows that have n more integers than a struct has fields for. The struct is its field 0,
// so a row's address is also the struct's. The integers follow, and a query fills them from the last n columns of its Select.
func WithCounts(row reflect.Type, n int) reflect.Type {
	fields := []reflect.StructField{{Name: "Row", Type: row, Tag: countedTag}}
	for i := range n {
		fields = append(fields, reflect.StructField{Name: "Count" + strconv.Itoa(i), Type: reflect.TypeFor[int64]()})
	}
	return reflect.StructOf(fields)
}

// WithoutCounts is the reverse of WithCounts. For any other type it returns that type and 0.
func WithoutCounts(t reflect.Type) (row reflect.Type, n int) {
	if t.Kind() != reflect.Struct || t.Name() != "" || t.NumField() == 0 || t.Field(0).Tag != countedTag {
		return t, 0
	}
	return t.Field(0).Type, t.NumField() - 1
}

// CountCell returns the cell for one of the integers in a type from WithCounts.
func CountCell(counted reflect.Type, i int) Cell {
	field := counted.Field(1 + i)
	return Cell{Setter: value.ScalarSetter(field.Type).At(field.Offset)}
}

// Widen makes a plan for a struct one for its type from WithCounts. The struct's hooks still run.
func (p *Plan) Widen(counted reflect.Type) { p.Type = counted }
