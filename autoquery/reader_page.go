package autoquery

import (
	"context"
	"errors"
	"net/http"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/run"
)

const staleCursor = "the rows at the cursor have changed, so its place is lost; start again from the first page"

var errStaleCursor = &Error{
	Status: http.StatusConflict, Code: "StaleCursor", Message: staleCursor,
	Fields: []FieldError{{Code: "StaleCursor", Field: "cursor", Message: staleCursor}},
}

// readRows sets the page's rows and the link to the next page.
// It also sets the total where that needs no round trip of its own, as on the last page.
func (r *reader) readRows(ctx context.Context, result *render.Page) error {
	q := r.boundedQuery()
	built := treeOf(q)
	if built.Take == 0 {
		result.Rows = r.results.none()
		return nil
	}
	var total *run.Total
	if r.plan.Total {
		total = new(run.Total)
	}
	err := r.readByCursor(ctx, q, result, total)
	if errors.Is(err, fault.ErrNoKeyset) && r.plan.Cursor == "" {
		err = r.readByOffset(ctx, q, result, total)
	}
	if errors.Is(err, fault.ErrStaleCursor) {
		return errStaleCursor
	}
	if errors.Is(err, fault.ErrNoKeyset) || errors.Is(err, fault.ErrBadCursor) {
		return errorOfProblems(plan.Problems{{Field: "cursor", Err: errors.New(badCursor)}})
	}
	if err != nil {
		return err
	}
	// An empty page may lie anywhere past the end, and a cursor does not say how many rows came before.
	isLastPage := result.Next == "" && (result.Rows.Len > 0 || built.Skip == 0)
	switch {
	case total == nil:
	case total.IsKnown:
		result.Total = &total.Rows
	case isLastPage && r.plan.Cursor == "":
		result.Total = new(int64(built.Skip + result.Rows.Len))
	}
	return nil
}

// boundedQuery keeps the chain to the limit on rows, whatever hooks have done to it.
// It allows one row more, so that a result which passes the limit is an error and is not cut short.
func (r *reader) boundedQuery() chain {
	q, built, limit := r.query, treeOf(r.query), r.endpoint.limits().Rows
	if !built.HasTake || built.Take > limit {
		q = q.Take(limit + 1)
	}
	if len(built.Includes) > 0 {
		q = q.WithRowLimit(limit)
	}
	return q
}

// readByCursor returns fault.ErrNoKeyset if the chain cannot be paged by cursor, or must not be.
func (r *reader) readByCursor(ctx context.Context, q chain, result *render.Page, total *run.Total) error {
	if !r.plan.AllowsCursor(treeOf(q)) {
		return fault.ErrNoKeyset
	}
	if r.plan.Cursor != "" {
		q = q.Skip(0)
		result.Offset = 0
	}
	found, cursor, err := run.Chain(q).Page(ctx, r.results.into, r.plan.Cursor, total)
	if err != nil {
		return err
	}
	result.Rows = found
	if cursor != "" {
		result.Next = r.link("cursor", cursor)
	}
	return nil
}

// readByOffset asks for one row more than the page holds, to find whether another page follows.
func (r *reader) readByOffset(ctx context.Context, q chain, result *render.Page, total *run.Total) error {
	built := treeOf(q)
	found, err := run.Chain(q.Take(built.Take+1)).GetCounting(ctx, r.results.into, total)
	if err != nil {
		return err
	}
	if found.Len > built.Take {
		found.Len = built.Take
		result.Next = r.linkAtOffset(built.Skip + built.Take)
	}
	result.Rows = found
	return nil
}

func (r *reader) linkAtOffset(offset int) string { return r.link("skip", strconv.Itoa(offset)) }

// link returns the request's own URL, with one argument in place of its skip and cursor.
func (r *reader) link(name, position string) string {
	return route.ClientPath(r.request.HTTP, r.base) + "?" + r.plan.NextQuery(parse.Pair{Name: name, Value: position}, r.endpoint.limits())
}
