package run

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Rows reads the query's rows with their includes. With most above 0 it reads no more than that.
func (r *Run) Rows(into reflect.Type, most int) (*scan.Result, error) {
	r.use(forRead)
	read, err := r.compileSelect(r.query, compile.Options{Into: into, Most: most})
	if err != nil {
		return nil, err
	}
	result := &r.result
	*result = scan.Result{Plan: read.Plan, Expected: read.Expected}
	if err := r.fetch(&read.Statement, result); err != nil {
		return nil, err
	}
	if r.countsWith(result, read.Includes) && !tellsTotal(r.query, result.Len()) {
		return result, r.completeWithTotal(result, read.Includes)
	}
	return result, r.complete(result, read.Includes)
}

// Find reads the query's row with a primary key.
func (r *Run) Find(into reflect.Type, key []any) (*scan.Result, error) {
	m, err := r.model()
	if err != nil {
		return nil, err
	}
	if len(key) != len(m.Keys) || len(key) == 0 {
		return nil, fault.Invalid("the primary key of %s has %d columns, and Find got %d values", m.Name, len(m.Keys), len(key))
	}
	q := *r.query
	q.Where = andEqual(q.Where, m.Keys, key)
	q.NoTieBreak = true
	r.query = &q
	return r.Rows(into, 1)
}

// complete loads the includes of rows that were fetched, and then runs their scan hooks, which may read the relations.
func (r *Run) complete(result *scan.Result, includes []*compile.Include) error {
	if err := r.load(result, includes); err != nil {
		return err
	}
	return result.AfterRows(r.env.Context)
}

// Aggregate reads one row of aggregates.
func (r *Run) Aggregate(aggregates []*tree.Node, into reflect.Type) (*scan.Result, error) {
	r.use(forRead)
	read, err := compiling(r, func() (compile.Read, error) { return compile.Aggregate(&r.env, r.query, aggregates, into) })
	if err != nil {
		return nil, err
	}
	result := &scan.Result{Plan: read.Plan, Expected: 1}
	if err := r.fetchUnlimited(&read.Statement, result); err != nil {
		return nil, err
	}
	if result.Len() != 1 {
		return nil, fault.Invalid("the aggregates gave %d rows", result.Len())
	}
	return result, nil
}

var existsPlan = &scan.Plan{Type: reflect.TypeFor[bool](), ForColumns: func(columns []scan.Column) (*scan.Plan, error) {
	return &scan.Plan{Cells: make([]scan.Cell, len(columns))}, nil
}}

// Exists reports whether the query has a row.
func (r *Run) Exists() (bool, error) {
	r.use(forRead)
	return r.exists(r.query)
}

func (r *Run) exists(q *tree.Select) (bool, error) {
	st, err := compiling(r, func() (compile.Statement, error) { return compile.Exists(&r.env, q) })
	if err != nil {
		return false, err
	}
	result := &scan.Result{Plan: existsPlan, Expected: 1}
	err = r.fetchUnlimited(&st, result)
	return err == nil && result.Len() > 0, err
}

// SQL returns the statement that Rows would send first.
func (r *Run) SQL(into reflect.Type) (string, []any, error) {
	r.use(forRead)
	read, err := r.compileSelect(r.query, compile.Options{Into: into})
	return read.SQL, read.Args, err
}
