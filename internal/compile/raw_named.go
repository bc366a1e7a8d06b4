package compile

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// isNamedArguments reports whether the arguments of raw SQL are one map or struct, which holds the values of @name parameters.
func isNamedArguments(args []*tree.Node) bool {
	if len(args) != 1 {
		return false
	}
	switch v := reflect.Indirect(reflect.ValueOf(args[0].Value)); v.Kind() {
	case reflect.Map:
		return v.Type().Key().Kind() == reflect.String
	case reflect.Struct:
		return !value.IsScalar(v.Type())
	default:
		return false
	}
}

// namedArgument returns the value of the parameter @name.
func (r *resolver) namedArgument(name string, args []*tree.Node) any {
	if !isNamedArguments(args) {
		r.invalid(`the parameter @%s needs one struct or map as the argument; a variable of the database is written \@%[1]s`, name)
		return nil
	}
	holder := reflect.Indirect(reflect.ValueOf(args[0].Value))
	var row record.Row
	switch {
	case holder.Type() == record.Type:
		row = holder.Interface().(record.Row)
	case holder.Kind() == reflect.Map:
		row = rowOfMap(holder)
	default:
		return r.fieldArgument(name, holder)
	}
	v, ok := row.Lookup(name)
	if !ok {
		r.fail(fault.New(fault.ErrUnknownName, "the parameter @%s has no value%s", name, names.Hint(name, row.Columns())))
	}
	return v
}

func rowOfMap(holder reflect.Value) record.Row {
	keys := holder.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
	columns, values := make([]string, len(keys)), make([]any, len(keys))
	for i, key := range keys {
		columns[i] = key.String()
		values[i] = holder.MapIndex(key).Interface()
	}
	return record.New(columns, values)
}

func (r *resolver) fieldArgument(name string, holder reflect.Value) any {
	m, err := r.env.Schema.Model(holder.Type())
	if err != nil {
		r.fail(err)
		return nil
	}
	column := m.Column(name)
	if column == nil {
		r.fail(fault.New(fault.ErrUnknownName, "the parameter @%s has no value: %w", name, m.NoColumn(name)))
		return nil
	}
	var v any
	if field, ok := column.FieldIn(holder); ok {
		v = field.Interface()
	}
	if isPlainSlice(column) {
		return v // it stays a list
	}
	return r.encode(operand{like: column}, v)
}

// isPlainSlice reports whether a field is a slice with no tag that says how it is stored.
func isPlainSlice(column *model.Column) bool {
	tag := column.Field.Tag
	isEncoded := tag.HasOption("msgpack") || tag.HasOption("type") && column.Kind == value.JSON
	return column.Type.Kind() == reflect.Slice && !isEncoded
}
