package autoquery

import (
	"context"
	"errors"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

type chain = plan.Chain

func engineOf(s *session.Session) *engine.Engine { return (*engine.Engine)(s) }

// treeOf returns a chain's tree, to see what hooks have made of it. Nothing may change the tree.
func treeOf(q chain) *tree.Select { return run.Chain(q).Tree() }

// matching returns the chain's tables and conditions alone.
func matching(q chain) chain {
	matched, t := run.Chain(q).Fork()
	t.Order, t.Columns, t.Includes = nil, nil, nil
	t.Skip, t.Take, t.HasTake = 0, 0, false
	t.Distinct, t.HasSelect = false, false
	return chain(matched)
}

func withoutFilters(q chain, s *session.Session) chain {
	for _, f := range engineOf(s).RuleSet().Filters {
		q = q.WithoutFilter(f.Name)
	}
	return q
}

// checkUnrestricted refuses a session in which one of the tables has rows that raw SQL must not see.
func checkUnrestricted(ctx context.Context, s *session.Session, tables []*view.Table) error {
	if engineOf(s).RuleSet().HasPolicy() {
		return errors.New("RawSQL could get around the session's policies")
	}
	for _, t := range tables {
		rules, err := engineOf(s).CompleteRules(ctx, t.Model)
		if err != nil {
			return err
		}
		if rules.SoftDelete != nil || len(rules.Filters) > 0 {
			return errors.New("RawSQL could get around the global filter or soft delete of " + t.Model.Name)
		}
	}
	return nil
}
