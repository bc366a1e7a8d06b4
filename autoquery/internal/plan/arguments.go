package plan

import (
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// argumentSet collects a request's arguments by their kind, and notes each bad one.
type argumentSet struct {
	root    view.Scope
	options *Options
	// forDelete refuses what a read would pass over, since a filter that is passed over widens a delete.
	forDelete bool

	variables []parse.Pair  // of the route
	args      reflect.Value // points to the request struct, if the endpoint has one
	reserved  []parse.Pair  // with the usual spelling of each name
	filters   []*filter
	problems  Problems

	groups      *Groups      // nil unless the request has some
	forChildren []parse.Pair // the arguments that start with include and a dot
	// prefix stands before each name in the request, where the set is an included relation's.
	prefix string
	// listed names the arguments of the newer forms whose JSON array has made a list of one value.
	listed []string
	spent  *searchCost // shared with the included relations' sets
}

// searchCost is what a request's searches add up to.
type searchCost struct{ words, matches int }

func newArgumentSet(root view.Scope, options *Options) argumentSet {
	s := argumentSet{root: root, options: options, spent: new(searchCost)}
	if t := root.Spec.Request; t != nil {
		s.args = reflect.New(t)
	}
	return s
}

// requestStruct returns a pointer to the filled request struct, or nil.
func (s *argumentSet) requestStruct() any {
	if !s.args.IsValid() {
		return nil
	}
	return s.args.Interface()
}

func (s *argumentSet) addVariables(pairs []parse.Pair) {
	s.variables = pairs
	for _, pair := range pairs {
		s.problems.add(pair.Name, s.add(pair, true))
	}
}

func (s *argumentSet) addArguments(pairs []parse.Pair) {
	for _, pair := range pairs {
		s.problems.add(pair.Name, s.add(pair, false))
	}
}

// cacheBuster is the argument that jQuery and others add to get past caches.
const cacheBuster = "_"

// isTracking reports whether a name is one of those that mail and analytics tools add to links.
func isTracking(name string) bool { return len(name) > 4 && strings.EqualFold(name[:4], "utm_") }

func (s *argumentSet) add(pair parse.Pair, inRoute bool) error {
	declared := s.root.View.DeclaredAs(pair.Name)
	if declared != nil && !inRoute && !s.root.Offers(declared) {
		declared = nil
	}
	if pair.Name == cacheBuster || declared == nil && s.root.Spec.Ignores(pair.Name) {
		return nil
	}
	reserved := view.ReservedName(pair.Name)
	// A bad value under such a name matters only if the name turns out to be a filter.
	mayBeUnrelated := declared == nil && reserved == "" && (isTracking(pair.Name) || errors.Is(pair.Err, errObject))
	isBadText := pair.Err != nil && value.CheckText(pair.Value) != nil
	mayBeStray := isBadText && declared == nil && reserved == "" && !isRawArgument(pair.Name)
	switch {
	case pair.Err != nil && !mayBeUnrelated && !mayBeStray:
		return pair.Err
	case reserved != "":
		pair.Name = reserved
		s.addReserved(pair, declared)
		return nil
	case isRawArgument(pair.Name):
		return s.addRaw(pair)
	case !inRoute && s.variableFor(declared) != nil:
		return checkRepeat(*s.variableFor(declared), pair)
	case declared != nil:
		f := &filter{name: pair.Name, path: declared.Path, meaning: declared.Meaning, declared: declared, or: declared.Or, inRoute: inRoute}
		return s.addFilter(f, pair)
	default:
		return s.addUndeclared(pair)
	}
}

// variableFor returns the route's variable that is the one source of a declared argument, or nil. Hooks read it from
// the request struct. Where there is none, a second value is only one more filter, which needs refusing only under Strict.
func (s *argumentSet) variableFor(declared *view.Declared) *parse.Pair {
	if declared == nil || declared.Index == nil && !s.root.Spec.Strict {
		return nil
	}
	for i, variable := range s.variables {
		if s.root.View.DeclaredAs(variable.Name) == declared {
			return &s.variables[i]
		}
	}
	return nil
}

const differsFromRoute = "it differs from the route's"

// checkRepeat passes over an argument that adds nothing to a variable, as from a client that sends a whole struct.
func checkRepeat(variable, repeat parse.Pair) error {
	if repeat.Value == variable.Value || repeat.Value == "" {
		return nil
	}
	return badRequest(CodeNotAllowed, differsFromRoute)
}

func (s *argumentSet) addReserved(pair parse.Pair, declared *view.Declared) {
	s.reserved = append(s.reserved, pair)
	if declared != nil && pair.Value != "" {
		_ = fillField(s.args, declared, []string{pair.Value}) // a bad value is reported when the argument is planned
	}
}

func (s *argumentSet) addRaw(pair parse.Pair) error {
	if !s.options.RawSQL {
		return s.passOverUnknown(badRequest(CodeUnknown, "raw SQL arguments are off"))
	}
	pair.Name = strings.ToLower(pair.Name)
	s.reserved = append(s.reserved, pair)
	return pair.Err
}

func (s *argumentSet) addUndeclared(pair parse.Pair) error {
	f := &filter{or: s.root.Spec.Or && s.prefix == ""}
	bare, found := s.resolve(f, pair)
	if err := s.checkPrefixed(f, bare.Name, found); err != nil {
		return err
	}
	_, isForChild := parse.CutWord(pair.Name, "include")
	switch {
	case !found && isTracking(pair.Name):
		return nil
	case !found && isForChild && s.prefix == "" && !s.forDelete:
		s.root.ForgetDepthError()
		s.forChildren = append(s.forChildren, pair)
		return nil
	case !found:
		return s.unknown(pair.Name, bare.Name)
	case pair.Err != nil && (pair.Value == "" || !f.mayFindStrays()):
		return pair.Err
	}
	s.root.ForgetDepthError()
	f.name = pair.Name
	if bare.Value != pair.Value { // it was all in the name
		f.name, _, _, _ = parse.CutComparison(pair.Name)
	}
	if err := f.checkAllowed(); err != nil {
		return err
	}
	return s.addFilter(f, bare)
}

// takesStrays reports whether a filter may have values of the wrong type, which the read then looks for among its rows.
func (s *argumentSet) takesStrays(f *filter) bool {
	return !s.forDelete && !f.inRoute && !f.negated && s.prefix == ""
}

func (s *argumentSet) passesOverUnknown() bool { return s.root.Spec.Compatible && !s.forDelete }

// passOverUnknown drops the error for an unknown name, where Compatible says so.
func (s *argumentSet) passOverUnknown(err error) error {
	if err != nil && s.passesOverUnknown() && codeOf(err) == CodeUnknown {
		return nil
	}
	return err
}

// nearest suggests an argument in place of an unknown one.
func (s *argumentSet) nearest(end view.Scope, name string) string {
	if s.passesOverUnknown() { // nobody would read it
		return ""
	}
	var others []string
	if len(end.Path) == 0 {
		others = view.ReservedNames()
		if !s.forDelete {
			others = append(others, view.GroupByArgument, view.AggregateArgument)
		}
		if searched, _ := end.SearchPaths(); len(searched) > 0 {
			others = append(others, view.SearchArgument)
		}
		for _, d := range end.View.Declared {
			if s.root.Offers(d) {
				others = append(others, d.Name)
			}
		}
	}
	if s.prefix != "" && len(end.Path) == len(s.root.Path) {
		others = slices.Clone(childArguments)
	}
	if s.root.Spec.DeclaredOnly {
		return names.Nearest(name, others)
	}
	if len(end.View.Keys) == 1 {
		others = append(others, "ids")
	}
	return s.root.Spec.Conventions.Suggest(name, end.ColumnNames(), others)
}
