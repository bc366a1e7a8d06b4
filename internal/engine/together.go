package engine

import (
	"context"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/scan"
)

// Pipelines reports whether [Engine.QueryTogether] may save round trips. In a transaction it does not: an error in one
// statement could not be mended there.
func (e *Engine) Pipelines(ctx context.Context) bool {
	pipeline, ok := e.primary.(drivers.Pipeline)
	return ok && pipeline.Pipelines() && hooksReadable && e.Tx(ctx) == nil
}

// QueryTogether is Query for reads that do not depend on each other, where Pipelines holds. Each goes to the consumer at
// its place. Query hooks see all of them start before any ends. After an error, the rest do not run.
func (e *Engine) QueryTogether(ctx context.Context, requests []*Request, consumers []scan.Consumer) (err error) {
	calls := make([]*drivers.Call, len(requests))
	contexts, events := make([]context.Context, len(requests)), make([]*bun.QueryEvent, len(requests))
	mayPipeline := true
	for i, r := range requests {
		calls[i] = &r.to(consumers[i]).call
		contexts[i], events[i] = e.beforeQuery(ctx, r)
		mayPipeline = mayPipeline && contexts[i].Done() == ctx.Done() // a hook may give a statement a deadline of its own
	}
	var done int
	var failed error
	if pipeline, ok := e.firstPoolFor(ctx, requests[0]).(drivers.Pipeline); ok && mayPipeline && pipeline.Pipelines() {
		done, failed = pipeline.RunTogether(ctx, calls)
	}
	for i, r := range requests {
		switch {
		case err != nil:
		case i < done:
			err = r.call.ConsumerErr
		case i == done && failed != nil && (r.call.Rows > 0 || drivers.HasWaitedEnough(failed)):
			err = e.classify(ctx, failed)
		default: // also after an error, which it may mend
			if events[i] != nil {
				events[i].StartTime = time.Now()
			}
			err = e.execute(contexts[i], r)
		}
		e.afterQuery(contexts[i], events[i], r, err)
	}
	return err
}
