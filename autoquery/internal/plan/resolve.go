package plan

import (
	"errors"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/names"
)

// This file finds what an undeclared argument's name means. Whatever reading of it a column has comes first,
// so a column called search, or a relation called not, keeps its arguments.

// resolve sets the subject and the meaning of a filter. It returns the argument without its prefixes.
// An argument such as age>42 arrives as a name with no value, and is returned as the name age with the value 42.
func (s *argumentSet) resolve(f *filter, pair parse.Pair) (_ parse.Pair, found bool) {
	if resolved, found := s.resolveBare(f, pair); found {
		return resolved, true
	}
	group, rest, isAlternative := parse.CutGroup(pair.Name)
	if isAlternative && f.group == "" && !f.negated {
		f.group = group
	} else if rest, f.negated = cutNot(pair.Name, f.negated); rest == pair.Name {
		return pair, false
	}
	pair.Name = rest
	return s.resolve(f, pair)
}

// cutNot takes the prefix not off a name, unless it has had one.
func cutNot(name string, hadOne bool) (rest string, negated bool) {
	if hadOne {
		return name, true
	}
	return parse.CutWord(name, "not")
}

func (s *argumentSet) resolveBare(f *filter, pair parse.Pair) (_ parse.Pair, found bool) {
	if d := s.root.View.DeclaredAs(pair.Name); d != nil && d.TakesPrefix() && s.root.Offers(d) {
		f.path, f.meaning, f.declared = d.Path, d.Meaning, d
		return pair, true
	}
	if !s.root.Spec.DeclaredOnly {
		if s.resolveColumn(f, pair.Name) {
			return pair, true
		}
		if name, op, text, ok := parse.CutComparison(pair.Name); ok && pair.Value == "" && s.findCompared(f, name) {
			pair.Name, pair.Value = name, text
			f.meaning = parse.Convention{Operator: op}
			return pair, true
		}
		if f.path, f.meaning, f.literal, found = s.root.ResolveKey(pair.Name); found {
			return pair, true
		}
	}
	f.path, f.meaning = view.FieldPath{}, parse.Convention{}
	if names.Fold(pair.Name) == view.SearchArgument {
		f.searched, f.isIndexed = s.root.SearchPaths()
	}
	return pair, len(f.searched) > 0
}

func (s *argumentSet) resolveColumn(f *filter, name string) (found bool) {
	if s.groups != nil && s.groups.resolve(f, name, s.root.Spec) {
		return true
	}
	if f.path, f.meaning, found = s.root.Resolve(name); found {
		return true
	}
	f.path, f.meaning, found = s.root.ResolveCount(name)
	return found
}

func (s *argumentSet) findCompared(f *filter, name string) (found bool) {
	if column, ok := s.groups.Find(name); ok {
		f.standsFor(column)
		return true
	}
	f.path, found = s.root.FindAny(name)
	return found
}

// checkPrefixed refuses a prefix on an argument of the request struct, unless a column means the same without it.
// Hooks read that struct, and would take the value for one that narrows the rows.
func (s *argumentSet) checkPrefixed(f *filter, bare string, found bool) error {
	d := s.root.View.DeclaredAs(bare)
	if f.group == "" && !f.negated || d == nil || d == f.declared || !s.root.Offers(d) {
		return nil
	}
	if found && d.Path.Equal(f.path) && d.Meaning.Operator == f.meaning.Operator && d.Meaning.Template == nil {
		return nil
	}
	return badRequest(CodeNotAllowed, "%s takes no prefix", d.Name)
}

// unknown returns the error for an argument whose name ends in bare, which stands for nothing.
func (s *argumentSet) unknown(name, bare string) error {
	err := s.root.Unknown("argument", bare, s.nearest)
	if unknown, ok := errors.AsType[*view.NameError](err); ok {
		unknown.Name = s.prefix + name
		if unknown.Suggestion != "" {
			unknown.Suggestion = s.prefix + strings.TrimSuffix(name, bare) + unknown.Suggestion
		}
	}
	return s.passOverUnknown(err)
}
