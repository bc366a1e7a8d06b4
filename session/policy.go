package session

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/engine"
)

// Rule returns the condition for the rows that the context's caller may act on. The zero Cond allows every row.
// An error ends the query, and nothing is changed.
//
// Global filters and soft delete apply to its subqueries, and to any query that it runs with its context. Policies do not.
// So rules may refer to each other's tables, and to their own.
type Rule func(context.Context) (Cond, error)

// Rules is what a [Policy] allows. A nil rule allows nothing.
//
//   - Read hides the rows that do not pass it.
//   - Create must hold for each new row.
//   - Update must hold for a row both before and after it is changed. Restoring a deleted row is an update.
//   - Delete must hold for a row that is deleted, softly or not.
//
// An update or a delete touches only rows that also pass Read.
type Rules struct{ Read, Create, Update, Delete Rule }

// PolicyFilter is the name that turns off every [Policy], as in s.WithoutFilter(ctx, session.PolicyFilter).
// It is for jobs, migrations and signing in.
const PolicyFilter = rules.PolicyName

// Policy says who may read and write the rows of T's table. It holds wherever a [Filter] does: for every struct of the table
// and fluent.Table, in joins, includes, subqueries, aggregates and the cache, and over HTTP. It does not apply to raw SQL or plain bun.
//
// An update or a delete of one row fails with [ErrNotFound] if the row is hidden, and with [ErrDenied] if it is visible and
// the rule refuses it. A query's Update or Delete skips such rows. A write fails whole with ErrDenied if it would leave
// a row that Create or Update refuses. That row is checked against the other rows as they were before the write,
// so it cannot give itself permission. An upsert needs Create if it inserts, and Update if it updates.
//
// A foreign key to T's table can be set only to a row that the caller can read. Any other is [ErrForeignKey], whether the
// row exists or not.
//
// Each run of a query calls a rule at most once. If a table has several policies, all of them must allow an action.
func Policy[T any](rules Rules) Option { return policy(reflect.TypeFor[T](), rules) }

func policy(model reflect.Type, r Rules) Option {
	f := &rules.Filter{
		Name: rules.PolicyName, Model: model,
		Policy: &rules.Policy{Read: r.Read, Create: r.Create, Update: r.Update, Delete: r.Delete},
	}
	return option(model.Kind() == reflect.Struct, "Policy is for "+model.String()+", which is not a model",
		func(c *engine.Config) { c.Filters = append(c.Filters, f) })
}

// Shared says that T's table has no tenant on purpose, as a list of countries has none. With [Tenant], a strict API serves
// a table without the tenant column only if it is Shared or has a [Policy].
func Shared[T any]() Option {
	model := reflect.TypeFor[T]()
	return option(model.Kind() == reflect.Struct, "Shared is for "+model.String()+", which is not a model",
		func(c *engine.Config) { c.Shared = append(c.Shared, model) })
}
