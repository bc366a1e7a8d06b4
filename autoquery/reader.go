package autoquery

import (
	"context"
	"errors"
	"net/http"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/session"
)

// reader runs a planned read on a database. It returns data, and writes no response.
type reader struct {
	endpoint *endpoint
	request  *Request
	base     string // the prefix that the API is mounted under, for links
	plan     *plan.Read
	session  *session.Session
	query    chain // the plan, as the hooks have changed it
	results  rowType
	memory   *budget.Budget // is charged for the rows and the meta
}

// newReader picks the session, and makes the read's chain. The request's Args are set before any hook sees it.
func (e *endpoint) newReader(request *Request, base string, read *plan.Read, memory *budget.Budget) (*reader, error) {
	if read.Args != nil {
		request.Args = read.Args
	}
	s, err := e.sessionFor(request)
	if err != nil {
		return nil, err
	}
	q := read.Apply(e.base(s))
	if e.cacheFor > 0 && read.Cacheable() && engineOf(s).Cache() != nil {
		q = q.Cached(e.cacheFor)
	}
	q, err = e.applyHooks(request, q)
	if err != nil {
		return nil, err
	}
	q = bound(q, read.InRoute)
	return &reader{endpoint: e, request: request, base: base, plan: read, session: s, query: q, results: e.results, memory: memory.Part()}, nil
}

// checkStrays refuses the values of the wrong type that none of the read's rows has.
func (r *reader) checkStrays() error {
	if len(r.plan.Strays) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(r.request.Context(), r.endpoint.limits().Timeout)
	defer cancel()
	return r.guard(ctx, func(ctx context.Context) error {
		for _, stray := range r.plan.Strays {
			found, err := matching(r.query).Where(stray.Cond).Exists(ctx)
			if err != nil {
				return err
			}
			if !found {
				return r.plan.StrayProblems()
			}
		}
		return nil
	})
}

// run reads one page with its total and its meta.
func (r *reader) run() (*render.Page, error) {
	ctx, cancel := context.WithTimeout(r.request.Context(), r.endpoint.limits().Timeout)
	defer cancel()
	r.memory.RefundAll() // a handler may run one page after another
	result := &render.Page{Offset: treeOf(r.query).Skip}
	if r.plan.HasMeta() {
		result.Meta = map[string]string{}
	}
	err := r.guard(ctx, func(ctx context.Context) error {
		if err := r.readRows(ctx, result); err != nil {
			return err
		}
		if r.plan.ByKey && result.Rows.Len == 0 && r.plan.Take > 0 {
			return errNoRow
		}
		if err := r.readAggregates(ctx, result); err != nil {
			return err
		}
		return r.readTops(ctx, result.Meta)
	})
	if err != nil {
		return nil, err
	}
	return result, r.runMetaHooks(result.Meta)
}

// stream passes each row to write. It asks for one more than the read takes, and returns a link if there is one.
func (r *reader) stream(ctx context.Context, write func(mem.Ptr) error) (next string, err error) {
	q, built := r.query.Cached(0), treeOf(r.query)
	if built.HasTake && built.Take > 0 {
		q = q.Take(built.Take + 1)
	}
	if len(built.Includes) > 0 {
		q = q.WithRowLimit(r.endpoint.limits().Rows)
	}
	written := 0
	err = r.guard(ctx, func(ctx context.Context) error {
		return r.results.stream(ctx, q, func(row mem.Ptr) error {
			if built.HasTake && written == built.Take {
				next = r.linkAtOffset(built.Skip + built.Take)
				return nil
			}
			if err := ctx.Err(); err != nil { // rows with includes come from memory, so no statement would notice
				return err
			}
			written++
			return write(row)
		})
	})
	return next, err
}

// guard runs a read's statements. If the request holds SQL, they run in a read-only transaction.
func (r *reader) guard(ctx context.Context, statements func(context.Context) error) error {
	ctx = budget.Keep(ctx, r.memory)
	if r.plan.HasRawSQL() {
		return withContextCause(ctx, r.guardRawSQL(ctx, statements))
	}
	return withContextCause(ctx, statements(ctx))
}

func (r *reader) guardRawSQL(ctx context.Context, statements func(context.Context) error) error {
	// Set-up has checked the endpoint's own session, but not one that was picked for this request.
	if err := checkUnrestricted(ctx, r.session, r.endpoint.spec.Tables); err != nil {
		return err
	}
	err := r.session.InTx(ctx, statements, session.ReadOnly())
	if err == nil || ctx.Err() != nil {
		return err
	}
	if r.endpoint.explain(ctx, err).Status == http.StatusInternalServerError { // most likely the client's SQL is at fault
		return errors.Join(refusal(http.StatusBadRequest, "InvalidQuery", "the database refused the raw SQL"), err)
	}
	return err
}
