package autoquery

import (
	"context"
	"net/http"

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
	keys     []render.KeyField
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
	shared := *request
	if len(write.Changes) > 0 && write.Changes[0].Args != nil {
		request.Args = write.Changes[0].Args
	}
	s, err := e.sessionFor(request)
	if err != nil {
		return nil, err
	}
	return &writer{
		endpoint: e, request: &shared, plan: write, session: s, keys: keyFields(write), response: memory.Part(), rows: memory.Part(),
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
		err = w.withFields(w.explainCommit(ctx, err))
	}
	return result, withContextCause(ctx, err)
}

// applyAll encodes each outcome inside the transaction, so that a row which cannot be encoded is not committed either.
func (w *writer) applyAll(ctx context.Context) (written, error) {
	w.response.RefundAll() // of an earlier attempt
	encoder := w.endpoint.encoder(w.response, w.plan.DropZeros)
	inTransaction := w.request.HTTP.WithContext(ctx) // so that a hook's own queries join it
	ctx = budget.Keep(ctx, w.rows)
	var result written
	var json []byte
	encoder.Begin()
	if w.plan.Batch {
		json = append(json, '[')
	}
	index := 0
	for planned, err := range w.plan.All() {
		w.rows.RefundAll()
		var outcome render.Outcome
		if err == nil {
			outcome, err = w.apply(ctx, w.newChange(planned, inTransaction))
		}
		if err == nil {
			json = w.appendOutcome(json, &encoder, index, outcome)
			err = encoder.Err
		}
		if err != nil {
			return written{}, w.plan.ItemError(index, planned, withContextCause(ctx, w.withFields(err)))
		}
		result.last = outcome
		index++
	}
	if w.plan.Batch {
		json = append(json, ']')
	}
	result.json = encoder.End(json)
	return result, encoder.Err
}

func (w *writer) newChange(planned *plan.Change, r *http.Request) *change {
	c := &change{Change: planned, request: *w.request}
	c.request.HTTP = r
	if c.Args != nil {
		c.request.Args = c.Args
	}
	return c
}

func (w *writer) appendOutcome(json []byte, encoder *render.Encoder, index int, o render.Outcome) []byte {
	if index > 0 {
		json = append(json, ',')
	}
	if w.plan.IsImport() { // the response must stay small for any number of rows
		o.Shape = nil
	}
	return encoder.Outcome(json, w.keys, o)
}

func keyFields(write *plan.Write) (keys []render.KeyField) {
	for _, f := range write.Root.View.Keys {
		keys = append(keys, render.KeyField{Name: f.Name, Field: f.Out})
	}
	return keys
}
