package autoquery

import (
	"context"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/session"
)

// writer runs a planned write on a database, in one transaction. It returns data, and writes no response.
type writer struct {
	endpoint *endpoint
	request  *Request
	plan     *plan.Write
	session  *session.Session
	changes  []change
	// response is charged for the response, and rows for what the current change reads.
	response, rows *budget.Budget
}

// change is one item of a write, with the Request that the application's functions get for it.
type change struct {
	*plan.Change
	request Request
}

// written is the result of a write.
type written struct {
	json render.Content // the response's body
	last render.Outcome // of the last change
}

// newWriter picks the session, by the first item's Args.
func (e *endpoint) newWriter(request *Request, write *plan.Write, memory *budget.Budget) (*writer, error) {
	request.queryArgs = write.QueryArgs
	changes := make([]change, len(write.Changes))
	for i := range changes {
		c := change{Change: &write.Changes[i], request: *request}
		if c.Args != nil {
			c.request.Args = c.Args
		}
		changes[i] = c
	}
	if len(changes) > 0 {
		request.Args = changes[0].request.Args
	}
	s, err := e.sessionFor(request)
	if err != nil {
		return nil, err
	}
	return &writer{
		endpoint: e, request: request, plan: write, session: s, changes: changes, response: memory.Part(), rows: memory.Part(),
	}, nil
}

// writeAttempts allows for MySQL, where two saves of one new key can deadlock.
const writeAttempts = 3

// run makes all the changes, or none.
func (w *writer) run() (result written, err error) {
	ctx, cancel := context.WithTimeout(w.request.Context(), w.endpoint.limits().Timeout)
	defer cancel()
	applied := false
	err = w.session.InTx(ctx, func(ctx context.Context) (err error) {
		result, err = w.applyAll(ctx)
		applied = err == nil
		return err
	}, session.Retry(writeAttempts))
	if err != nil && applied {
		err = w.explainCommit(ctx, err)
	}
	return result, withContextCause(ctx, w.withFields(err))
}

// applyAll encodes each outcome inside the transaction, so that a row which cannot be encoded is not committed either.
func (w *writer) applyAll(ctx context.Context) (written, error) {
	w.response.RefundAll() // of an earlier attempt
	encoder, keys := w.endpoint.encoder(w.response, w.plan.DropZeros), w.keyFields()
	inTransaction := w.request.HTTP.WithContext(ctx) // so that a hook's own queries join it
	ctx = budget.Keep(ctx, w.rows)
	var result written
	var json []byte
	encoder.Begin()
	if w.plan.Batch {
		json = append(json, '[')
	}
	for i := range w.changes {
		w.rows.RefundAll()
		c := &w.changes[i]
		c.request.HTTP = inTransaction
		outcome, err := w.apply(ctx, c)
		if err != nil {
			return written{}, w.plan.ItemError(i, err)
		}
		if i > 0 {
			json = append(json, ',')
		}
		json = encoder.Outcome(json, keys, outcome)
		if encoder.Err != nil {
			return written{}, w.plan.ItemError(i, encoder.Err)
		}
		result.last = outcome
	}
	if w.plan.Batch {
		json = append(json, ']')
	}
	result.json = encoder.End(json)
	return result, encoder.Err
}

func (w *writer) keyFields() (keys []render.KeyField) {
	for _, f := range w.plan.Root.View.Keys {
		keys = append(keys, render.KeyField{Name: f.Name, Field: f.Out})
	}
	return keys
}
