package view

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/model"
)

// Scope is where one caller's names are looked up: an endpoint, or the end of a path of open relations.
type Scope struct {
	*Access
	View *View
	Path []*Relation // from the endpoint to here

	open *openRelations
	// skipped is how many relations of Path lie before the rows that names are about. See AsStart.
	skipped int
}

// AsStart returns the scope for names that are about its own rows, as those of an included relation's filters are.
// Their paths still count from the endpoint, for the limit on depth and for the options.
func (s Scope) AsStart() Scope {
	s.skipped = len(s.Path)
	return s
}

// Model returns the model of the scope's rows.
func (s Scope) Model() *model.Model { return s.View.model }

// pathTo returns the path to one of the scope's own fields.
func (s Scope) pathTo(f *Field) FieldPath {
	return FieldPath{Field: f, Via: s.Path, skipped: s.skipped}
}

// FindAny is Find that also knows the numbers of related rows, and the values inside JSON columns.
func (s Scope) FindAny(name string) (FieldPath, bool) {
	if path, ok := s.Find(name); ok {
		return path, true
	}
	if path, ok := s.FindCount(name); ok {
		return path, true
	}
	return s.FindKey(name)
}

// MaySortBy asks the endpoint's view, whose options also hold for the rows of its relations.
func (s Scope) MaySortBy(name string) bool { return s.endpoint.MaySortBy(name) }

// Walk follows the relations that a dotted name starts with, and returns the rest of the name.
func (s Scope) Walk(name string) (end Scope, rest string) {
	for s.View.Field(name) == nil {
		step, after, dotted := strings.Cut(name, ".")
		if !dotted {
			break
		}
		next, ok := s.Follow(s.View.Relation(step))
		if !ok {
			break
		}
		s, name = next, after
	}
	return s, name
}

// Find returns the column or computed value that a name, perhaps dotted, stands for.
func (s Scope) Find(name string) (FieldPath, bool) {
	if strings.Contains(name, ".") {
		s, name = s.Walk(name)
	}
	f := s.View.Field(name)
	return s.pathTo(f), f != nil && f.HasValue()
}

// Key returns the primary key, if that is one visible column.
func (s Scope) Key() (FieldPath, bool) {
	if len(s.View.Keys) != 1 {
		return FieldPath{}, false
	}
	return s.pathTo(s.View.Keys[0]), true
}

// Resolve finds the field and the comparison that an argument's name means.
// A prefix may stand before a whole path, as in minAlbum.year, or before its last part, as in album.minYear.
func (s Scope) Resolve(name string) (FieldPath, parse.Convention, bool) {
	end, rest := s.Walk(name)
	path, meaning, ok := parse.Resolve(s.Spec.Conventions, end, rest)
	if !ok && strings.Contains(name, ".") {
		path, meaning, ok = parse.Resolve(s.Spec.Conventions, s, name)
	}
	return path, s.Spec.WithSymbols(meaning), ok
}

// WithSymbols applies NaturalSymbols to what a name means. The query string age>=42 is the name "age>" with the value 42.
func (o *Options) WithSymbols(meaning parse.Convention) parse.Convention {
	if o.NaturalSymbols && meaning.Affix == ">" && meaning.Operator == parse.Gt {
		meaning.Operator = parse.Gte
	}
	return meaning
}

// ArgumentFor is the reverse of Resolve. It returns the usual name of the argument that applies op to a field,
// or "" if no name does.
func (s Scope) ArgumentFor(path FieldPath, op parse.Operator) string {
	for _, name := range s.spellings(path.Name(), op) {
		if s.means(name, path.Field, op) {
			return name
		}
	}
	return ""
}

// spellings returns the names that the conventions have for applying op to a subject, the usual one first.
func (s Scope) spellings(subject string, op parse.Operator) (all []string) {
	if op == parse.Eq {
		all = append(all, subject)
	}
	for _, c := range s.Spec.Conventions.All() {
		if c.Operator == op {
			all = append(all, c.Around(subject))
		}
	}
	return all
}

// isPlain reports whether a meaning is op and nothing more.
func isPlain(meaning parse.Convention, op parse.Operator) bool {
	return meaning.Operator == op && meaning.Template == nil && meaning.Format == ""
}

// means reports whether an argument of this name does nothing but apply op to f.
func (s Scope) means(name string, f *Field, op parse.Operator) bool {
	if ReservedName(name) != "" || s.Spec.Ignores(name) {
		return false
	}
	if d := s.View.DeclaredAs(name); d != nil && !d.InRoute {
		return false
	}
	found, meaning, ok := s.Resolve(name)
	return ok && found.Field == f && isPlain(meaning, op)
}

// ColumnNames returns the names of the fields that can be filtered here.
func (s Scope) ColumnNames() []string {
	all := slices.Concat(s.View.Fields, s.View.extra)
	return NamesOf(slices.DeleteFunc(all, func(f *Field) bool { return !f.HasValue() }))
}

// RelationNames returns the names of the relations that a hint may offer from here.
func (s Scope) RelationNames() (open []string) {
	own := *s.Access // a copy, so that trying a relation does not count as the request going too deep
	s.Access = &own
	for _, r := range s.View.Relations {
		if end, ok := s.Follow(r); ok && s.caller.MayHearOf(end.View.model) {
			open = append(open, r.Name)
		}
	}
	return open
}
