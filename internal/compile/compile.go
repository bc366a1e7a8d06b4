// Package compile turns a query tree into SQL with placeholders, its arguments and a scan plan. It does so in three passes:
//
//  1. Resolve looks up each name and pointer in the models, and builds the statement as the plain data of package ir.
//  2. Restrict adds soft delete and the global filters for every table in that statement (restrict.go).
//     Some tests of related rows are then given a form that is faster on the database (related_sets.go).
//  3. Print, in package dialect, spells it for one database.
//
// None of them talks to the database. One that needs to know more about it fails with [Missing].
package compile

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Schema is what a session knows about its database without asking it.
type Schema interface {
	Dialect() *dialect.Dialect
	Model(t reflect.Type) (*model.Model, error)
	// KnownTable returns a table of the catalog, if that has been read and has it.
	KnownTable(name string) (*model.Model, bool)
	// KnownType returns the type that a column has in the database, if that has been asked lately.
	KnownType(c *model.Column) (string, bool)
	RuleSet() *rules.Set
}

// Env is one run of a query. All its statements see the same values of the global filters.
type Env struct {
	Context context.Context // for the functions of the global filters
	Schema  Schema
	Facts   Facts
	Lifted  []string // by the query; the context may lift more
	Cached  bool     // statements list the tables that they read
	// SubquerySteps collects the steps of every subquery that has been resolved.
	SubquerySteps tree.Steps
	// Time is what [Env.Now] returns, once it is set.
	Time time.Time

	evaluated []evaluatedFilter
	kept      [8]*resolver // of the first includes; the collector takes any others
}

// beginKept is begin for a statement that is printed later. Its resolver is released with the Env.
func (env *Env) beginKept() *resolver {
	r := begin(env)
	if free := slices.Index(env.kept[:], nil); free >= 0 {
		env.kept[free] = r
	}
	return r
}

// Release ends the run. The includes that were compiled in it must not be used afterwards.
func (env *Env) Release() {
	for _, r := range env.kept {
		if r != nil {
			r.release()
		}
	}
}

// Statement is SQL that is ready to run.
type Statement struct {
	SQL    string
	Args   []any
	Tables []string // the cache names of the tables that it reads
	// HidesTables is true if it may read others too, through a view or raw SQL.
	HidesTables bool
	// OneShot marks SQL that is too large or too particular to keep prepared.
	OneShot bool
	// Checked is what the driver is given instead, if the statement needs a check of its columns' types.
	Checked *dialect.Checked
}

// restricted is a statement that has been through the first two passes.
type restricted struct {
	statement   ir.Statement
	tables      []string
	hidesTables bool
}

// finish runs the passes that follow resolving.
func (r *resolver) finish(statement ir.Statement) (Statement, error) {
	ready, err := r.restricted(statement)
	if err != nil {
		return Statement{}, err
	}
	return ready.print(r.env)
}

func (r *resolver) restricted(statement ir.Statement) (restricted, error) {
	r.restrictAll()
	r.useSets()
	r.declareNamed(statement)
	ready := restricted{statement: statement, hidesTables: r.hidesTables}
	if r.env.Cached {
		for _, t := range r.tables {
			ready.noteTable(t.Model)
		}
	}
	return ready, r.err
}

func (s *restricted) noteTable(m *model.Model) {
	if !slices.Contains(s.tables, m.CacheName) {
		s.tables = append(s.tables, m.CacheName)
	}
	if m.View || m.QuotedSelect != m.Quoted {
		s.hidesTables = true
	}
}

func (s *restricted) print(env *Env) (Statement, error) {
	printed, err := env.Schema.Dialect().Print(s.statement, env)
	if err != nil {
		return Statement{}, err
	}
	return Statement{
		SQL: printed.SQL, Args: printed.Args, OneShot: printed.OneShot, Checked: printed.Checked,
		Tables: s.tables, HidesTables: s.hidesTables,
	}, nil
}

// ModelOf returns the model that a query reads.
func ModelOf(env *Env, q *tree.Select) (*model.Model, error) {
	if q.Err != nil {
		return nil, q.Err
	}
	if q.Model != nil {
		return env.Schema.Model(q.Model)
	}
	return env.table(q.Table)
}
