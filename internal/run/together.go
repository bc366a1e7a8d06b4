package run

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file sends the statements that do not depend on each other in one round trip: sibling includes, and a page's total.

// pending is a statement, and the result that its rows go to.
type pending struct {
	statement compile.Statement
	result    *scan.Result
}

// pipelines is false for a cached query, whose statements mostly need no round trip at all.
func (r *Run) pipelines() bool { return !r.env.Cached && r.engine.Pipelines(r.env.Context) }

// Total is the number of a query's rows without Skip and Take.
type Total struct {
	Rows    int64
	IsKnown bool
}

// tellsTotal reports whether a page is the last one, and so needs no count: it is not full, and Skip has not gone past the end.
func tellsTotal(q *tree.Select, rows int) bool {
	isFull := q.HasTake && rows >= q.Take
	return !isFull && (rows > 0 || q.Skip == 0)
}

// countsWith reports whether the total is wanted, and can go with the includes of a page.
func (r *Run) countsWith(page *scan.Result, includes []*compile.Include) bool {
	return r.total != nil && page.Len() > 0 && len(includes) > 0 && r.pipelines()
}

// completeWithTotal is complete that also counts the query's rows.
func (r *Run) completeWithTotal(result *scan.Result, includes []*compile.Include) error {
	count, err := compiling(r, func() (compile.Read, error) {
		return compile.Aggregate(&r.env, r.query, []*tree.Node{compile.CountAll}, reflect.TypeFor[int64]())
	})
	if err != nil {
		return err
	}
	counted := &scan.Result{Plan: count.Plan, Expected: 1}
	if err := r.loadTogether(result, includes, []pending{{count.Statement, counted}}); err != nil {
		return err
	}
	if counted.Len() == 1 {
		*r.total = Total{Rows: scan.Items[int64](counted)[0], IsKnown: true}
	}
	return result.AfterRows(r.env.Context)
}

// loadTogether is load with one round trip for the includes themselves, and for more reads that go with them.
func (r *Run) loadTogether(rows parents, includes []*compile.Include, more []pending) error {
	var reads []pending
	loads := make([]loading, len(includes))
	for i, inc := range includes {
		loads[i] = r.startLoading(rows, inc)
		if r.query.RowLimit > 0 {
			loads[i].children.Most = r.query.RowLimit - r.loaded + 1
		}
		for keys := range r.keyBatches(loads[i].index.keys, len(inc.ParentKeys)) {
			st, err := compiling(r, func() (compile.Statement, error) { return inc.Statement(&r.env, keys) })
			if err != nil {
				return err
			}
			reads = append(reads, pending{st, loads[i].children})
		}
	}
	err := r.fetchTogether(slices.Concat(reads, more))
	for _, l := range loads {
		r.loaded += l.children.Len()
	}
	if errors.Is(err, scan.ErrFull) || r.isOverLimit() {
		return r.tooManyRows()
	}
	for i := 0; i < len(loads) && err == nil; i++ {
		err = r.finishLoading(loads[i])
	}
	return err
}

func (r *Run) fetchTogether(reads []pending) error {
	if len(reads) == 0 {
		return nil
	}
	ctx, cancel := context.WithCancel(r.env.Context)
	defer cancel()
	requests, consumers := make([]*engine.Request, len(reads)), make([]scan.Consumer, len(reads))
	watched := make([]cancelOverBudget, len(reads))
	for i, read := range reads {
		read.result.Memory = r.memory
		watched[i] = cancelOverBudget{consumer: read.result, cancel: cancel}
		requests[i], consumers[i] = &engine.Request{Statement: read.statement, Replica: r.replica}, &watched[i]
	}
	err := r.engine.QueryTogether(ctx, requests, consumers)
	if slices.ContainsFunc(watched, func(w cancelOverBudget) bool { return w.exceeded }) {
		return budget.ErrExceeded
	}
	return err
}
