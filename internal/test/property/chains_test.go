package property

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestChainsAgreeWithMemory(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		newWorld(t, db).eachCase(t, 200, func(ctx context.Context, g *generator) error {
			g.nests = pick(g.dice, 0, 0, 0, 1, 2, 4)
			if g.oneIn(3) {
				return checkProjection(ctx, g)
			}
			return g.anyModel().check(ctx, g)
		})
	})
}

// model holds the calls that need a table's struct as a type parameter.
type model interface {
	check(context.Context, *generator) error
	source(*generator) source[fluent.Row]
}

type modelFor[T any] struct{ table *table }

func (g *generator) anyModel() model {
	person := modelFor[Person]{tables["person"]}
	return pick[model](g.dice, modelFor[Team]{tables["team"]}, modelFor[Post]{tables["post"]}, modelFor[Tag]{tables["tag"]}, person, person)
}

func (m modelFor[T]) source(g *generator) source[fluent.Row] {
	from := drawSource[T](g, m.table)
	return source[fluent.Row]{fluent.As[fluent.Row](from.sql), from.sourceRows}
}

func (m modelFor[T]) check(ctx context.Context, g *generator) error {
	from := drawSource[T](g, m.table)
	p := from.plan()
	if from.spelt != m.table.name {
		p.candidates = from.rows(live)
	}
	q := narrow(g, from.sql, p, 3)
	if g.oneIn(4) {
		earlier, more := p.where, g.conditions(scope{table: p.table}, 2, 1+g.IntN(2))
		q = q.OrWhere(more.each...)
		p.where = more.all
		if earlier != nil {
			p.where = func(a at) truth { return max(earlier(a), more.all(a)) }
		}
		p.note(".OrWhere(%s)", more.spelt)
	}
	q = arrangeFully(g, q, p)
	matching := p.matching(from.rows(p.visibility))
	var err error
	switch choice := g.IntN(12); {
	case choice < 3:
		err = checkFold(ctx, g, p, q, matching)
	case choice == 3 && p.isOrdered() && g.mayNest(): // the columns and the includes carry over
		q = fluent.FromQuery(shape(g, q, p, 2))
		matching = p.window(matching)
		p.skip, p.take = 0, unlimited
		p.spelt = "FromQuery(" + p.spelt + ")"
		err = checkRows(ctx, g, p, cut(g, q, p), matching)
	default:
		err = checkRows(ctx, g, p, shape(g, q, p, 3), matching)
	}
	if err != nil {
		return fmt.Errorf("%s\n%w", p.spelt, err)
	}
	return nil
}

func checkRows[T any](ctx context.Context, g *generator, p *plan, q fluent.Query[T], matching []*row) error {
	same := func(what string, want []*row, got []T, err error) error {
		return agree(what, string(g.expected(nil, p, want)), string(p.actual(nil, reflect.ValueOf(got))), err)
	}
	want, terminal := p.window(matching), g.IntN(8)
	switch {
	case terminal == 0:
		first, err := q.First(ctx)
		if len(want) == 0 {
			return agree(fmt.Sprintf("First is sql.ErrNoRows, and not %v", err), true, errors.Is(err, sql.ErrNoRows), nil)
		}
		return same("First", want[:1], []T{first}, err)
	case terminal <= 3 && p.take > 0:
		rest, cursor := matching[min(p.skip, len(matching)):], ""
		for number := 1; number <= 3 && (number == 1 || cursor != ""); number++ {
			page, err := q.Page(ctx, cursor)
			size := min(p.take, len(rest))
			what := fmt.Sprint("Page ", number)
			if err := errors.Join(same(what, rest[:size], page.Items, err), agree(what+" has a next", size < len(rest), page.Next != "", nil)); err != nil {
				return err
			}
			rest, cursor = rest[size:], page.Next
		}
		return nil
	}
	if !p.isOrdered() {
		q = q.OrderBy("ID")
	}
	switch terminal {
	case 4:
		got, total, err := q.GetWithTotal(ctx)
		return errors.Join(same("GetWithTotal", want, got, err), agree("the total", int64(len(matching)), total, nil))
	case 5:
		var got []T
		for item, err := range q.Stream(ctx) {
			if err != nil {
				return err
			}
			got = append(got, item)
		}
		return same("Stream", want, got, nil)
	}
	for range g.runs() {
		got, err := q.Get(ctx)
		if err := same("Get", want, got, err); err != nil {
			return err
		}
	}
	return nil
}

func checkFold[T any](ctx context.Context, g *generator, p *plan, q fluent.Query[T], matching []*row) error {
	e := g.expression(scope{table: p.table}, 1)
	var values []any
	for _, r := range matching {
		if v := e.of(at{row: r}); v != nil {
			values = append(values, v)
		}
	}
	slices.SortFunc(values, compare)
	switch g.IntN(3) {
	case 0:
		count, err := q.Count(ctx)
		return agree("Count", int64(len(matching)), count, err)
	case 1:
		exists, err := q.Exists(ctx)
		return agree("Exists", len(p.window(matching)) > 0, exists, err)
	}
	var least, greatest any
	if len(values) > 0 {
		least, greatest = values[0], values[len(values)-1]
	}
	want := []any{least, greatest, int64(len(values)), int64(len(slices.CompactFunc(values, func(a, b any) bool { return compare(a, b) == 0 })))}
	got, err := q.Aggregate(ctx, e.sql.Min(), e.sql.Max(), e.sql.Count(), e.sql.Distinct().Count())
	equal := slices.EqualFunc(want, got.Values(), func(a, b any) bool {
		return reflect.TypeOf(a) == reflect.TypeOf(b) && (a == nil || compare(a, b) == 0)
	})
	return agree(fmt.Sprintf("Min, Max, Count and distinct Count of %s are %s, and not %s", e.spelt, show(want...), show(got.Values()...)), true, equal, err)
}
