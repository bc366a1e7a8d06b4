package autoquery

import (
	"context"
	"errors"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// chain is a query whose result type is set aside, so that nothing but rowsOf has to be generic.
type chain = fluent.Query[fluent.Row]

func engineOf(s *session.Session) *engine.Engine { return (*engine.Engine)(s) }

func exprOf(n *tree.Node) fluent.Expr[any] { return fluent.ColOf[any](tree.Hold(n)) }

// treeOf shows what hooks have made of a chain.
func treeOf(q chain) *tree.Select { return run.Chain(q).Tree() }

// matching returns the chain's tables and conditions alone.
func matching(q chain) chain {
	matched, t := run.Chain(q).Fork()
	t.Order, t.Columns, t.Includes = nil, nil, nil
	t.Skip, t.Take, t.HasTake = 0, 0, false
	t.Distinct = false
	return chain(matched)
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
