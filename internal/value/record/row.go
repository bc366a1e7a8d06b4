// Package record holds the row type of queries that have no struct.
package record

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/names"
)

// Row is a list of named values, in the order of the statement's columns. The zero Row is empty and ready to use.
type Row struct {
	columns []string // shared by the rows of one result, so never changed in place
	values  []any
}

// Type is the type of Row.
var Type = reflect.TypeFor[Row]()

// New returns a row that uses both slices.
func New(columns []string, values []any) Row { return Row{columns, values} }

// Cells returns the row's own slices, without copying them.
func Cells(r *Row) (columns []string, values []any) { return r.columns, r.values }

// Columns returns the names in order. Included relations come last.
func (r Row) Columns() []string { return slices.Clone(r.columns) }

// Values returns the values in the order of Columns. NULL is nil.
func (r Row) Values() []any { return slices.Clone(r.values) }

// Get returns the named value, or nil. An exact name wins; otherwise case and underscores are ignored.
func (r Row) Get(name string) any {
	v, _ := r.Lookup(name)
	return v
}

// Lookup is Get that also reports whether the row has such a column.
func (r Row) Lookup(name string) (any, bool) {
	i := slices.Index(r.columns, name)
	if i < 0 {
		folded := names.Fold(name)
		i = slices.IndexFunc(r.columns, func(column string) bool { return names.Fold(column) == folded })
	}
	if i < 0 {
		return nil, false
	}
	return r.values[i], true
}

// Set gives the column of exactly that name a value, and adds it at the end if it is new. Copies of r do not change.
func (r *Row) Set(name string, v any) {
	if i := slices.Index(r.columns, name); i >= 0 {
		r.values = slices.Clone(r.values)
		r.values[i] = v
		return
	}
	r.columns = append(slices.Clip(r.columns), name)
	r.values = append(slices.Clip(r.values), v)
}

// MarshalJSON writes an object whose keys keep the column order.
func (r Row) MarshalJSON() ([]byte, error) {
	b := []byte{'{'}
	for i, column := range r.columns {
		if i > 0 {
			b = append(b, ',')
		}
		key, _ := json.Marshal(column) //nolint:errchkjson // a string always encodes
		text, err := json.Marshal(r.values[i])
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", column, err)
		}
		b = append(b, key...)
		b = append(b, ':')
		b = append(b, text...)
	}
	return append(b, '}'), nil
}
