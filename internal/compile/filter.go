package compile

import (
	"fmt"
	"reflect"
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

type evaluatedFilter struct {
	filter    *rules.Filter
	condition *tree.Node
	tenant    any
}

var noRules = new(rules.Table)

func (c *compiler) rulesOf(m *model.Model) *rules.Table {
	t, err := c.env.Schema.RuleSet().Complete(c.env.Context, m)
	if err != nil {
		c.fail(err)
		return noRules
	}
	return t
}

// applies leaves out a filter that is lifted, and one that has led back to its own table.
func (c *compiler) applies(f rules.Applied) bool {
	return !slices.Contains(c.lifted, f.Name) && !slices.ContainsFunc(c.active, func(active rules.Applied) bool {
		return active.Filter == f.Filter && active.Model.SameTable(f.Model)
	})
}

func (c *compiler) isRestricted(src *source) bool {
	t := c.rulesOf(src.model)
	return t.SoftDelete != nil && src.deleted != tree.WithDeleted || slices.ContainsFunc(t.Filters, c.applies)
}

// restrict adds a table's soft delete and global filters to a clause. It is the only place that does.
func (c *compiler) restrict(w *clause, src *source) {
	t := c.rulesOf(src.model)
	if t.SoftDelete != nil && src.deleted != tree.WithDeleted {
		w.next()
		c.softDelete(src, t)
	} else if src.deleted == tree.OnlyDeleted {
		c.invalid("%s has no soft delete, so it has no deleted rows", src.model.Name)
	}
	for _, f := range t.Filters {
		if !c.applies(f) {
			continue
		}
		// A filter sees its own table alone.
		outer := c.scope
		s := &scope{query: noQuery, noJoins: true}
		s.sources = []*source{{model: f.Model, scope: s, alias: src.alias}}
		c.scope, c.active = s, append(c.active, f)
		w.add(c.evaluate(f.Filter).condition)
		c.scope, c.active = outer, c.active[:len(c.active)-1]
	}
}

func (c *compiler) evaluate(f *rules.Filter) evaluatedFilter {
	if i := slices.IndexFunc(c.env.evaluated, func(e evaluatedFilter) bool { return e.filter == f }); i >= 0 {
		return c.env.evaluated[i]
	}
	e := evaluatedFilter{filter: f}
	var err error
	if f.Tenant != nil {
		e.tenant, err = f.Tenant(c.env.Context)
		e.condition = tree.WithValue(tree.Eq, &tree.Node{Op: tree.Name, Text: f.Column}, e.tenant)
	} else {
		var cond tree.Cond
		cond, err = f.Cond(c.env.Context)
		e.condition = tree.NodeOf(cond)
	}
	if err != nil {
		c.fail(fmt.Errorf("sesame: filter %q: %w", f.Name, err))
		return e
	}
	c.env.evaluated = append(c.env.evaluated, e)
	return e
}

func (c *compiler) softDelete(src *source, t *rules.Table) {
	column := columnOperand(columnAt(src, t.SoftDelete))
	if src.deleted == tree.OnlyDeleted {
		c.text("NOT ")
	}
	c.text("(")
	live := c.liveMark(t)
	if live != nil {
		c.compareValue(column, tree.Eq, live)
	}
	if live == nil || !t.SoftDelete.NotNull {
		if live != nil {
			c.text(" OR ")
		}
		c.template("§ IS NULL", column)
	}
	c.text(")")
}

// liveMark returns what the soft-delete column holds in a row that is not deleted.
func (c *compiler) liveMark(t *rules.Table) any {
	if t.IsFlag {
		return false
	}
	if t.SoftDelete.Field.NullZero {
		return nil
	}
	live, err := t.SoftDelete.Encode(reflect.Zero(t.SoftDelete.Type).Interface())
	c.fail(err)
	return live
}

// DeletedMark returns what the soft-delete column holds in a row that is deleted at that time.
func DeletedMark(t *rules.Table, now time.Time) any {
	switch {
	case t.IsFlag:
		return true
	case t.SoftDelete.Kind == value.Int:
		return now.UnixNano()
	}
	return now
}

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
	c := begin(env)
	tenants := c.tenants(m)
	_, err := c.finish(env)
	return tenants, err
}

func (c *compiler) tenants(m *model.Model) (tenants []Tenant) {
	for _, f := range c.rulesOf(m).Filters {
		if f.Tenant != nil && c.applies(f) {
			encoded, err := f.Column.Encode(c.evaluate(f.Filter).tenant)
			c.fail(err)
			tenants = append(tenants, Tenant{f.Column, encoded})
		}
	}
	return tenants
}
