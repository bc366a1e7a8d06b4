package autoquery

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

// membersOf lists what the rows of result show, where those come from source. No field is bound yet,
// but where the two models are one, its column is set.
func membersOf(result, source *model.Model) ([]*field, []*edge) {
	if !result.IsStruct() {
		return catalogMembers(result)
	}
	w := structWalk{result: result, source: source, depths: map[string]int{}}
	w.walk(result.Type, nil, nil)
	return w.fields, w.edges
}

// catalogMembers gives a column whose key is taken the first free number from 2 on.
func catalogMembers(m *model.Model) (fields []*field, edges []*edge) {
	taken := map[string]bool{}
	for _, relation := range m.Relations {
		taken[names.Fold(relation.Name)] = true
		edges = append(edges, &edge{name: relation.Name, relation: relation, out: render.Cell(relation.Name, []string{relation.Name})})
	}
	natural := map[string]bool{}
	for _, c := range m.Columns {
		natural[names.Fold(parse.Camel(c.Name))] = true
	}
	for _, c := range m.Columns {
		key := parse.Camel(c.Name)
		for n, plain := 2, key; taken[names.Fold(key)] || key != plain && natural[names.Fold(key)]; n++ {
			key = plain + strconv.Itoa(n)
		}
		taken[names.Fold(key)] = true
		fields = append(fields, &field{name: key, out: render.Cell(c.Name, []string{key}), holder: c, column: c})
	}
	return fields, edges
}

// structWalk finds the fields that encoding/json would write.
type structWalk struct {
	result, source *model.Model
	fields         []*field
	edges          []*edge
	depths         map[string]int
}

// deepestEmbedding ends the walk of a struct that embeds a pointer to itself.
const deepestEmbedding = 16

func (w *structWalk) walk(t reflect.Type, index []int, path []string) {
	for f := range t.Fields() {
		at, inner := append(slices.Clip(index), f.Index...), value.Indirect(f.Type)
		key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		embedded := f.Anonymous && inner.Kind() == reflect.Struct && len(at) < deepestEmbedding
		if f.Tag.Get("json") == "-" || !f.IsExported() && !embedded || inner == reflect.TypeFor[bun.BaseModel]() ||
			inner.Kind() == reflect.Func || inner.Kind() == reflect.Chan {
			continue
		}
		holder, named := w.result.ColumnAt(at), key != ""
		if !named {
			key = parse.Camel(f.Name)
		}
		here := append(slices.Clip(path), key)
		relation := w.source.Relation(f.Name)
		visible, _ := w.result.Type.FieldByName(f.Name)
		switch {
		case relation != nil && holder == nil && !embedded && !slices.Equal(visible.Index, at): // an outer field has replaced it
		case relation != nil && (relation.Name == f.Name && holder == nil || w.result != w.source && !value.IsScalar(rowTypeOf(f.Type))):
			w.edges = append(w.edges, &edge{
				name: key, relation: relation, out: render.StructField(w.result.Type, at, []string{key}), rowType: rowTypeOf(f.Type),
			})
		case holder == nil && w.result.Relation(f.Name) != nil: // of another model, so it never loads
		case holder == nil && embedded && !named:
			w.walk(inner, at, path)
		case holder == nil && (embedded || w.hasColumnsBelow(at)):
			w.walk(inner, at, here)
		default:
			w.add(&field{out: render.StructField(w.result.Type, at, here), holder: holder, goType: f.Type, tag: f.Tag}, len(at))
		}
	}
}

func rowTypeOf(t reflect.Type) reflect.Type {
	if t = value.Indirect(t); t.Kind() == reflect.Slice {
		return value.Indirect(t.Elem())
	}
	return t
}

func (w *structWalk) hasColumnsBelow(index []int) bool {
	return slices.ContainsFunc(w.result.Columns, func(c *model.Column) bool {
		return len(c.Index) > len(index) && slices.Equal(c.Index[:len(index)], index)
	})
}

// add lets the shallower of two fields with one key win.
func (w *structWalk) add(f *field, depth int) {
	f.name = strings.Join(f.out.Path, ".")
	if other, taken := w.depths[f.name]; taken && other <= depth {
		return
	}
	if w.result == w.source && f.holder != nil && !f.holder.ScanOnly {
		f.column = f.holder
	}
	w.depths[f.name] = depth
	w.fields = append(slices.DeleteFunc(w.fields, func(other *field) bool { return other.name == f.name }), f)
}
