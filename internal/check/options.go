package check

import (
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

func (c *checker) addModelsOfOptions() {
	set := c.engine.RuleSet()
	for _, f := range set.Filters {
		if f.Model != nil {
			c.addType(optionOf(f), f.Model)
		}
	}
	for _, flag := range set.Flags {
		c.addType("the soft-delete option for "+flag.String(), flag.Root)
	}
	for _, t := range set.Shared {
		c.addType("Shared["+t.Name()+"]", t)
	}
}

// addRegisteredModels comes last, since the relation that needs a junction says more about it than WithModels does.
func (c *checker) addRegisteredModels() {
	for _, t := range c.engine.NamedModels() {
		if m, err := c.engine.Model(t); err == nil { // one that does not load is in another option, and has been reported
			c.add("WithModels", m)
		}
	}
}

// optionOf names the option that made a filter.
func optionOf(f *rules.Filter) string {
	switch {
	case f.IsPolicy():
		return "Policy[" + f.Model.Name() + "]"
	case f.IsTenant():
		return fmt.Sprintf("Tenant(%q)", f.Column)
	case f.Model == nil:
		return fmt.Sprintf("ColumnFilter(%q, %q)", f.Name, f.Column)
	}
	return fmt.Sprintf("Filter[%s](%q)", f.Model.Name(), f.Name)
}

// checkOptions runs once the tables have been checked.
func (c *checker) checkOptions() {
	set := c.engine.RuleSet()
	for _, f := range set.Filters {
		if f.Model == nil {
			c.checkFilterColumn(f)
		}
		if f.IsTenant() {
			c.checkShared(f)
		}
		if f.IsPolicy() {
			c.checkPolicyEngine(f)
		}
	}
	for _, flag := range set.Flags {
		c.checkFlag(flag)
	}
}

func (c *checker) checkFlag(flag *standin.Ref) {
	s := c.subjectOf(flag.Root)
	if s == nil {
		return
	}
	if column := s.model.ColumnAt(flag.Index); column == nil || column.ScanOnly {
		c.report("", fault.Invalid(`the soft-delete field %s is not a column; remove "-" or scanonly from its tag`, flag))
	}
}

func (c *checker) checkFilterColumn(f *rules.Filter) {
	var known []string
	for _, table := range c.catalog.Models {
		known = appendNames(known, table.Columns)
	}
	for _, s := range c.subjects { // their tables may be outside the catalog
		known = appendNames(known, s.found)
	}
	if !hasColumnOf(f, known) {
		c.report(optionOf(f), fault.New(fault.ErrUnknownName,
			"no table has the column %q, so the option guards nothing; correct the name, or add the column%s", f.Column, names.Hint(f.Column, known)))
	}
}

func hasColumnOf(f *rules.Filter, columns []string) bool {
	return slices.ContainsFunc(columns, func(name string) bool { return names.Fold(name) == names.Fold(f.Column) })
}

func appendNames(known []string, columns []*model.Column) []string {
	for _, column := range columns {
		known = append(known, column.Name)
	}
	return known
}

func (c *checker) checkShared(tenant *rules.Filter) {
	for _, t := range c.engine.RuleSet().Shared {
		s := c.subjectOf(t)
		if s == nil {
			continue
		}
		columns := appendNames(nil, s.found)
		if table := c.catalog.Exactly(s.model); table != nil { // the struct may leave the column out
			columns = appendNames(columns, table.Columns)
		}
		if hasColumnOf(tenant, columns) {
			c.report("Shared["+t.Name()+"]", fault.Invalid(
				"the table %q has the tenant column %q, so each tenant sees only its own rows; remove the option, or the column",
				s.model.FullName(), tenant.Column))
		}
	}
}

func (c *checker) checkPolicyEngine(policy *rules.Filter) {
	s := c.subjectOf(policy.Model)
	if s == nil {
		return
	}
	if storage := c.catalog.EngineWithoutTransactions(s.model); storage != "" {
		c.report(optionOf(policy), fault.Invalid(
			"the table %q has the engine %s, which cannot undo a write that the policy refuses; run ALTER TABLE %s ENGINE = InnoDB",
			s.model.FullName(), storage, s.model.Quoted))
	}
}
