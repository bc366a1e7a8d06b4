package view

import (
	"slices"
	"strings"
	"sync"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// View is all that requests can see of an endpoint, or of a model at the end of a relation.
// It does not change once it is built.
type View struct {
	Fields    []*Field // the result's
	Relations []*Relation
	Keys      []*Field      // the primary key, if all of it is visible
	Shape     *render.Shape // of Fields

	// Only an endpoint's view has these.
	HasHidden bool        // its tables have columns that requests cannot name
	Declared  []*Declared // the declared arguments, and the route's variables
	Forms     map[Action]*Form
	// WritableRelations are those that the options list. A caller also needs the related endpoint.
	WritableRelations []*Relation
	// NewRowForm is for a save that creates a row, if that takes other fields than one which replaces a row.
	NewRowForm *Form
	ServerSet  []*model.Column // for each name in Options.ServerSet; nil where the table has no such column
	sortKeys   map[string]bool // nil if any column may be sorted by
	open       *openRelations
	// conceals is true if a condition may hide columns that the options name. Their names were checked in a view without any.
	conceals bool

	model, result *model.Model
	extra         []*Field // columns that requests can name, though the result does not show them
	exact, folded map[string]*Field

	describeOnce sync.Once
	described    []apidesc.Column
	// describedToMany maps a *Relation to its *toManyForms.
	describedToMany sync.Map
}

// Field finds a field by any of its names, or returns nil.
func (v *View) Field(name string) *Field {
	if f, ok := v.exact[name]; ok {
		return f
	}
	return v.folded[names.Fold(name)]
}

// Relation finds a relation by its name in JSON, or else in the model. It returns nil if there is none.
func (v *View) Relation(name string) *Relation {
	folded := names.Fold(name)
	if r := first(v.Relations, func(r *Relation) bool { return names.Fold(r.Name) == folded }); r != nil {
		return r
	}
	return first(v.Relations, func(r *Relation) bool { return names.Fold(r.Source.Name) == folded })
}

// HasObject reports whether name is that of an embedded struct, whose fields stand in a JSON object of their own.
func (v *View) HasObject(name string) bool {
	prefix := names.Fold(name) + "."
	return slices.ContainsFunc(v.Fields, func(f *Field) bool {
		return len(f.Out.Path) > 1 && strings.HasPrefix(names.Fold(f.Name), prefix)
	})
}

// MaySortBy reports whether the options allow a sort key, which is a FieldPath's name or RandomOrder.
func (v *View) MaySortBy(name string) bool { return v.sortKeys == nil || v.sortKeys[name] }

// index derives the shape, the names and the keys from the fields. A related model's view has no tables.
func (v *View) index(tables []*Table) {
	v.Shape = new(render.Shape)
	for _, f := range v.Fields {
		v.Shape.Add(f.Out, nil)
	}
	columns := slices.DeleteFunc(slices.Concat(v.Fields, v.extra), func(f *Field) bool { return f.Column == nil })
	v.indexNames(tables, columns)
	if tables != nil {
		columns = slices.DeleteFunc(columns, func(f *Field) bool { return f.Table != tables[0] })
	}
	v.Keys = keyFields(v.model, columns)
}

// indexNames gives each name to the first field that claims it: by its name in JSON, then in the result struct,
// then in its table, and last as {Table}{Field}.
func (v *View) indexNames(tables []*Table, columns []*Field) {
	v.exact = map[string]*Field{}
	v.folded = map[string]*Field{}
	claim := func(f *Field, spellings ...string) {
		for _, name := range spellings {
			folded := names.Fold(name)
			if v.folded[folded] == nil {
				v.folded[folded] = f
			}
		}
	}
	for _, f := range v.Fields {
		v.exact[f.Name] = f
		claim(f, f.Name)
	}
	for _, f := range v.Fields {
		if f.holder != nil {
			claim(f, f.holder.GoName, f.holder.Name)
		}
	}
	for _, qualified := range [...]bool{false, true} {
		for _, t := range tables {
			for _, f := range columns {
				claim(f, t.namesFor(f, qualified)...)
			}
		}
	}
}

// keyFields returns the field of each column of m's primary key, or nil if one of them has none.
func keyFields(m *model.Model, columns []*Field) (keys []*Field) {
	for _, key := range m.Keys {
		f := fieldOf(columns, key)
		if f == nil {
			return nil
		}
		keys = append(keys, f)
	}
	return keys
}
