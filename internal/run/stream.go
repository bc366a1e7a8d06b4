package run

import (
	"context"
	"errors"
	"reflect"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/scan"
)

const (
	streamBatch = 2000
	// drainedRows is how far a stream that is left early reads on, to keep its connection, before it cancels the statement.
	drainedRows = 1000
)

// Stream passes each row to yield until that returns false. The row is valid only during the call.
//
// One open result is cheapest, but it holds a connection. Where anything else needs one meanwhile (includes, a
// transaction, a pool of one), waiting for it could deadlock, so the rows come in keyset batches instead.
func (r *Run) Stream(into reflect.Type, yield func(mem.Ptr) bool) error {
	r.use(forRead)
	if r.env.Cached {
		return fault.Invalid("Stream cannot be combined with Cached")
	}
	if err := r.checkRead(); err != nil {
		return err
	}
	if r.needsConnectionMeanwhile() {
		if started, err := r.streamBatches(into, yield); started || !errors.Is(err, fault.ErrNoKeyset) {
			return err
		}
	}
	read, err := r.compileSelect(r.query, compile.Options{Into: into})
	if err != nil {
		return err
	}
	if len(read.Includes) == 0 {
		return r.streamRows(&engine.Request{Statement: read.Statement}, rowStream{plan: read.Plan, yield: yield, memory: r.memory.Part()}.next)
	}
	return r.streamBuffered(read, yield)
}

func (r *Run) needsConnectionMeanwhile() bool {
	ctx := r.env.Context
	return len(r.query.Includes) > 0 || r.engine.Tx(ctx) != nil || r.engine.OpenResultBlocks(ctx)
}

// streamBatches also reports whether a row has been passed on.
func (r *Run) streamBatches(into reflect.Type, yield func(mem.Ptr) bool) (started bool, err error) {
	var position *compile.Position
	left := r.query.Take
	batches := r.newBatcher()
	defer batches.close()
	for {
		most := streamBatch
		if r.query.HasTake {
			most = min(most, left)
		}
		if r.query.RowLimit > 0 {
			most = min(most, r.query.RowLimit)
		}
		var batch *scan.Result
		var next *boundary
		size, err := batches.next(most, func(size int) (err error) {
			batch, next, err = r.page(into, position, size)
			return err
		})
		if err != nil {
			return started, err
		}
		for i := range batch.Len() {
			if !yield(batch.Row(i)) {
				return true, nil
			}
		}
		left -= size
		if next == nil || r.query.HasTake && left == 0 {
			return true, nil
		}
		position = &next.last
		started = true
	}
}

// streamBuffered is for includes on rows that have no keyset. It holds all the root rows, and one batch of children.
func (r *Run) streamBuffered(read compile.Read, yield func(mem.Ptr) bool) error {
	all := &scan.Result{Plan: read.Plan}
	if err := r.fetchUnlimited(&read.Statement, all); err != nil {
		return err
	}
	batches := r.newBatcher()
	defer batches.close()
	for start := 0; start < all.Len(); {
		size, err := batches.next(all.Len()-start, func(size int) error { return r.load(span{all, start, size}, read.Includes) })
		if err != nil {
			return err
		}
		batch := span{all, start, size}
		start += size
		for i := range batch.Len() {
			if err := read.Plan.AfterRow(r.env.Context, batch.Row(i)); err != nil || !yield(batch.Row(i)) {
				return err
			}
			batch.Row(i).Value(read.Plan.Type).SetZero()
		}
	}
	return nil
}

type span struct {
	result        *scan.Result
	start, length int
}

func (s span) Len() int          { return s.length }
func (s span) Row(i int) mem.Ptr { return s.result.Row(s.start + i) }
func (s span) Keys(i int) []any  { return s.result.Keys(s.start + i) }

// rowLoop reads rows until they end or it has had enough, which it reports as stopped.
type rowLoop func(ctx context.Context, rows scan.Rows) (count int, stopped bool, err error)

type stoppable struct {
	loop    rowLoop
	cancel  context.CancelFunc // nil where the statement must be read to its end
	stopped bool
}

func (s *stoppable) Consume(ctx context.Context, rows scan.Rows) (count int, err error) {
	count, s.stopped, err = s.loop(ctx, rows)
	if !s.stopped || s.cancel == nil {
		return count, err
	}
	for range drainedRows {
		if !rows.Next() {
			return count, scan.ErrStopped
		}
	}
	s.cancel()
	return count, scan.ErrStopped
}

// streamRows runs a statement whose rows go to the caller's code as they arrive.
func (r *Run) streamRows(request *engine.Request, loop rowLoop) error {
	ctx, consumer := r.env.Context, &stoppable{loop: loop}
	// Cancelling would close a transaction's connection, or undo a write.
	if r.engine.Tx(ctx) == nil && !request.Writes {
		ctx, consumer.cancel = context.WithCancel(ctx)
		defer consumer.cancel()
	}
	request.Streams = true
	request.Replica = r.replica
	err := r.read(ctx, request, consumer)
	if consumer.stopped {
		return nil // nobody is listening any more
	}
	return err
}

type rowStream struct {
	plan   *scan.Plan
	yield  func(mem.Ptr) bool
	memory *budget.Budget // holds one row at a time; may be nil
}

func (s rowStream) next(ctx context.Context, rows scan.Rows) (count int, stopped bool, err error) {
	reader, err := scan.NewReader(s.plan, rows)
	if err != nil {
		return 0, false, err
	}
	defer reader.Release()
	reader.Memory = s.memory
	defer s.memory.RefundAll()
	held := reflect.New(s.plan.Type)
	row := mem.Target(held)
	for rows.Next() {
		held.Elem().SetZero()
		s.memory.RefundAll()
		count++
		err = reader.Scan(ctx, rows, row)
		if err == nil {
			err = s.plan.AfterRow(ctx, row)
		}
		if err != nil {
			return count, false, err
		}
		if !s.yield(row) {
			return count, true, nil
		}
	}
	return count, false, nil
}
