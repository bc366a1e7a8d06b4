package session

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Cond is a condition. It is the same type as fluent.Cond.
type Cond = tree.Cond

// Filter adds a condition to every use of T's table: selects, counts, joins, subqueries, includes, updates and deletes.
// That holds whichever struct, or fluent.Table, names the table.
//
// Each run of a query calls f once. If f fails, so does the query, and nothing is sent. The zero Cond restricts nothing.
// Filters may share a name, and are then turned off together.
func Filter[T any](name string, f func(context.Context) (Cond, error)) Option {
	t := reflect.TypeFor[T]()
	if t.Kind() != reflect.Struct {
		return func(*engine.Config) error {
			return fault.Invalid("the filter %q is for %s, which is not a model", name, t)
		}
	}
	return filter(&rules.Filter{Name: name, Model: t, Cond: f})
}

// ColumnFilter is [Filter] for every model and table that has the column. Its condition names columns with fluent.Named.
func ColumnFilter(name, column string, f func(context.Context) (Cond, error)) Option {
	return filter(&rules.Filter{Name: name, Column: column, Cond: f})
}

// TenantFilter is the name of the filter that [Tenant] adds.
const TenantFilter = "tenant"

// Tenant confines every model and table that has the column to the rows where it holds the context's tenant.
// It also sets that value on new rows that lack one, and fails with [ErrCrossTenant] any insert, upsert or update
// that would put a row in another tenant or change one there. Current should fail when the context has no tenant.
func Tenant[V comparable](column string, current func(context.Context) (V, error)) Option {
	f := &rules.Filter{Name: TenantFilter, Column: column}
	if current != nil {
		f.Tenant = func(ctx context.Context) (any, error) { return current(ctx) }
	}
	return filter(f)
}

func filter(f *rules.Filter) Option {
	return option(f.Name != "" && (f.Model != nil || f.Column != "") && (f.Cond != nil || f.Tenant != nil),
		"a global filter needs a name, a model or a column, and a function",
		func(c *engine.Config) { c.Filters = append(c.Filters, f) })
}

// WithoutFilter returns a context in which this session's queries are free of the named filter.
// To turn it off for one query, use the query's method of the same name.
func (s *Session) WithoutFilter(ctx context.Context, name string) context.Context {
	return s.inside().RuleSet().Lift(ctx, []string{name})
}
