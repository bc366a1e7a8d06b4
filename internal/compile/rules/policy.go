package rules

import (
	"context"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// PolicyName is the name of every filter that is a policy.
const PolicyName = "policy"

// Policy has a condition for each action on a table's rows. A nil one allows nothing.
type Policy struct {
	Read, Create, Update, Delete func(context.Context) (tree.Cond, error)
}

// Rule returns the function for an action, or nil.
func (p *Policy) Rule(action tree.Action) func(context.Context) (tree.Cond, error) {
	switch action {
	case tree.Create:
		return p.Create
	case tree.Update:
		return p.Update
	case tree.Delete:
		return p.Delete
	default:
		return p.Read
	}
}

// IsPolicy reports whether the filter is a table's policy.
func (f *Filter) IsPolicy() bool { return f.Policy != nil }

// IsTenant reports whether the filter confines rows to a tenant.
func (f *Filter) IsTenant() bool { return f.Tenant != nil }

// HasPolicy reports whether any table has a policy.
func (s *Set) HasPolicy() bool { return slices.ContainsFunc(s.Filters, (*Filter).IsPolicy) }

// HasTenant reports whether there is a tenant filter.
func (s *Set) HasTenant() bool { return slices.ContainsFunc(s.Filters, (*Filter).IsTenant) }

// HasPolicy reports whether the table has a policy.
func (t *Table) HasPolicy() bool { return slices.ContainsFunc(t.Filters, Applied.IsPolicy) }

// HasTenant reports whether the table has a tenant column.
func (t *Table) HasTenant() bool { return slices.ContainsFunc(t.Filters, Applied.IsTenant) }

// CheckPolicyName refuses a plain filter that would be lifted wherever the policies are, as inside their rules.
func (s *Set) CheckPolicyName() error {
	takesName := func(f *Filter) bool { return f.Name == PolicyName && !f.IsPolicy() }
	if s.HasPolicy() && slices.ContainsFunc(s.Filters, takesName) {
		return fault.Invalid("a session with a Policy cannot have a global filter named %q; give the filter another name", PolicyName)
	}
	return nil
}
