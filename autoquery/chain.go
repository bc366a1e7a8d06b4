package autoquery

import (
	"context"
	"errors"
	"reflect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// chain is a query whose result type is set aside, so that nothing but rowsOf has to be generic.
type chain = fluent.Query[fluent.Row]

func engineOf(s *session.Session) *engine.Engine { return (*engine.Engine)(s) }

func exprOf(n *tree.Node) fluent.Expr[any] { return fluent.ColOf[any](tree.Hold(n)) }

// treeOf shows what hooks have made of a chain. A subquery's node is the one place where a chain gives its tree away.
func treeOf(q chain) *tree.Select { return tree.NodeOf(fluent.Exists(q)).Query }

// matching returns the chain's tables and conditions alone.
func matching(q chain) chain {
	q = q.Skip(0) // a step gives the chain a tree that nothing else has yet
	t := treeOf(q)
	t.Order, t.Columns, t.Includes, t.Take, t.HasTake, t.Distinct = nil, nil, nil, 0, false, false
	return q
}

func withoutFilters(q chain, s *session.Session) chain {
	for _, f := range engineOf(s).RuleSet().Filters {
		q = q.WithoutFilter(f.Name)
	}
	return q
}

// checkUnrestricted refuses a session in which a table of the endpoint has rows that raw SQL must not see.
func (e *endpoint) checkUnrestricted(ctx context.Context, s *session.Session) error {
	for _, t := range e.from {
		rules, err := engineOf(s).RuleSet().Complete(ctx, t.model)
		if err != nil {
			return err
		}
		if rules.SoftDelete != nil || len(rules.Filters) > 0 {
			return errors.New("RawSQL could get around the global filter or soft delete of " + t.model.Name)
		}
	}
	return nil
}

// serverColumns returns the tenant columns and the soft-delete column, which no client writes.
func (e *endpoint) serverColumns() (columns []*model.Column, err error) {
	rules, err := engineOf(e.session).Rules(e.model)
	if err != nil {
		return nil, err
	}
	if rules.SoftDelete != nil {
		columns = append(columns, rules.SoftDelete)
	}
	for _, f := range rules.Filters {
		if f.Tenant != nil {
			columns = append(columns, f.Column)
		}
	}
	return columns, nil
}

// rows is a slice of any type.
type rows struct {
	slice any
	first mem.Ptr
	size  uintptr
	len   int
}

func rowsIn[R any](slice []R) rows {
	r := rows{slice: slice, size: reflect.TypeFor[R]().Size(), len: len(slice)}
	if r.len > 0 {
		r.first = mem.Of(&slice[0])
	}
	return r
}

func (r rows) at(i int) mem.Ptr { return r.first.Add(uintptr(i) * r.size) }

// rowType runs chains for rows of one type.
type rowType interface {
	none() rows
	check(ctx context.Context, q chain) error
	get(ctx context.Context, q chain) (rows, error)
	page(ctx context.Context, q chain, cursor string) (rows, string, error)
	stream(ctx context.Context, q chain, each func(mem.Ptr) error) error
	insert(ctx context.Context, q chain, row any) error
}

type rowsOf[R any] struct{}

func (rowsOf[R]) none() rows { return rowsIn([]R{}) }

func (rowsOf[R]) check(ctx context.Context, q chain) error {
	_, _, err := fluent.As[R](q).ToSQL(ctx)
	return err
}

func (rowsOf[R]) get(ctx context.Context, q chain) (rows, error) {
	all, err := fluent.As[R](q).Get(ctx)
	return rowsIn(all), err
}

func (rowsOf[R]) page(ctx context.Context, q chain, cursor string) (rows, string, error) {
	p, err := fluent.As[R](q).Page(ctx, cursor)
	return rowsIn(p.Items), p.Next, err
}

func (rowsOf[R]) stream(ctx context.Context, q chain, each func(mem.Ptr) error) error {
	held := new(R)
	for row, err := range fluent.As[R](q).Stream(ctx) {
		if *held = row; err == nil {
			err = each(mem.Of(held))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (rowsOf[R]) insert(ctx context.Context, q chain, row any) error {
	return fluent.As[R](q).Insert(ctx, row.(*R))
}
