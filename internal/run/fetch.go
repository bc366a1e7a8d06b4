package run

import (
	"context"
	"errors"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/engine/tablecache"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
)

// fetch adds a statement's rows to result, and counts them against the row limit.
func (r *Run) fetch(st *compile.Statement, result *scan.Result) error {
	return r.withinRowLimit(result, func() error { return r.fetchUnlimited(st, result) })
}

// withinRowLimit counts the rows that fill adds to result against the row limit.
func (r *Run) withinRowLimit(result *scan.Result, fill func() error) error {
	limit, before := r.query.RowLimit, result.Len()
	if limit == 0 {
		return fill()
	}
	// One more is let in, because 0 would mean no limit.
	result.Most = before + limit - r.loaded + 1
	err := fill()
	r.loaded += result.Len() - before
	if errors.Is(err, scan.ErrFull) || r.isOverLimit() {
		return r.tooManyRows()
	}
	return err
}

func (r *Run) isOverLimit() bool { return r.query.RowLimit > 0 && r.loaded > r.query.RowLimit }

func (r *Run) tooManyRows() error {
	return fault.New(fault.ErrRowLimit, "the query and its includes have more than %d rows", r.query.RowLimit)
}

func (r *Run) fetchUnlimited(st *compile.Statement, result *scan.Result) error {
	ctx, q := r.env.Context, r.query
	if err := r.checkRead(); err != nil {
		return err
	}
	result.Memory = r.memory
	request := &r.request
	*request = engine.Request{Statement: *st, Replica: r.replica}
	if !r.env.Cached || r.engine.Tx(ctx) != nil {
		return r.read(ctx, request, result)
	}
	return r.engine.Cache().Read(ctx, tablecache.Read{
		Statement: &request.Statement, TTL: q.CacheFor, Most: result.Most,
		Fill: func(ctx context.Context) ([]byte, error) {
			// A lagging replica would put an old result under the new version.
			request.Primary = true
			recorder := &scan.Recorder{Most: result.Most, Memory: r.memory.Part()}
			defer recorder.Memory.RefundAll() // Replay charges for the recording, wherever it comes from
			err := r.read(ctx, request, recorder)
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
