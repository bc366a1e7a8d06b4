package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/model"
)

// build applies an endpoint's options to its tables, and checks every name in them.
func (r *Registry) build(s *Spec) (*View, error) {
	members, relations, err := s.resultMembers()
	if err != nil {
		return nil, err
	}
	own, shared := r.inForce(s.Rules), r.inForce(r.rules)
	v := &View{model: s.Model, result: s.Result, Fields: visibleFields(own, members), Relations: relations}
	// A result struct shows what it names of a joined table, unless that is hidden from this very caller.
	unmet := conditional(shared)
	v.Fields = slices.DeleteFunc(v.Fields, func(f *Field) bool { return f.Column != nil && f.Table != s.Tables[0] && hides(unmet, f) })
	concealed := slices.Concat(conditional(own), unmet)
	v.Fields = slices.DeleteFunc(v.Fields, func(f *Field) bool { return f.isMadeFromHidden(concealed) })
	v.conceals = len(concealed) > 0
	v.addExtraColumns(s, members, own, shared)
	v.index(s.Tables)
	if err := v.openListed(s); err != nil {
		return nil, err
	}
	root := r.scopeOf(s, v, nil)
	v.Declared, err = declare(root)
	if err != nil {
		return nil, err
	}
	if s.Strict || !s.Compatible {
		v.dropExtras(s)
		v.index(s.Tables)
	}
	v.sortKeys, err = resolveSortKeys(root)
	if err != nil {
		return nil, err
	}
	if err := checkSearched(root); err != nil {
		return nil, err
	}
	if err := v.buildForms(s, conditional(own)); err != nil {
		return nil, err
	}
	return v, nil
}

// addExtraColumns adds the columns that the result does not show, unless they are hidden.
// The members are the result's fields, hidden or not.
func (v *View) addExtraColumns(s *Spec, members []*Field, own, shared []ColumnRule) {
	for _, f := range s.tableFields() {
		isSame := func(other *Field) bool { return other.Column == f.Column && other.Table == f.Table }
		if slices.ContainsFunc(v.Fields, isSame) {
			continue
		}
		rules := own
		if f.Table != s.Tables[0] { // what other endpoints hide holds for a joined table too
			rules = slices.Concat(own, shared)
		}
		hiddenInResult := slices.ContainsFunc(members, isSame) || s.resultOmits(f)
		if f.notInJSON || hiddenInResult || hides(rules, f) {
			v.HasHidden = true
			continue
		}
		narrow(rules, f)
		v.extra = append(v.extra, f)
	}
}

// dropExtras hides the columns outside the result. Without Strict, those stay that a declared argument is for.
func (v *View) dropExtras(s *Spec) {
	var kept []*Field
	for _, f := range v.extra {
		if !s.Strict && v.hasArgumentFor(f) {
			kept = append(kept, f)
		} else {
			v.HasHidden = true
		}
	}
	v.extra = kept
}

func (v *View) hasArgumentFor(f *Field) bool {
	return slices.ContainsFunc(v.Declared, func(d *Declared) bool { return d.Path.Field == f })
}

// OpenedByArguments returns the columns that the result does not show, and that declared arguments have opened to any use.
func (v *View) OpenedByArguments() (opened []string) {
	for _, f := range v.extra {
		if v.hasArgumentFor(f) {
			opened = append(opened, f.Name)
		}
	}
	return opened
}

func resolveSortKeys(root Scope) (map[string]bool, error) {
	if !root.Spec.NarrowsOrder {
		return nil, nil
	}
	allowed := map[string]bool{}
	for _, key := range root.Spec.SortKeys {
		path, found := root.FindAny(key.Text)
		switch {
		case found:
			allowed[path.Name()] = true
		case strings.EqualFold(key.Text, RandomOrder):
			allowed[RandomOrder] = true
		case !key.Optional && !root.View.conceals:
			return nil, fmt.Errorf("the sort key: %w", root.UnknownColumn(key.Text))
		}
	}
	return allowed, nil
}

// buildRelated returns what the model m shows at the end of a relation, where its rows are held in result.
func (r *Registry) buildRelated(m, result *model.Model) *View {
	t := &Table{compile.Table{Model: m, Root: m.Type}}
	members, relations := membersOf(result, m)
	for _, f := range members {
		if f.Column != nil {
			f.bind(t, f.Column)
		} else if f.holder != nil && result != m {
			if source := columnNamed(t.fields(), f.holder.Name, f.holder.GoName); source != nil {
				f.bind(t, source.Column)
			}
		}
	}
	v := &View{model: m, result: result, Fields: visibleFields(r.inForce(r.rules), members), Relations: relations}
	v.index(nil)
	return v
}
