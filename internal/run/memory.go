package run

import (
	"context"
	"errors"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/scan"
)

// useBudget charges the run to the context's budget, if it has one. It returns the context for the run's own hooks and
// filters, whose queries are the application's.
func (r *Run) useBudget(ctx context.Context) context.Context {
	memory, keeps := budget.From(ctx)
	if keeps {
		r.memory = memory
		return budget.Lend(ctx, memory)
	}
	r.borrowed = memory.Part()
	r.memory = r.borrowed
	return ctx
}

// read runs a statement that returns rows. If they pass the budget it is cancelled, since every driver for a server
// would otherwise read the rest of them before it closes the result.
func (r *Run) read(ctx context.Context, request *engine.Request, consumer scan.Consumer) error {
	// Cancelling would close a transaction's connection, or undo a write.
	if r.memory == nil || request.Writes || r.engine.Tx(ctx) != nil {
		return r.engine.Query(ctx, request, consumer)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	watched := &cancelOverBudget{consumer: consumer, cancel: cancel}
	err := r.engine.Query(ctx, request, watched)
	if watched.exceeded {
		return budget.ErrExceeded
	}
	return err
}

type cancelOverBudget struct {
	consumer scan.Consumer
	cancel   context.CancelFunc
	exceeded bool
}

func (c *cancelOverBudget) Consume(ctx context.Context, rows scan.Rows) (int, error) {
	count, err := c.consumer.Consume(ctx, rows)
	if !errors.Is(err, budget.ErrExceeded) {
		return count, err
	}
	c.exceeded = true
	c.cancel()
	return count, scan.ErrStopped
}

const (
	// batchShare is the divisor that gives a batch its share of the budget. The rest is for what the caller makes of a row.
	batchShare = 4
	// batchShrink divides the size of a batch that did not fit.
	batchShrink = 8
)

// batcher fits the batches of a stream to its run's budget. Without a budget, they all have streamBatch rows.
type batcher struct {
	run   *Run
	whole *budget.Budget
	size  int // of the next batch
}

// newBatcher takes over the run's budget. The caller ends with close.
func (r *Run) newBatcher() batcher { return batcher{run: r, whole: r.memory, size: streamBatch} }

// next drops the last batch, and calls read for the next, of at most that many rows. While the rows do not fit, it calls
// read again for fewer. It returns how many it asked for in the end.
func (b *batcher) next(most int, read func(size int) error) (int, error) {
	for {
		b.close()
		size, share := min(b.size, most), b.whole.Left()/batchShare
		if size > 1 {
			b.run.memory = b.whole.PartOf(share)
		} else {
			b.run.memory = b.whole.Part()
		}
		b.run.loaded = 0
		err := read(size)
		if size > 1 && errors.Is(err, budget.ErrExceeded) {
			b.size = max(1, size/batchShrink)
			continue
		}
		if twiceWouldFit := b.run.memory.Held() < share/3; twiceWouldFit {
			b.size = min(2*b.size, streamBatch)
		}
		return size, err
	}
}

// close refunds the last batch.
func (b *batcher) close() {
	if b.run.memory != b.whole {
		b.run.memory.RefundAll()
		b.run.memory = b.whole
	}
}
