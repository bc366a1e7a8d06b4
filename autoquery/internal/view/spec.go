package view

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Spec is all that a view is built from. It does not change after ResolveJoins and ResolveComputed.
type Spec struct {
	*Options
	Engine    *engine.Engine
	Model     *model.Model
	Result    *model.Model // of the struct that holds the rows; often Model itself
	Variables []string     // of the endpoint's route

	Tables  []*Table               // Model's, then the joined ones; ResolveJoins sets them
	sources map[*tree.Node]sources // of the computed fields; ResolveComputed sets them
}

// Options are the application's settings for what an endpoint shows and accepts. Endpoints may share them.
type Options struct {
	Rules    []ColumnRule
	Open     []Name // paths of relations
	Joins    []Join
	Computed []Computed
	Depth    int // the most relations in a path

	NarrowsOrder bool // only SortKeys may be sorted by
	SortKeys     []Name

	Searched      []Name // the columns for the argument search; without any, the result's text
	SearchesIndex bool   // they have a full-text index

	Request     reflect.Type // the struct that declares arguments, or nil
	Arguments   []Argument
	Conventions parse.Conventions
	Ignored     []string // names of arguments, which may end in *

	Writable      map[Action]bool
	WriteRequests map[Action]reflect.Type // the structs that declare the fields of writes
	ServerSet     []Name                  // columns that the application's functions fill
	// WritableRelations are those whose rows a write may give.
	WritableRelations []Name

	Strict, Compatible, Or, DeclaredOnly, NaturalSymbols, QuoteInt64 bool
}

// Name is a column or a relation as an option spells it.
type Name struct {
	Text string
	// Optional is true if the option is meant for many endpoints, so that it is no error if one lacks the name.
	Optional bool
}

// Join adds a table to an endpoint. Target is a relation or a model, as a chain's Join takes it.
type Join struct {
	Left   bool
	Target any
	On     []fluent.Cond
}

// Action is a kind of write.
type Action string

// The writes.
const (
	Create Action = "create"
	Update Action = "update"
	Patch  Action = "patch"
	Delete Action = "delete"
	Save   Action = "save"
)

// Actions lists every write.
var Actions = []Action{Create, Update, Patch, Delete, Save}

// Reshapes reports whether the rows are not simply the model's, so that each result field must be selected by name.
func (s *Spec) Reshapes() bool { return s.Result != s.Model || len(s.Computed) > 0 }

// NamesColumns reports whether the spec has arguments or sort keys, which need their columns to stay visible.
func (s *Spec) NamesColumns() bool {
	return s.Request != nil || len(s.Arguments) > 0 || len(s.Variables) > 0 || len(s.SortKeys) > 0 || len(s.Searched) > 0
}

// Ignores reports whether an argument is one that the application has said to pass over.
func (o *Options) Ignores(name string) bool {
	return slices.ContainsFunc(o.Ignored, func(listed string) bool {
		if prefix, wild := strings.CutSuffix(listed, "*"); wild {
			return strings.HasPrefix(strings.ToLower(name), strings.ToLower(prefix))
		}
		return names.Fold(listed) == names.Fold(name)
	})
}
