package autoquery

import (
	"context"
	"errors"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine"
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
