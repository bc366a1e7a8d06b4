package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// appendPolicy appends what a policy asks of the rows that a statement takes from a table.
func (r *resolver) appendPolicy(conditions []*ir.Expr, t *table, f rules.Applied) []*ir.Expr {
	conditions = r.appendRule(conditions, t, f, tree.Read)
	switch t.action {
	case tree.Read:
		return conditions
	case tree.Mark:
		return r.appendRule(r.appendRule(conditions, t, f, tree.Update), t, f, tree.Delete)
	default:
		return r.appendRule(conditions, t, f, t.action)
	}
}

func (r *resolver) appendRule(conditions []*ir.Expr, t *table, f rules.Applied, action tree.Action) []*ir.Expr {
	condition := r.evaluateRule(f, action)
	if condition == nil {
		return conditions
	}
	outside := r.lifted
	r.lifted = append(slices.Clip(r.lifted), rules.PolicyName)
	conditions = append(conditions, r.filterCondition(t, f, condition))
	r.lifted = outside
	return conditions
}

// evaluateRule calls a policy's function for an action, once in a run. It returns nil if every row passes.
func (r *resolver) evaluateRule(f rules.Applied, action tree.Action) *tree.Node {
	rule := f.Policy.Rule(action)
	if rule == nil {
		return tree.Disjunction(nil)
	}
	isSame := func(e evaluatedFilter) bool { return e.filter == f.Filter && e.action == action }
	if i := slices.IndexFunc(r.env.evaluated, isSame); i >= 0 {
		return r.env.evaluated[i].condition
	}
	cond, err := rule(r.env.Schema.RuleSet().Lift(r.env.Context, []string{rules.PolicyName}))
	if err != nil {
		r.fail(fmt.Errorf("sesame: the policy of %s: %w", f.Model.Name, err))
		return nil
	}
	condition := tree.NodeOf(cond)
	if tree.IsVacuous(condition) {
		condition = nil
	}
	r.env.evaluated = append(r.env.evaluated, evaluatedFilter{filter: f.Filter, action: action, condition: condition})
	return condition
}

// policiesOf returns those that are not lifted.
func (r *resolver) policiesOf(m *model.Model) []rules.Applied {
	var policies []rules.Applied
	for _, f := range r.rulesOf(m).Filters {
		if f.IsPolicy() && r.applies(f) {
			policies = append(policies, f)
		}
	}
	return policies
}

// HasPolicy reports whether a table has a policy that this run has not lifted.
func HasPolicy(env *Env, m *model.Model) (bool, error) {
	r := begin(env)
	defer r.release()
	policies := r.policiesOf(m)
	return len(policies) > 0, r.err
}

// rule resolves what all of a table's policies ask of a row that an action has written. It has no Args if they ask nothing.
func (r *resolver) rule(t *table, action tree.Action) *ir.Expr {
	all := r.node(tree.And)
	for _, f := range r.policiesOf(t.Model) {
		all.Args = r.appendRule(all.Args, t, f, action)
	}
	return all
}

// Rule describes what a table's policies ask of a new or changed row.
type Rule struct {
	Action tree.Action
	// Columns are those of the row that it may read. They may belong to another struct for the table.
	Columns []*model.Column
	// ReadsOwnTable is true if it looks at other rows of the table, and Opaque if it may do so unseen, through raw SQL,
	// a function or a view.
	ReadsOwnTable, Opaque bool
	AllowsNothing         bool
}

// MayFindRow reports whether the rule may look up the row that it judges, as in id IN (SELECT id FROM the same table …).
func (rule *Rule) MayFindRow(m *model.Model) bool {
	isUnread := func(key *model.Column) bool { return !slices.ContainsFunc(rule.Columns, key.SameName) }
	return (rule.ReadsOwnTable || rule.Opaque) && len(m.Keys) > 0 && !slices.ContainsFunc(m.Keys, isUnread)
}

// RuleFor returns nil if every row passes.
func RuleFor(env *Env, m *model.Model, action tree.Action) (*Rule, error) {
	r := begin(env)
	defer r.release()
	root := r.open(noQuery, m).root()
	root.Restricted = true
	condition := r.rule(root, action)
	columns := r.knownColumns(m)
	r.restrictAll()
	if r.err != nil || len(condition.Args) == 0 {
		return nil, r.err
	}
	isNever := func(e *ir.Expr) bool { return e.Op == tree.Or && len(e.Args) == 0 }
	return &Rule{
		Action:        action,
		Columns:       slices.DeleteFunc(columns, func(c *model.Column) bool { return !dialect.Reads(condition, &root.Source, c) }),
		ReadsOwnTable: r.mentionsTwice(m),
		Opaque:        r.isOpaque(condition),
		AllowsNothing: slices.ContainsFunc(condition.Args, isNever),
	}, nil
}

// knownColumns returns a table's columns, as its policies' structs, m and the catalog have them.
func (r *resolver) knownColumns(m *model.Model) []*model.Column {
	var models []*model.Model
	for _, f := range r.policiesOf(m) {
		models = append(models, f.Model)
	}
	models = append(models, m)
	if stored, ok := r.env.Schema.KnownTable(m.FullName()); ok {
		models = append(models, stored)
	}
	var columns []*model.Column
	for _, each := range models {
		columns = model.WithColumns(columns, each.Columns)
	}
	return columns
}

// isOpaque reports whether the conditions on a statement's first table may read tables that they do not name.
func (r *resolver) isOpaque(conditions ...*ir.Expr) bool {
	isRaw := func(condition *ir.Expr) bool { return condition.Contains(mayReadUnseen) }
	return slices.ContainsFunc(conditions, isRaw) || slices.ContainsFunc(r.tables[1:], r.mayBeView)
}

// mayReadUnseen finds a function, and raw SQL with the bracket that a function or a subquery needs.
func mayReadUnseen(e *ir.Expr) bool {
	return e.Op == tree.Call || e.Op == ir.Verbatim && strings.Contains(e.Text, "(")
}

func (r *resolver) mayBeView(t *table) bool {
	stored, isKnown := r.env.Schema.KnownTable(t.Model.FullName())
	return t.Model.QuotedSelect != t.Model.Quoted || !isKnown || stored.View
}
