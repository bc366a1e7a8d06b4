package view

import (
	"fmt"
	"strings"

	"github.com/sesame-orm/sesame/internal/names"
)

// NameError says that a name stands for nothing that the caller can see. Its text is meant for the client.
type NameError struct {
	What       string // what the name should have been, such as "column"
	Name       string
	Suggestion string // may be empty
}

func (e *NameError) Error() string {
	text := fmt.Sprintf("there is no %s %.200q", e.What, e.Name)
	if e.Suggestion != "" {
		text += fmt.Sprintf("; did you mean %.200q?", e.Suggestion)
	}
	return text
}

// DepthError says that a name goes through too many relations. Its text is meant for the client.
type DepthError struct{ Limit int }

func (e *DepthError) Error() string {
	return fmt.Sprintf("the limit on relations deep is %d (Depth)", e.Limit)
}

// UnknownColumn is Unknown for a name that should have been a column.
func (s Scope) UnknownColumn(name string) error {
	return s.Unknown("column", name, func(end Scope, rest string) string { return names.Nearest(rest, end.ColumnNames()) })
}

// Unknown returns the error for a name that was not found: a *DepthError if the limit is why, or else a *NameError.
// The function nearest suggests a replacement for the last part of the name, from the scope that the rest leads to.
func (s Scope) Unknown(what, name string, nearest func(end Scope, rest string) string) error {
	end, rest := s.Walk(name)
	if err := s.TakeDepthError(); err != nil {
		return err
	}
	end, suggestion := end.suggest(rest, nearest)
	if suggestion != "" {
		suggestion = dottedPrefix(end.Path[s.skipped:]) + suggestion
	}
	return &NameError{What: what, Name: name, Suggestion: suggestion}
}

// suggest returns a replacement for a name, and the scope that it is in.
// In a dotted name, it takes the first step for a misspelt relation.
func (s Scope) suggest(name string, nearest func(Scope, string) string) (Scope, string) {
	step, after, dotted := strings.Cut(name, ".")
	if !dotted {
		return s, nearest(s, name)
	}
	relations := s.RelationNames()
	if len(relations) == 0 {
		return s, nearest(s, name)
	}
	respelt := names.Nearest(step, relations) + "." + after
	end, rest := s.Walk(respelt)
	tooDeep := s.TakeDepthError() != nil
	if tooDeep || len(end.Path) == len(s.Path) {
		return s, respelt
	}
	return end, nearest(end, rest)
}
