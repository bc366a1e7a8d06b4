package view

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// DescribeSearch returns the names of the columns that the argument search looks in.
func (s Scope) DescribeSearch() (columns []string) {
	if !s.IsFree(SearchArgument) {
		return nil
	}
	paths, _ := s.SearchPaths()
	for _, path := range paths {
		columns = append(columns, path.Name())
	}
	return columns
}

// DescribeForms describes the forms of an endpoint, whose root scope s is. Its groups could use periods and functions.
func (s Scope) DescribeForms(periods, functions []string) apidesc.Forms {
	forms := apidesc.Forms{Count: describeValue(parse.Type{Kind: value.Int}, nil, "", s.Spec.QuoteInt64)}
	if s.isFreePrefix("or") {
		forms.Or = "or."
	}
	if s.isFreePrefix("not") {
		forms.Not = "not."
	}
	if s.IsFree(GroupByArgument) {
		forms.Periods = periods
	}
	if s.IsFree(AggregateArgument) {
		forms.Functions = functions
	}
	for _, r := range s.View.Relations {
		end, isOpen := s.Follow(r)
		if !isOpen || !r.Source.ToMany() {
			continue
		}
		described := s.describeToMany(r, end)
		forms.Filters = append(forms.Filters, described.countFilters...)
		if r.Out != nil && s.isFreePrefix("include") {
			forms.Included = append(forms.Included, described.included)
		}
	}
	s.ForgetDepthError()
	for _, f := range s.View.Fields {
		if s.hasKeys(f) {
			forms.Documents = append(forms.Documents, f.Name)
			forms.Filters = append(forms.Filters, s.memberFilters(f.Name, f.goType, listedDepth)...)
		}
	}
	return forms
}

// isFreePrefix reports whether no name of the endpoint's own can start with a word and a dot.
func (s Scope) isFreePrefix(word string) bool {
	_, isRelation := s.Follow(s.View.Relation(word))
	s.ForgetDepthError()
	f := s.View.Field(word)
	isDocument := f != nil && f.Type.Kind == value.JSON
	starts := func(name string) bool {
		first, _, dotted := strings.Cut(name, ".")
		return dotted && names.Fold(first) == word
	}
	isDeclared := slices.ContainsFunc(s.View.Declared, func(d *Declared) bool { return starts(d.Name) })
	isColumn := isRelation || isDocument || slices.ContainsFunc(s.View.Fields, func(f *Field) bool { return starts(f.Name) })
	return !isDeclared && (!isColumn || s.Spec.DeclaredOnly)
}

// isUnclaimed reports whether a name is left for the protocol to resolve.
func (s Scope) isUnclaimed(name string) bool { return !s.Spec.DeclaredOnly && s.IsFree(name) }

// toManyForms is what an open to-many relation adds to an endpoint's forms.
type toManyForms struct {
	countFilters []apidesc.Argument
	included     apidesc.Included
}

// describeToMany keeps its answer, which is the same for every caller who has the view and can follow the relation.
func (s Scope) describeToMany(r *Relation, end Scope) *toManyForms {
	kept, ok := s.View.describedToMany.Load(r)
	if !ok {
		kept, _ = s.View.describedToMany.LoadOrStore(r, &toManyForms{s.countFilters(r), end.AsStart().describeIncluded(r)})
	}
	return kept.(*toManyForms)
}

func (s Scope) countFilters(r *Relation) (filters []apidesc.Argument) {
	subject := r.Name + "." + countName
	if !s.isUnclaimed(subject) { // as when the related rows have a column called count
		subject = r.CountName()
	}
	for _, op := range [...]parse.Operator{parse.Eq, parse.Gt, parse.Gte, parse.Lt, parse.Lte} {
		for _, name := range s.spellings(subject, op) {
			path, meaning, found := s.ResolveCount(name)
			if found && path.Field.Counted == r && isPlain(meaning, op) && s.isUnclaimed(name) {
				filters = append(filters, apidesc.Argument{Name: name, Value: apidesc.Value{Type: "integer"}, Column: subject, Operator: string(op)})
				break
			}
		}
	}
	return filters
}

// describeIncluded describes the arguments for the rows at s, to which r leads.
func (s Scope) describeIncluded(r *Relation) apidesc.Included {
	included := apidesc.Included{Relation: r.Name, Prefix: "include." + r.Name + ".", Search: s.OffersSearch()}
	for i, c := range describeFields(s.View.Fields, s.Spec.QuoteInt64) {
		f := s.View.Fields[i]
		if f.HasValue() && s.MaySortBy(s.pathTo(f).Name()) {
			included.SortKeys = append(included.SortKeys, f.Name)
		}
		byOperator := s.argumentsFor(f)
		for _, op := range apidesc.CommonOperators(c.Value) {
			if name := byOperator[op]; name != "" {
				included.Filters = append(included.Filters, apidesc.Argument{Name: name, Value: c.Value, Column: c.Name, Operator: op})
			}
		}
	}
	return included
}

// hasKeys reports whether an undeclared argument can filter by a value inside a field.
func (s Scope) hasKeys(f *Field) bool {
	if s.Spec.DeclaredOnly || !f.HasValue() || f.Type.Kind != value.JSON || f.Narrowed && len(f.Operators) == 0 {
		return false
	}
	_, _, takesAny := shownKeys(f.goType, []string{"0"})
	return takesAny || len(memberNames(f.goType)) > 0
}

// listedDepth is how far into a JSON column's struct a description goes. The struct may hold itself.
const listedDepth = 2

// memberFilters returns a test of equality for each plain member of the struct t, which is at a path.
func (s Scope) memberFilters(path string, t reflect.Type, depth int) (filters []apidesc.Argument) {
	for _, key := range memberNames(t) {
		name := path + "." + key
		_, member := jsonMember(value.Indirect(t), key)
		v := describeValue(parse.TypeOf(member, value.KindOf(member)), member, "", false)
		if v.JSON == "object" && depth > 1 {
			filters = append(filters, s.memberFilters(name, member, depth-1)...)
		}
		if v.JSON == "" || v.JSON == "object" || v.JSON == "array" || !s.isUnclaimed(name) {
			continue
		}
		if v.JSON == "string" { // a time, say, is compared as the text that is stored
			v.Type = "text"
		}
		found, meaning, _, ok := s.ResolveKey(name)
		if ok && isPlain(meaning, parse.Eq) && found.Allows(parse.Eq) {
			filters = append(filters, apidesc.Argument{Name: name, Value: v, Column: name, Operator: string(parse.Eq)})
		}
	}
	return filters
}

// memberNames returns the keys that a request can name in a JSON value of type t, if that is a struct.
func memberNames(t reflect.Type) (keys []string) {
	if t == nil || value.Indirect(t).Kind() != reflect.Struct {
		return nil
	}
	for _, f := range reflect.VisibleFields(value.Indirect(t)) {
		key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if key == "" {
			key = f.Name
		}
		if shown, _, ok := shownKeys(t, []string{key}); ok && !slices.Contains(keys, shown[0]) {
			keys = append(keys, shown[0])
		}
	}
	return keys
}
