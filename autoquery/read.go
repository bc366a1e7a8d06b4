package autoquery

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// page is the result of a read.
type page struct {
	rows   rows
	offset int
	total  *int64
	meta   map[string]string
	next   string
}

// reading runs a read's statements, in a read-only transaction if the request holds SQL.
func (p *plan) reading(run func(context.Context) error) error {
	return p.timed(func(ctx context.Context) error {
		if p.raw == nil {
			return run(ctx)
		}
		if err := p.endpoint.checkUnrestricted(ctx, p.session); err != nil {
			return err
		}
		err := p.session.InTx(ctx, run, session.ReadOnly())
		if err != nil && ctx.Err() == nil && p.endpoint.explain(ctx, err).Status == http.StatusInternalServerError {
			return errors.Join(badRequest("InvalidQuery", "the database refused the raw SQL"), err)
		}
		return err
	})
}

func (p *plan) run() (*page, error) {
	result := &page{offset: treeOf(p.query).Skip}
	err := p.reading(func(ctx context.Context) error {
		if err := p.fetch(ctx, result); err != nil {
			return err
		}
		if p.key != nil && result.rows.len == 0 && p.take > 0 {
			return errNoRow
		}
		if len(p.aggregates)+len(p.tops)+len(p.calls) > 0 {
			result.meta = map[string]string{}
		}
		if err := p.summarize(ctx, result); err != nil {
			return err
		}
		for _, t := range p.tops {
			var err error
			if result.meta[t.key], err = p.countTop(ctx, t); err != nil {
				return err
			}
		}
		return nil
	})
	for i := 0; err == nil && i < len(p.calls); i++ {
		err = p.endpoint.metaHooks[i].add(&p.Request, p.calls[i], result.meta)
	}
	return result, err
}

// fetch reads the page's rows, and finds whether more follow.
func (p *plan) fetch(ctx context.Context, result *page) (err error) {
	q, results, limit := p.query, p.endpoint.results, p.endpoint.limits.Rows
	built := treeOf(q)
	if !built.HasTake || built.Take > limit { // one more row than the limit shows that it is passed
		q = q.Take(limit + 1)
		built = treeOf(q)
	}
	if built.Take == 0 {
		result.rows = results.none()
		return nil
	}
	if len(built.Includes) > 0 {
		q = q.WithRowLimit(limit)
	}
	err = fault.ErrNoKeyset
	if p.keysetShowsNothing(built) {
		var cursor string
		if p.cursor != "" {
			q, result.offset = q.Skip(0), 0
		}
		if result.rows, cursor, err = results.page(ctx, q, p.cursor); cursor != "" {
			result.next = p.link("cursor", cursor)
		}
	}
	if errors.Is(err, fault.ErrNoKeyset) && p.cursor == "" {
		if result.rows, err = results.get(ctx, q.Take(built.Take+1)); result.rows.len > built.Take {
			result.rows.len, result.next = built.Take, p.link("skip", strconv.Itoa(built.Skip+built.Take))
		}
	}
	if errors.Is(err, fault.ErrNoKeyset) || errors.Is(err, fault.ErrBadCursor) {
		return problems{{Code: codeInvalid, Field: "cursor", Message: badCursor}}.err()
	}
	if p.total && p.cursor == "" && result.next == "" && (result.rows.len > 0 || built.Skip == 0) {
		result.total = new(int64(built.Skip + result.rows.len)) // the last page tells the total
	}
	return err
}

// keysetShowsNothing reports whether a cursor would hold only what the caller can see anyway. A cursor has the last
// row's sort values in it, and a forged one compares them with values of the sender's choice.
func (p *plan) keysetShowsNothing(q *tree.Select) bool {
	e := p.endpoint
	repeats := len(q.Joins) > len(e.joined) || slices.ContainsFunc(e.from[1:], func(t *table) bool { return !t.single })
	switch {
	case p.random, p.raw != nil, q.NoTieBreak, len(q.Group) > 0, q.Having != nil:
		return false
	case q.Distinct && (!p.distinct || len(q.Columns) != len(p.selection.columns(true))):
		return false
	case !q.Distinct && (repeats || len(p.root.view.keys) == 0):
		return false
	}
	return !slices.ContainsFunc(q.Order, func(key *tree.Node) bool {
		if key.Op == tree.Sort {
			key = key.Left
		}
		return !slices.ContainsFunc(p.order, func(own sortKey) bool { return tree.Column(own.expr) == key }) && !p.isVisibleColumn(key)
	})
}

// isVisibleColumn reports whether a hook's sort key is a plain column that the result shows.
func (p *plan) isVisibleColumn(n *tree.Node) bool {
	var c *model.Column
	switch m := p.endpoint.model; {
	case n.Op == tree.Field && n.Ref.Root == m.Type && n.Ref.Alias == "" && len(n.Ref.Path) == 0:
		c = m.ColumnAt(n.Ref.Index)
	case n.Op == tree.Name && len(treeOf(p.query).Columns) == len(p.selection.columns(p.selectsByName())):
		c = m.Column(n.Text)
	}
	return c != nil && slices.ContainsFunc(p.root.view.fields, func(f *field) bool { return f.column == c && f.table == p.endpoint.from[0] })
}
