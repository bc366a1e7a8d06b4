package autoquery

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// view is all that a request can see of an endpoint or of a related model. A hidden column is simply not in it,
// so no later stage can show one or tell it from a name that does not exist.
type view struct {
	model  *model.Model
	result *model.Model // the struct that holds the rows, or model
	fields []*field     // the result's
	extra  []*field     // columns that the result lacks, but that are open
	edges  []*edge
	keys   []*field // the primary key, if all of it is visible
	shape  *render.Shape

	exact, folded map[string]*field

	// Only for an endpoint.
	hasHidden bool
	open      *opening
	declared  []*declared
	sortKeys  map[string]bool
	forms     map[Action]*form

	describeOnce sync.Once
	columns      []apidesc.Column
}

func newView(m *model.Model) *view {
	return &view{model: m, shape: new(render.Shape), exact: map[string]*field{}, folded: map[string]*field{}}
}

// index makes the fields findable. Of two claims to a name, the first wins.
func (v *view) index(tables []*table) {
	claim := func(name string, f *field) {
		if folded := names.Fold(name); v.folded[folded] == nil {
			v.folded[folded] = f
		}
	}
	v.keys, v.shape.Members = nil, nil
	clear(v.folded)
	for _, f := range v.fields {
		v.shape.Add(f.out, nil)
		v.exact[f.name] = f
		claim(f.name, f)
	}
	for _, f := range v.fields {
		if f.holder != nil {
			claim(f.holder.GoName, f)
			claim(f.holder.Name, f)
		}
	}
	all := slices.DeleteFunc(slices.Concat(v.fields, v.extra), func(f *field) bool { return f.column == nil })
	for _, qualified := range [...]bool{false, true} {
		for _, t := range tables {
			for _, f := range all {
				for _, name := range t.namesFor(f, qualified) {
					claim(name, f)
				}
			}
		}
	}
	for _, key := range v.model.Keys {
		if i := slices.IndexFunc(all, func(f *field) bool { return f.column == key && (tables == nil || f.table == tables[0]) }); i >= 0 {
			v.keys = append(v.keys, all[i])
		}
	}
	if len(v.keys) < len(v.model.Keys) {
		v.keys = nil
	}
}

// namesFor returns f's names if it is one of the table's columns, plain or as {Table}{Field}.
func (t *table) namesFor(f *field, qualified bool) (all []string) {
	if f.table != t {
		return nil
	}
	plain := []string{f.column.GoName, f.column.Name}
	if f.out == nil {
		plain = append(plain, f.name)
	}
	if !qualified {
		return plain
	}
	for _, title := range t.titles() {
		for _, name := range plain {
			all = append(all, title+name)
		}
	}
	return all
}

func (v *view) field(name string) *field {
	if f, ok := v.exact[name]; ok {
		return f
	}
	return v.folded[names.Fold(name)]
}

// fieldOf returns the first field that shows a column, or nil.
func (v *view) fieldOf(c *model.Column) *field {
	if i := slices.IndexFunc(v.fields, func(f *field) bool { return f.column == c }); i >= 0 {
		return v.fields[i]
	}
	return nil
}

func (v *view) edge(name string) *edge {
	folded := names.Fold(name)
	for _, spelling := range [...]func(*edge) string{func(e *edge) string { return e.name }, func(e *edge) string { return e.relation.Name }} {
		if i := slices.IndexFunc(v.edges, func(e *edge) bool { return names.Fold(spelling(e)) == folded }); i >= 0 {
			return v.edges[i]
		}
	}
	return nil
}

// buildView applies the endpoint's options to its tables, and checks every name in them.
func (e *endpoint) buildView(p *policy) (*view, error) {
	fields, edges, err := e.resultFields()
	if err != nil {
		return nil, err
	}
	v := newView(e.model)
	v.result, v.edges = e.result, edges
	for _, f := range fields {
		if applyRules(e.rules, f) {
			v.fields = append(v.fields, f)
		}
	}
	for _, f := range e.tableFields() {
		same := func(shown *field) bool { return shown.column == f.column && shown.table == f.table }
		switch {
		case slices.ContainsFunc(v.fields, same):
		case f.concealed, slices.ContainsFunc(fields, same), e.concealedByResult(f), !applyRules(e.rules, f),
			f.table != e.from[0] && !applyRules(p.rules, f):
			v.hasHidden = true
		default:
			v.extra = append(v.extra, f)
		}
	}
	v.index(e.from)
	if v.open, err = e.openRelations(v); err != nil {
		return nil, err
	}
	root := scope{access: &access{endpoint: e, policy: p}, view: v, open: v.open}
	if v.declared, err = e.declare(root); err != nil {
		return nil, err
	}
	if !e.compatible {
		absent := len(v.extra)
		v.extra = slices.DeleteFunc(v.extra, func(f *field) bool {
			return !slices.ContainsFunc(v.declared, func(d *declared) bool { return d.target.field == f })
		})
		v.hasHidden = v.hasHidden || len(v.extra) < absent
		v.index(e.from)
	}
	if v.sortKeys, err = e.resolveSortKeys(root); err != nil {
		return nil, err
	}
	v.forms, err = e.buildForms(v)
	return v, err
}

func (e *endpoint) resolveSortKeys(root scope) (map[string]bool, error) {
	if !e.narrowsOrder {
		return nil, nil
	}
	allowed := map[string]bool{}
	for _, key := range e.sortKeys {
		if t, ok := root.Find(key.name); ok {
			allowed[t.name()] = true
		} else if strings.EqualFold(key.name, randomOrder) {
			allowed[randomOrder] = true
		} else if !key.lenient {
			return nil, fmt.Errorf("the sort key: %w", root.unknown(key.name))
		}
	}
	return allowed, nil
}
