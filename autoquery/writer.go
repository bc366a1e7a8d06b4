package autoquery

import (
	"context"
	"math"
	"net/http"
	"time"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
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
	related  map[*view.Relation]*relatedEndpoint // for each relation that the changes write
	refusals saveRefusals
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
	ctx, cancel := context.WithTimeout(w.request.Context(), w.timeout())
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

// rowsPerTimeout is how many rows of an import share one Timeout, so that a higher BatchItems is all that a large one needs.
const rowsPerTimeout = 10_000

func (w *writer) timeout() time.Duration {
	limit := w.endpoint.limits().Timeout
	if !w.plan.IsImport() {
		return limit
	}
	parts := int64(1 + max(0, w.plan.Items-1)/rowsPerTimeout)
	return time.Duration(min(int64(limit), math.MaxInt64/parts) * parts)
}

func (w *writer) newChange(planned *plan.Change, r *http.Request) *change {
	c := &change{Change: planned, request: *w.request}
	c.request.HTTP = r
	if c.Args != nil {
		c.request.Args = c.Args
	}
	return c
}
