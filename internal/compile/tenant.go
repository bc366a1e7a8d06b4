package compile

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
)

// Tenant is the value that a column must have in every row written.
type Tenant struct {
	Column  *model.Column
	Encoded any
}

// Check refuses any other encoded value.
func (t Tenant) Check(encoded any) error {
	if !reflect.DeepEqual(encoded, t.Encoded) {
		return fault.New(fault.ErrCrossTenant, "%s is not the context's tenant", t.Column)
	}
	return nil
}

// Tenants returns the tenant columns of a model, with their values in this run.
func Tenants(env *Env, m *model.Model) ([]Tenant, error) {
	if len(env.Schema.RuleSet().Filters) == 0 {
		return nil, env.Schema.RuleSet().CheckNames(env.Lifted)
	}
	r := begin(env)
	defer r.release()
	tenants := r.tenants(m)
	return tenants, r.err
}

func (r *resolver) tenants(m *model.Model) []Tenant {
	var tenants []Tenant
	for _, f := range r.rulesOf(m).Filters {
		if f.Tenant != nil && r.applies(f) {
			encoded, err := f.Column.Encode(r.evaluate(f.Filter).tenant)
			r.fail(err)
			tenants = append(tenants, Tenant{f.Column, encoded})
		}
	}
	return tenants
}
