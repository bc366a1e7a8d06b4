package autoquery

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/session"
)

// rule hides a column or narrows its operators.
type rule struct {
	mention
	column    *model.Column // once the name is resolved
	hidden    bool
	operators []Operator
}

func (r rule) matches(f *field) bool {
	if r.column != nil {
		return f.column != nil && strings.EqualFold(f.column.Name, r.column.Name) && f.column.Model.SameTable(r.column.Model)
	}
	wanted := names.Fold(r.name)
	if slices.ContainsFunc(f.spellings(), func(name string) bool { return names.Fold(name) == wanted }) {
		return true
	}
	if f.column == nil {
		return false
	}
	for _, title := range []string{f.column.Model.Name, f.column.Model.Table} {
		if rest, ok := strings.CutPrefix(wanted, names.Fold(title)+"."); ok &&
			slices.ContainsFunc(f.spellings(), func(name string) bool { return names.Fold(name) == rest }) {
			return true
		}
	}
	return false
}

// applyRules narrows f, and reports whether it is still visible.
func applyRules(rules []rule, f *field) bool {
	for _, r := range rules {
		switch {
		case !r.matches(f):
		case r.hidden:
			return false
		default:
			f.narrowed = true
			f.operators = slices.DeleteFunc(slices.Clone(f.operators), func(op Operator) bool { return !slices.Contains(r.operators, op) })
		}
	}
	return true
}

// policy is what all of an API's endpoints together allow to be seen through relations.
// Each registration makes a new one, so the views that it keeps are never out of date.
type policy struct {
	rules  []rule
	tables map[tableID]*endpoint // the first endpoint of each catalog table
	views  sync.Map              // *endpoint, or a model and its result → *view
}

type tableID struct {
	session *session.Session
	name    string
}

func (p *policy) with(endpoints []*endpoint, rules []rule) *policy {
	next := &policy{rules: slices.Concat(p.rules, rules), tables: make(map[tableID]*endpoint, len(p.tables)+len(endpoints))}
	for _, e := range slices.Backward(endpoints) {
		if !e.model.IsStruct() {
			next.tables[tableID{e.session, e.model.Name}] = e
		}
	}
	for id, e := range p.tables {
		next.tables[id] = e
	}
	return next
}

// viewOf returns what an endpoint shows.
func (p *policy) viewOf(e *endpoint) (*view, error) {
	if v, ok := p.views.Load(e); ok {
		return v.(*view), nil
	}
	v, err := e.buildView(p)
	if err != nil {
		return nil, err
	}
	kept, _ := p.views.LoadOrStore(e, v)
	return kept.(*view), nil
}

// relatedView returns what a model shows at the end of a relation, in rows of result, which is mostly the same model.
func (p *policy) relatedView(m, result *model.Model) *view {
	key := [2]*model.Model{m, result}
	if v, ok := p.views.Load(key); ok {
		return v.(*view)
	}
	t, v := &table{model: m, root: m.Type}, newView(m)
	v.result = result
	fields, edges := membersOf(result, m)
	for _, f := range fields {
		if f.column == nil && f.holder != nil && result != m {
			if source := columnNamed(t.fields(), f.holder.Name, f.holder.GoName); source != nil {
				f.column = source.column
			}
		}
		if f.column != nil {
			f.bind(t, f.column)
		}
		if applyRules(p.rules, f) {
			v.fields = append(v.fields, f)
		}
	}
	v.edges = edges
	v.index(nil)
	kept, _ := p.views.LoadOrStore(key, v)
	return kept.(*view)
}

// resolveRules ties the endpoint's own rules to columns, for the policy. Each must name something.
func (e *endpoint) resolveRules() (resolved []rule, err error) {
	own, _, err := e.resultFields()
	if err != nil {
		return nil, err
	}
	own = append(own, e.tableFields()...)
	for _, r := range e.rules {
		if r.lenient || r.column != nil {
			continue
		}
		found := slices.DeleteFunc(slices.Clone(own), func(f *field) bool { return !r.matches(f) })
		if len(found) == 0 && strings.Contains(r.name, ".") {
			found = slices.DeleteFunc(reachableFields(e.model), func(f *field) bool { return !r.matches(f) })
		}
		if len(found) == 0 {
			return nil, fmt.Errorf("there is no column %q%s", r.name, names.Hint(r.name, namesOf(own)))
		}
		for _, f := range found {
			if r.column = f.column; r.column != nil {
				resolved = append(resolved, r)
			}
		}
	}
	return resolved, nil
}

// reachableFields returns the columns of every model that relations lead to.
func reachableFields(start *model.Model) (fields []*field) {
	seen := map[*model.Model]bool{start: true}
	for queue := []*model.Model{start}; len(queue) > 0; queue = queue[1:] {
		fields = append(fields, (&table{model: queue[0]}).fields()...)
		for _, relation := range queue[0].Relations {
			if link, err := relation.Link(); err == nil && !seen[link.Target] {
				seen[link.Target], queue = true, append(queue, link.Target)
			}
		}
	}
	return fields
}
