// Package run carries out queries: it compiles them, has the engine send them, scans the rows and loads the includes.
// Nothing here is generic. Package fluent adds the types.
package run

import (
	"context"
	"errors"
	"reflect"
	"sync"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/engine/tablecache"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Run is one call of a terminal method.
type Run struct {
	engine *engine.Engine
	query  *tree.Select
	env    compile.Env
	cancel context.CancelFunc
	turn   int // of the replicas
	loaded int // rows, against the query's RowLimit

	// The first result and request live here, which saves their allocations.
	result  scan.Result
	request engine.Request
}

var runs = sync.Pool{New: func() any { return new(Run) }}

// Start begins a run. Unless it fails, the caller ends with End.
func Start(ctx context.Context, e *engine.Engine, q *tree.Select) (*Run, error) {
	if err := e.Check(); err != nil {
		return nil, err
	}
	if q.Err != nil {
		return nil, q.Err
	}
	if ctx == nil {
		return nil, fault.Invalid("the context is nil")
	}
	r := runs.Get().(*Run)
	r.engine, r.query, r.turn = e, q, e.NextTurn()
	if q.Timeout > 0 {
		ctx, r.cancel = context.WithTimeout(ctx, q.Timeout)
	}
	r.env = compile.Env{Context: ctx, Schema: e, Lifted: q.Lifted, Cached: q.CacheFor > 0}
	return r, nil
}

// End releases the run, and with it the *scan.Result values that it returned. Their rows stay valid.
func (r *Run) End() {
	if r.cancel != nil {
		r.cancel()
	}
	*r = Run{}
	runs.Put(r)
}

// catalogMayBeOld reports whether an error may come from a column that is newer than the catalog. If so, it drops the catalog.
func (r *Run) catalogMayBeOld(err error) bool {
	if r.query.Model != nil || !errors.Is(err, fault.ErrUnknownName) {
		return false
	}
	r.engine.ForgetCatalog()
	return true
}

func (r *Run) compileSelect(q *tree.Select, o compile.Options) (compile.Read, error) {
	read, err := compile.Select(&r.env, q, o)
	if err != nil && r.catalogMayBeOld(err) {
		return compile.Select(&r.env, q, o)
	}
	return read, err
}

// Rows reads the query's rows with their includes. With most above 0 it reads no more than that.
func (r *Run) Rows(into reflect.Type, most int) (*scan.Result, error) {
	read, err := r.compileSelect(r.query, compile.Options{Into: into, Most: most})
	if err != nil {
		return nil, err
	}
	result := &r.result
	*result = scan.Result{Plan: read.Plan, Expected: read.Expected}
	if err := r.fetch(&read.Statement, result); err != nil {
		return nil, err
	}
	return result, r.complete(result, read.Includes)
}

// Find reads the query's row with a primary key.
func (r *Run) Find(into reflect.Type, key []any) (*scan.Result, error) {
	m, err := compile.ModelOf(&r.env, r.query)
	if err != nil {
		return nil, err
	}
	if len(key) != len(m.Keys) || len(key) == 0 {
		return nil, fault.Invalid("the primary key of %s has %d columns, and Find got %d values", m.Name, len(m.Keys), len(key))
	}
	q := *r.query
	for i, c := range m.Keys {
		q.Where = tree.Combine(tree.And, q.Where, tree.WithValue(tree.Eq, named(c), key[i]))
	}
	q.NoTieBreak, r.query = true, &q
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
	read, err := compile.Aggregate(&r.env, r.query, aggregates, into)
	if err != nil && r.catalogMayBeOld(err) {
		read, err = compile.Aggregate(&r.env, r.query, aggregates, into)
	}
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

var existsPlan = &scan.Plan{Type: reflect.TypeFor[bool](), Late: func(columns []scan.Column) (*scan.Plan, error) {
	return &scan.Plan{Cells: make([]scan.Cell, len(columns))}, nil
}}

// Exists reports whether the query has a row.
func (r *Run) Exists() (bool, error) { return r.exists(r.query) }

func (r *Run) exists(q *tree.Select) (bool, error) {
	st, err := compile.Exists(&r.env, q)
	if err != nil && r.catalogMayBeOld(err) {
		st, err = compile.Exists(&r.env, q)
	}
	if err != nil {
		return false, err
	}
	result := &scan.Result{Plan: existsPlan, Expected: 1}
	err = r.fetchUnlimited(&st, result)
	return err == nil && result.Len() > 0, err
}

// SQL returns the statement that Rows would send first.
func (r *Run) SQL(into reflect.Type) (string, []any, error) {
	read, err := r.compileSelect(r.query, compile.Options{Into: into})
	return read.SQL, read.Args, err
}

// fetch adds a statement's rows to result, and counts them against the row limit.
func (r *Run) fetch(st *compile.Statement, result *scan.Result) error {
	limit, before := r.query.RowLimit, result.Len()
	if limit == 0 {
		return r.fetchUnlimited(st, result)
	}
	// One more is let in, because 0 would mean no limit.
	result.Most = before + limit - r.loaded + 1
	err := r.fetchUnlimited(st, result)
	if r.loaded += result.Len() - before; errors.Is(err, scan.ErrFull) || r.loaded > limit {
		return fault.New(fault.ErrRowLimit, "the query and its includes have more than %d rows", limit)
	}
	return err
}

func (r *Run) fetchUnlimited(st *compile.Statement, result *scan.Result) error {
	ctx, q := r.env.Context, r.query
	if err := r.checkRead(); err != nil {
		return err
	}
	request := &r.request
	*request = engine.Request{Statement: *st, Turn: r.turn}
	if !r.env.Cached || r.engine.Tx(ctx) != nil {
		return r.engine.Query(ctx, request, result)
	}
	return r.engine.Cache().Read(ctx, tablecache.Read{
		Statement: &request.Statement, TTL: q.CacheFor, Most: result.Most,
		Fill: func(ctx context.Context) ([]byte, error) {
			// A lagging replica would put an old result under the new version.
			request.Primary = true
			recorder := &scan.Recorder{Most: result.Most}
			err := r.engine.Query(ctx, request, recorder)
			return recorder.Data, err
		},
		Use: func(entry []byte) error { return result.Replay(ctx, entry) },
	})
}

func (r *Run) checkRead() error {
	if r.query.Lock != 0 && r.engine.Tx(r.env.Context) == nil {
		return fault.Invalid("LockForUpdate needs a transaction; run the query with the context that InTx passes")
	}
	if r.env.Cached && r.engine.Cache() == nil {
		return fault.Invalid("Cached needs a store; give the session the option session.WithCache")
	}
	return nil
}
