package openapi

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/names"
)

// row is the schema of a result. Endpoints and relations that show the same columns of one model share it, so a
// generated client has one type for them.
type row struct {
	name    string
	columns []apidesc.Column
	schema  *schema
	ref     *schema
	targets map[string]*row // of its relations

	page, groupPage *schema // references, once an operation has needed them
}

func (b *builder) addRows() {
	byTitle := map[string][]*row{}
	for _, e := range b.api.Endpoints {
		i := slices.IndexFunc(byTitle[e.Title], func(r *row) bool { return sameColumns(r.columns, e.Columns) })
		if i < 0 {
			i = len(byTitle[e.Title])
			byTitle[e.Title] = append(byTitle[e.Title], b.newRow(e.Title, e.Columns))
		}
		b.rows[e.Name] = byTitle[e.Title][i]
	}
	for _, e := range b.api.Endpoints {
		b.addRelations(b.rows[e.Name], e.Relations)
	}
	for _, e := range b.api.Endpoints {
		b.rows[e.Name].addCounts(&e)
	}
}

func sameColumns(a, b []apidesc.Column) bool {
	return slices.EqualFunc(a, b, func(a, b apidesc.Column) bool {
		return a.Name == b.Name && slices.Equal(a.Path, b.Path) && slices.Equal(a.Enum, b.Enum) &&
			a.Type == b.Type && a.JSON == b.JSON && a.Nullable == b.Nullable && a.Unsigned == b.Unsigned && a.Stamp == b.Stamp
	})
}

func (b *builder) newRow(title string, columns []apidesc.Column) *row {
	r := &row{columns: columns, schema: &schema{Type: "object"}, targets: map[string]*row{}}
	r.ref = b.define(cmp.Or(names.Capitalize(names.Camel(title)), "Row"), r.schema)
	r.name = path.Base(r.ref.Ref)
	if strings.ContainsFunc(title, func(r rune) bool { return r > '~' }) {
		r.schema.Description = title // a schema's name holds only ASCII
	}
	for _, c := range columns {
		value := *valueSchema(c.Value)
		value.ReadOnly = c.Stamp
		r.schema.put(c.Name, c.Path, &value, false)
	}
	return r
}

func (b *builder) addRelations(r *row, relations []apidesc.Relation) {
	for _, relation := range relations {
		target := b.related(relation)
		switch earlier, known := r.targets[relation.Name]; {
		case known && earlier != target: // two endpoints show the related rows differently, and both must fit
			if loose := r.schema.Properties.find(relation.Name); loose.Items != nil {
				loose.Items = &schema{Type: "object"}
			} else {
				loose.AllOf = nil
			}
		case known, r.schema.Properties.find(relation.Name) != nil:
		case relation.Many:
			r.targets[relation.Name] = target
			r.schema.put(relation.Name, nil, arrayOf(target.ref), false)
		default:
			r.targets[relation.Name] = target
			r.schema.put(relation.Name, nil, orNull(target.ref), false)
		}
	}
}

func (r *row) addCounts(e *apidesc.Endpoint) {
	for _, c := range e.Counts {
		value := *valueSchema(e.Forms.Count)
		value.ReadOnly = true
		value.Description = "Only if `fields` asks for it."
		r.schema.put(c.Name, nil, &value, false)
	}
}

// related returns the row that a relation leads to. Relations may form cycles, so it is noted before its own are added.
func (b *builder) related(relation apidesc.Relation) *row {
	if r := b.models[relation.Model]; r != nil {
		return r
	}
	model, r := b.api.Models[relation.Model], b.rows[relation.Endpoint]
	if r == nil || !sameColumns(r.columns, model.Columns) {
		r = b.newRow(relation.Model, model.Columns)
	}
	b.models[relation.Model] = r
	b.addRelations(r, model.Relations)
	return r
}

func (b *builder) pageOf(r *row) *schema {
	if r.page == nil {
		r.page = b.define(r.name+"Page", pageSchema(r.ref))
	}
	return r.page
}

func pageSchema(result *schema) *schema {
	return &schema{Type: "object", Required: []string{"offset", "results"}, Properties: properties{
		{"offset", count}, {"total", count}, {"results", arrayOf(result)}, {"meta", textMap}, {"next", nextLink},
	}}
}

var nextLink = &schema{Type: "string", Description: "The path and query of the next page, if there is one."}
