package property

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
)

func checkProjection(ctx context.Context, g *generator) error {
	pr := g.projection(nil)
	if g.oneIn(3) {
		pr = pr.wrapped(g).filtered(g)
	}
	check := pick(g.dice, checkRowsOf, checkRowsOf, checkPagesOf, checkFoldOf)
	if err := check(ctx, g, &pr); err != nil {
		return fmt.Errorf("%s\n%w", pr.spelt, err)
	}
	return nil
}

func rowsFrom(got []fluent.Row) (rows []*row) {
	for _, r := range got {
		rows = append(rows, &row{cells: r.Values()})
	}
	return rows
}

func lines(rows []*row, isOrdered bool) string {
	var all []string
	for _, r := range rows {
		all = append(all, cellsOf(r))
	}
	if !isOrdered {
		slices.Sort(all)
	}
	return strings.Join(all, "\n")
}

func checkRowsOf(ctx context.Context, g *generator, pr *projection) error {
	want := lines(pr.rows, pr.isOrdered)
	if g.oneIn(4) {
		var got []fluent.Row
		for r, err := range pr.sql.Stream(ctx) {
			if err != nil {
				return err
			}
			got = append(got, r)
		}
		return agree("Stream", want, lines(rowsFrom(got), pr.isOrdered), nil)
	}
	for range g.runs() {
		got, err := pr.sql.Get(ctx)
		if err := agree("Get", want, lines(rowsFrom(got), pr.isOrdered), err); err != nil {
			return err
		}
	}
	return nil
}

// checkPages follows the cursors of an order with ties. However Sesame breaks those, each row must come once.
func checkPagesOf(ctx context.Context, g *generator, pr *projection) error {
	if pr.isOrdered {
		*pr = pr.wrapped(g)
	}
	p := pr.plan()
	q := orderBy(g, pr.sql, p, g.read(pick(g.dice, pr.table.outputs...))).Take(1 + len(pr.rows)/3)
	pr.spelt = p.spelt
	var got []*row
	for number, cursor := 1, ""; number <= 4 && (number == 1 || cursor != ""); number++ {
		page, err := q.Page(ctx, cursor)
		if errors.Is(err, fluent.ErrNoKeyset) && strings.Contains(pr.spelt, "UnionAll") { // the manual asks for the keys there
			return checkRowsOf(ctx, g, pr)
		}
		if err != nil {
			return fmt.Errorf("Page %d: %w", number, err)
		}
		got, cursor = append(got, rowsFrom(page.Items)...), page.Next
	}
	if err := agree("the pages", lines(pr.rows, false), lines(got, false), nil); err != nil {
		return err
	}
	isSorted := slices.IsSortedFunc(got, func(a, b *row) int { return compareBy(p.order, a, b, nil) })
	return agree("the pages are in order:\n"+lines(got, true), true, isSorted, nil)
}

func checkFoldOf(ctx context.Context, g *generator, pr *projection) error {
	if pr.isPaged { // Count would ignore the page
		*pr = pr.wrapped(g)
	}
	count, err := pr.sql.Count(ctx)
	*pr = pr.wrapped(g)
	a := g.aggregate(scope{table: pr.table})
	got, aggregateErr := pr.sql.Aggregate(ctx, a.sql)
	return errors.Join(agree("Count", int64(len(pr.rows)), count, err),
		agree(a.spelt, cellsOf(&row{cells: []any{a.fold(pr.rows)}}), cellsOf(&row{cells: got.Values()}), aggregateErr))
}
