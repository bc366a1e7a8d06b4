// Package run carries out queries: it compiles them, has the engine send them, scans the rows and loads the includes.
// Nothing here is generic. Package fluent adds the types.
package run

import (
	"context"
	"sync"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Run is one call of a terminal method.
type Run struct {
	engine  *engine.Engine
	query   *tree.Select
	env     compile.Env
	cancel  context.CancelFunc
	replica int // that all its reads try first
	loaded  int // rows, against the query's RowLimit
	// hasForgottenCatalog keeps a run from having the catalog read more than once over a mistake.
	hasForgottenCatalog bool
	// keysStayInTenant lets a write set a foreign key only to a row of the context's tenant.
	keysStayInTenant bool
	relatedStructs   []*model.Model
	// total is where a read puts the count of all its rows, if it gets that on the way. It is usually nil.
	total *Total

	// memory is charged for the rows, and is nil outside an HTTP request. borrowed is what End refunds.
	memory, borrowed *budget.Budget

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
	r.engine = e
	r.query = q
	r.replica = e.NextReplica()
	ctx = r.useBudget(ctx)
	if q.Timeout > 0 {
		ctx, r.cancel = context.WithTimeout(ctx, q.Timeout)
	}
	r.env = compile.Env{Context: ctx, Schema: e, Lifted: q.Lifted, Cached: q.CacheFor > 0}
	e.LearnDialect(ctx)
	return r, nil
}

// End releases the run, and with it the *scan.Result values that it returned. Their rows stay valid.
func (r *Run) End() {
	if r.cancel != nil {
		r.cancel()
	}
	r.borrowed.RefundAll()
	r.env.Release()
	*r = Run{}
	runs.Put(r)
}
