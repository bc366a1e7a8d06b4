package run

import (
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// guard holds the rows that an insert or an update leaves to the policies. Which rows a write may touch in the first place
// is a condition in its statement, like any filter.
//
// Where it can, it judges rows as they are stored, and undoes the write if they fail. Only then are defaults, triggers and
// the columns' own conversions part of what is judged. Other rows are judged by their values, before the write.
type guard struct {
	*Run
	table *model.Model
	rule  *compile.Rule // nil if every row passes
	// references are the table's foreign keys to tables that may hide rows from the caller.
	references []model.Reference
	tenants    []compile.Tenant // of the table, if it has any foreign key
}

// guardAttempts lets a write start again whose statement was prepared for an older table, as a lone statement would.
const guardAttempts = 2

// guardFor returns nil if no policy has a say in the rows that an action leaves in a table.
func (r *Run) guardFor(m *model.Model, action tree.Action) (*guard, error) {
	if !r.engine.RuleSet().HasPolicy() && !r.keysStayInTenant {
		return nil, nil
	}
	g := &guard{Run: r, table: m}
	err := g.findReferences()
	if err != nil {
		return nil, err
	}
	g.rule, err = compiling(r, func() (*compile.Rule, error) { return compile.RuleFor(&r.env, m, action) })
	if err != nil || g.rule == nil && len(g.references) == 0 {
		return nil, err
	}
	return g, nil
}

func (r *Run) hasPolicy(m *model.Model) (bool, error) {
	if !r.engine.RuleSet().HasPolicy() {
		return false, nil
	}
	return compiling(r, func() (bool, error) { return compile.HasPolicy(&r.env, m) })
}

// AllowsNothing reports whether the policy of a table refuses the caller an action, whatever the rows are.
func (r *Run) AllowsNothing(m *model.Model, action tree.Action) (bool, error) {
	rule, err := compiling(r, func() (*compile.Rule, error) { return compile.RuleFor(&r.env, m, action) })
	return rule != nil && rule.AllowsNothing, err
}

// Readings returns what an expression reads in the run's query, which is on m.
func (r *Run) Readings(m *model.Model, expression *tree.Node) ([]compile.Reading, error) {
	return compiling(r, func() ([]compile.Reading, error) { return compile.Readings(&r.env, m, r.query.Joins, expression) })
}

// checkAllowed is for a query of one row, which the caller can read. It fails if the policy does not allow an action on it.
func (w *writer) checkAllowed(q *tree.Select, action tree.Action) error {
	if hasPolicy, err := w.hasPolicy(w.model); err != nil || !hasPolicy {
		return err
	}
	return w.askIfAllowed(q, action)
}

// askIfAllowed is checkAllowed for a table that is known to have a policy.
func (w *writer) askIfAllowed(q *tree.Select, action tree.Action) error {
	allowed := *q
	allowed.Action = action
	if found, err := w.exists(&allowed); err != nil || found {
		return err
	}
	return denied(w.model, action)
}

// checkChange is checkAllowed for the action that a change amounts to.
func (w *writer) checkChange(q *tree.Select, change compile.Change) error {
	if hasPolicy, err := w.hasPolicy(w.model); err != nil || !hasPolicy {
		return err
	}
	action, err := compiling(w.Run, func() (tree.Action, error) { return compile.ActionOf(&w.env, q, w.model, change) })
	if err != nil {
		return err
	}
	return w.askIfAllowed(q, action)
}

var verbs = map[tree.Action]string{tree.Create: "creating", tree.Update: "updating", tree.Delete: "deleting", tree.Mark: "deleting"}

func denied(m *model.Model, action tree.Action) error {
	return fault.New(fault.ErrDenied, "the policy of %s does not allow %s this row", m.Name, verbs[action])
}

// hasExactKey reports whether a row can be found again by the key that it was written with. A column may round a time or a fraction.
func (g *guard) hasExactKey() bool {
	mayBeRounded := func(c *model.Column) bool {
		return c.Kind == value.Time || c.Kind == value.Decimal || c.Kind == value.Float
	}
	return len(g.table.Keys) > 0 && !slices.ContainsFunc(g.table.Keys, mayBeRounded)
}

var errRehearsed = errors.New("sesame: the rehearsal is over")

// rehearse runs statements, and undoes them.
func (r *Run) rehearse(statements func() error) error {
	err := r.atomically(1, func() error {
		if err := statements(); err != nil {
			return err
		}
		return errRehearsed
	})
	if errors.Is(err, errRehearsed) {
		return nil
	}
	return err
}

// rowValues is rows of a table by their encoded values. A value that is left to the database is ir.Default.
type rowValues struct {
	columns []*model.Column
	rows    [][]any
}

// in returns each row's values for some columns of the table.
func (v rowValues) in(columns []*model.Column) [][]any {
	picked := make([][]any, len(v.rows))
	for i := range picked {
		picked[i] = make([]any, len(columns))
	}
	for i, c := range columns {
		at := slices.IndexFunc(v.columns, c.SameName)
		for n, row := range v.rows {
			if at < 0 {
				picked[n][i] = ir.Default{}
			} else {
				picked[n][i] = row[at]
			}
		}
	}
	return picked
}

// isWhole reports whether a key has a known value, other than NULL, in each column.
func isWhole(key []any) bool {
	return !slices.ContainsFunc(key, func(v any) bool {
		_, isDefault := v.(ir.Default)
		return isDefault || v == nil
	})
}
