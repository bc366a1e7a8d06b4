package view

import (
	"slices"
	"strings"
	"sync/atomic"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
)

// ColumnRule hides a column, or narrows its operators.
type ColumnRule struct {
	Name      Name          // "column" or "table.column"
	Column    *model.Column // what Name stands for; nil until that is known
	Hidden    bool
	Operators []parse.Operator
	Unless    Condition // the rule does not hold for a caller who meets it; 0 is none
}

// Condition stands for a test of the caller. Its function stays with the application's others.
type Condition int64

var lastCondition atomic.Int64

// NewCondition returns one that differs from all others.
func NewCondition() Condition { return Condition(lastCondition.Add(1)) }

func (r ColumnRule) isConditional() bool { return r.Unless != 0 }

func conditional(rules []ColumnRule) []ColumnRule {
	return slices.DeleteFunc(slices.Clone(rules), func(r ColumnRule) bool { return !r.isConditional() })
}

func (r ColumnRule) matches(f *Field) bool {
	if r.Column == nil {
		return f.isCalled(r.Name.Text)
	}
	return f.Column != nil && strings.EqualFold(f.Column.Name, r.Column.Name) && f.Column.Model.SameTable(r.Column.Model)
}

// isCalled reports whether an option's "column" or "table.column" names f.
func (f *Field) isCalled(name string) bool {
	wanted := names.Fold(name)
	if anyFoldsTo(f.spellings(), wanted) {
		return true
	}
	if f.Column == nil {
		return false
	}
	for _, table := range [...]string{f.Column.Model.Name, f.Column.Model.Table} {
		column, qualified := strings.CutPrefix(wanted, names.Fold(table)+".")
		if qualified && anyFoldsTo(f.spellings(), column) {
			return true
		}
	}
	return false
}

// hides reports whether one of the rules hides f.
func hides(rules []ColumnRule, f *Field) bool {
	return slices.ContainsFunc(rules, func(r ColumnRule) bool { return r.Hidden && r.matches(f) })
}

// HiddenOnlyIn returns the columns that the rules hide in a struct, and not among other fields for its table.
func HiddenOnlyIn(m *model.Model, rules []ColumnRule, others func() []*Field) (columns []*model.Column) {
	t := Table{compile.Table{Model: m}}
	for _, f := range t.fields() {
		isShown := func(other *Field) bool {
			return other.Column != nil && other.Column.SameName(f.Column) && !hides(rules, other)
		}
		if hides(rules, f) && slices.ContainsFunc(others(), isShown) {
			columns = append(columns, f.Column)
		}
	}
	return columns
}

// narrow leaves f only the operators that all the rules allow.
func narrow(rules []ColumnRule, f *Field) {
	for _, r := range rules {
		if !r.Hidden && r.matches(f) {
			f.Narrowed = true
			f.Operators = slices.DeleteFunc(slices.Clone(f.Operators), func(op parse.Operator) bool { return !slices.Contains(r.Operators, op) })
		}
	}
}

// visibleFields returns the fields that the rules do not hide, with their operators narrowed.
func visibleFields(rules []ColumnRule, fields []*Field) (visible []*Field) {
	for _, f := range fields {
		if !hides(rules, f) {
			narrow(rules, f)
			visible = append(visible, f)
		}
	}
	return visible
}

// CatalogKeyIsVisible reports whether a catalog's table has a primary key that no rule hides. It builds no view.
func (s *Spec) CatalogKeyIsVisible() bool {
	isHidden := func(key *model.Column) bool { return hides(s.Rules, &Field{Name: parse.Camel(key.Name), Column: key}) }
	return len(s.Model.Keys) > 0 && !slices.ContainsFunc(s.Model.Keys, isHidden)
}

// SharedRules returns the rules that the endpoint adds to a Registry, each with its column.
// It is an error if one of the endpoint's own rules names nothing.
func (s *Spec) SharedRules() ([]ColumnRule, error) {
	own, _, err := s.resultMembers()
	if err != nil {
		return nil, err
	}
	own = append(own, s.tableFields()...)
	var shared []ColumnRule
	for _, r := range s.Rules {
		if r.Name.Optional || r.Column != nil {
			continue
		}
		found := r.matchesAmong(own)
		if len(found) == 0 && strings.Contains(r.Name.Text, ".") {
			found = r.matchesAmong(reachableFields(s.Model))
		}
		if len(found) == 0 {
			return nil, noColumn(r.Name.Text, own)
		}
		for _, f := range found {
			if f.Column != nil {
				r.Column = f.Column
				shared = append(shared, r)
			}
		}
	}
	return shared, nil
}

func (r ColumnRule) matchesAmong(fields []*Field) []*Field {
	return slices.DeleteFunc(slices.Clone(fields), func(f *Field) bool { return !r.matches(f) })
}

// reachableFields returns the columns of every model that relations lead to.
func reachableFields(start *model.Model) (fields []*Field) {
	seen := map[*model.Model]bool{start: true}
	for queue := []*model.Model{start}; len(queue) > 0; queue = queue[1:] {
		t := Table{compile.Table{Model: queue[0]}}
		fields = append(fields, t.fields()...)
		for _, relation := range t.Model.Relations {
			link, err := relation.Link()
			if err == nil && !seen[link.Target] {
				seen[link.Target] = true
				queue = append(queue, link.Target)
			}
		}
	}
	return fields
}
