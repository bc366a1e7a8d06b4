package view

import (
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/value"
)

// SearchPaths returns the columns that the argument search looks in, and whether they have a full-text index.
// It returns none if the caller has nothing to search here.
func (s Scope) SearchPaths() (paths []FieldPath, isIndexed bool) {
	spec := s.Spec
	if len(s.Path) > 0 || len(spec.Searched) == 0 {
		return s.textPaths(), false
	}
	hasAll := true
	for _, name := range spec.Searched {
		path, found := s.Find(name.Text)
		if found && !path.ToMany() && path.Field.isText() {
			paths = append(paths, path)
		} else {
			hasAll = false
		}
	}
	s.ForgetDepthError()
	// The index would also find the words of a column that is hidden from this caller.
	return paths, spec.SearchesIndex && hasAll
}

// textPaths returns the text that a result shows, and that an undeclared argument may match.
func (s Scope) textPaths() (paths []FieldPath) {
	if s.Spec.DeclaredOnly {
		return nil
	}
	for _, f := range s.View.Fields {
		if f.HasValue() && f.Type.Kind == value.Text && !f.Type.ByName() && slices.Contains(f.Operators, parse.Contains) {
			paths = append(paths, s.pathTo(f))
		}
	}
	return paths
}

func (f *Field) isText() bool {
	return f.Type.Kind == value.Text || f.Type.Kind == value.UUID || f.Type.Kind == value.Other
}

func checkSearched(root Scope) error {
	for _, name := range root.Spec.Searched {
		path, found := root.Find(name.Text)
		switch {
		case name.Optional, !found && root.View.conceals:
		case !found:
			return fmt.Errorf("the searched column: %w", root.UnknownColumn(name.Text))
		case path.ToMany():
			return fmt.Errorf("the searched column %s has many values for each row", path.Name())
		case !path.Field.isText():
			return fmt.Errorf("the searched column %s is of type %s", path.Name(), path.Field.Type.Kind)
		}
	}
	return nil
}
