package autoquery

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// field is something that a request can name: a column, a computed value, or a result field with nothing behind it.
type field struct {
	name string        // in JSON; that of a nested field has dots
	out  *render.Field // nil if the result does not show it
	// holder is the field of the result struct, or the catalog's column. It is nil for a field that bun passes over.
	holder *model.Column
	goType reflect.Type // nil for a catalog's column
	tag    reflect.StructTag

	node      *tree.Node // nil if the field stays unset
	table     *table
	column    *model.Column // nil if it is computed
	typ       parse.Type
	operators []Operator
	narrowed  bool
	// concealed marks a column that its model tags json:"-".
	concealed bool
}

// edge is a relation that a result can show.
type edge struct {
	name      string
	relation  *model.Relation
	out       *render.Field
	rowType   reflect.Type // of a struct's related rows
	byDefault bool
}

// bind makes f stand for a column of t.
func (f *field) bind(t *table, c *model.Column) {
	f.table, f.column, f.node = t, c, t.node(nil, c)
	f.setType(typeOfColumn(c))
}

func typeOfColumn(c *model.Column) parse.Type {
	if c.Field == nil {
		return parse.Type{Kind: c.Kind, Enum: c.Enum}
	}
	return parse.TypeOf(c.Type, c.Kind)
}

func (f *field) setType(t parse.Type) {
	f.typ = t
	f.operators = operatorsByKind[t.Kind]
}

var operatorsByKind = func() map[value.Kind][]Operator {
	byKind := map[value.Kind][]Operator{}
	for kind := value.Other; kind <= value.Array; kind++ {
		document := kind == value.JSON || kind == value.Array
		byKind[kind] = slices.DeleteFunc(slices.Clone(parse.Operators), func(op Operator) bool {
			switch op {
			case Like, StartsWith, Contains, EndsWith:
				return kind != value.Text && kind != value.UUID && kind != value.Other && !document
			case HasAll, HasAny:
				return !kind.IsInteger()
			case Gt, Gte, Lt, Lte, Between:
				return document
			default:
				return false
			}
		})
	}
	return byKind
}()

// spellings returns the names that f goes by, the likeliest first.
func (f *field) spellings() []string {
	all := []string{f.name}
	for _, c := range [...]*model.Column{f.holder, f.column} {
		if c != nil {
			all = append(all, c.GoName, c.Name)
		}
	}
	return all
}

func (f *field) nullable() bool {
	if f.goType == nil {
		return !f.column.NotNull
	}
	return canHoldNull(f.goType)
}

func canHoldNull(t reflect.Type) bool {
	_, wrapped := value.Nullable(t)
	k := t.Kind()
	return wrapped || k == reflect.Pointer || k == reflect.Slice || k == reflect.Map || k == reflect.Interface ||
		k == reflect.Struct && strings.HasPrefix(t.Name(), "Null")
}

func namesOf(fields []*field) []string {
	all := make([]string, len(fields))
	for i, f := range fields {
		all[i] = f.name
	}
	return all
}
