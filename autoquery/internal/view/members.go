package view

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// membersOf lists the JSON members of a row of result, where the rows are read from source.
// No field is bound to a table yet. Where the two models are the same, each field has its column.
func membersOf(result, source *model.Model) ([]*Field, []*Relation) {
	if !result.IsStruct() {
		return catalogMembers(result)
	}
	w := structWalk{result: result, source: source, depths: map[string]int{}}
	w.walk(result.Type, nil, nil)
	return w.fields, w.relations
}

// catalogMembers keys each column by its name in camelCase. If that is taken, it adds the first free number from 2 on.
func catalogMembers(m *model.Model) (fields []*Field, relations []*Relation) {
	taken := map[string]bool{}
	for _, r := range m.Relations {
		taken[names.Fold(r.Name)] = true
		relations = append(relations, &Relation{Name: r.Name, Source: r, Out: render.Cell(r.Name, []string{r.Name})})
	}
	plainKeys := map[string]bool{} // a numbered key must not take a later column's own
	for _, c := range m.Columns {
		plainKeys[names.Fold(parse.Camel(c.Name))] = true
	}
	for _, c := range m.Columns {
		plain := parse.Camel(c.Name)
		key := plain
		for n := 2; taken[names.Fold(key)] || key != plain && plainKeys[names.Fold(key)]; n++ {
			key = plain + strconv.Itoa(n)
		}
		taken[names.Fold(key)] = true
		fields = append(fields, &Field{Name: key, Out: render.Cell(c.Name, []string{key}), Column: c, holder: c})
	}
	return fields, relations
}

// structWalk finds the fields that encoding/json would write.
type structWalk struct {
	result, source *model.Model
	fields         []*Field
	relations      []*Relation
	depths         map[string]int // how deeply the field with each name is embedded
}

// deepestEmbedding ends the walk of a struct that embeds a pointer to itself.
const deepestEmbedding = 16

// walk visits the struct t, which lies at index in the result and at path in its JSON.
func (w *structWalk) walk(t reflect.Type, index []int, path []string) {
	for f := range t.Fields() {
		w.visit(f, append(slices.Clip(index), f.Index...), path)
	}
}

func (w *structWalk) visit(f reflect.StructField, index []int, outerPath []string) {
	inner := value.Indirect(f.Type)
	embedded := f.Anonymous && inner.Kind() == reflect.Struct && len(index) < deepestEmbedding
	if !f.IsExported() && !embedded || isNeverWritten(f) {
		return
	}
	key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	named := key != ""
	if !named {
		key = parse.Camel(f.Name)
	}
	path := append(slices.Clip(outerPath), key)
	holder := w.result.ColumnAt(index)
	relation := w.source.Relation(f.Name)
	switch {
	case relation != nil && holder == nil && !embedded && w.isShadowed(f, index):
		// An outer field of the same name holds the relation.
	case relation != nil && w.holds(f, holder, relation):
		out := render.StructField(w.result.Type, index, []string{key})
		w.relations = append(w.relations, &Relation{Name: key, Source: relation, Out: out, rowType: rowTypeOf(f.Type)})
	case holder == nil && w.result.Relation(f.Name) != nil:
		// It is a relation of the result's model and not of the source's, so it never loads.
	case holder == nil && embedded && !named:
		w.walk(inner, index, outerPath)
	case holder == nil && (embedded || w.hasColumnsBelow(index)):
		w.walk(inner, index, path)
	default:
		out := render.StructField(w.result.Type, index, path)
		w.add(&Field{Name: strings.Join(path, "."), Out: out, holder: holder, goType: f.Type, tag: f.Tag}, len(index))
	}
}

func isNeverWritten(f reflect.StructField) bool {
	t := value.Indirect(f.Type)
	return f.Tag.Get("json") == "-" || t == reflect.TypeFor[bun.BaseModel]() || t.Kind() == reflect.Func || t.Kind() == reflect.Chan
}

func (w *structWalk) isShadowed(f reflect.StructField, index []int) bool {
	outermost, _ := w.result.Type.FieldByName(f.Name)
	return !slices.Equal(outermost.Index, index)
}

// holds reports whether a field that is named like a relation is for that relation's rows.
func (w *structWalk) holds(f reflect.StructField, holder *model.Column, relation *model.Relation) bool {
	if holder == nil && relation.Name == f.Name {
		return true
	}
	return w.result != w.source && !value.IsScalar(rowTypeOf(f.Type))
}

func rowTypeOf(t reflect.Type) reflect.Type {
	t = value.Indirect(t)
	if t.Kind() == reflect.Slice {
		return value.Indirect(t.Elem())
	}
	return t
}

func (w *structWalk) hasColumnsBelow(index []int) bool {
	return slices.ContainsFunc(w.result.Columns, func(c *model.Column) bool {
		return len(c.Index) > len(index) && slices.Equal(c.Index[:len(index)], index)
	})
}

// add keeps the less deeply embedded of two fields with one name.
func (w *structWalk) add(f *Field, depth int) {
	if other, taken := w.depths[f.Name]; taken && other <= depth {
		return
	}
	if w.result == w.source && f.holder != nil && !f.holder.ScanOnly {
		f.Column = f.holder
	}
	w.depths[f.Name] = depth
	w.fields = slices.DeleteFunc(w.fields, func(other *Field) bool { return other.Name == f.Name })
	w.fields = append(w.fields, f)
}
