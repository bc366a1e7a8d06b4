package run

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
)

// This file lets a write set a foreign key only to a row that the caller can read.

// findReferences finds the foreign keys of the guard's table that lead to one with a policy, or to a tenant's if the run asks for that.
func (g *guard) findReferences() error {
	if !g.keysStayInTenant && g.lifts(rules.PolicyName) {
		return nil
	}
	all, err := g.engine.References(g.env.Context, g.table, g.relatedStructs)
	if err != nil || len(all) == 0 {
		return err
	}
	g.tenants, err = g.tenantsOf(g.table)
	if err != nil {
		return err
	}
	for _, ref := range all {
		if len(ref.From) == 1 && g.isTenant(ref.From[0]) { // the context sets it, and the caller has no choice
			continue
		}
		hides, err := g.hidesParents(ref.Parent())
		if err != nil {
			return err
		}
		if hides {
			g.references = append(g.references, ref)
		}
	}
	return nil
}

func (g *guard) isTenant(c *model.Column) bool {
	return slices.ContainsFunc(g.tenants, func(t compile.Tenant) bool { return t.Column.SameName(c) })
}

func (r *Run) lifts(filter string) bool {
	return slices.Contains(r.env.Lifted, filter) || slices.Contains(r.engine.RuleSet().Lifted(r.env.Context), filter)
}

func (r *Run) tenantsOf(m *model.Model) ([]compile.Tenant, error) {
	return compiling(r, func() ([]compile.Tenant, error) { return compile.Tenants(&r.env, m) })
}

func (r *Run) hidesParents(parent *model.Model) (bool, error) {
	hasPolicy, err := r.hasPolicy(parent)
	if err != nil || hasPolicy || !r.keysStayInTenant {
		return hasPolicy, err
	}
	tenants, err := r.tenantsOf(parent)
	return len(tenants) > 0, err
}

// checkReferences comes before a write, so that a hidden row and a missing one take the same way to the same error.
// For an update, before has the same rows as they are now.
func (g *guard) checkReferences(values rowValues, before *rowValues) error {
	for _, ref := range g.references {
		for keys := range g.keyBatches(g.keysToCheck(ref, values, before), len(ref.To)) {
			if err := g.checkParents(ref, keys); err != nil {
				return err
			}
		}
	}
	return nil
}

// keysToCheck returns the keys that the write sets, each once.
func (g *guard) keysToCheck(ref model.Reference, values rowValues, before *rowValues) (keys []any) {
	passed := map[string]bool{}
	if before == nil && ref.Parent().SameTable(g.table) { // new rows may refer to each other
		for _, key := range values.in(ref.To) {
			if isWhole(key) {
				passed[textOfKey(key, ref.To)] = true
			}
		}
	}
	var old [][]any
	if before != nil {
		old = before.in(ref.From)
	}
	for i, key := range values.in(ref.From) {
		if !isWhole(key) || !ref.IsConstraint && g.meansNone(ref, key) {
			continue
		}
		text := textOfKey(key, ref.To)
		isKept := old != nil && isWhole(old[i]) && text == textOfKey(old[i], ref.To)
		if isKept || passed[text] {
			continue
		}
		passed[text] = true
		keys = append(keys, normalKeys(key, ref.To)...)
	}
	return keys
}

// meansNone reports whether a key without a constraint leads to no row on purpose, as a field that cannot be NULL says
// with its zero. One zero among several parts may well be a row's, unless the database draws that part.
func (g *guard) meansNone(ref model.Reference, key []any) bool {
	isAllZero := true
	for i, part := range key {
		switch {
		case isZero(part) && ref.To[i].IsDrawn():
			return true
		case !isZero(part) && !g.isTenant(ref.From[i]):
			isAllZero = false
		}
	}
	return isAllZero
}

func normalKeys(key []any, columns []*model.Column) []any {
	normal := make([]any, len(key))
	for i, v := range key {
		normal[i] = normalKey(v, columns[i].Kind)
	}
	return normal
}

func textOfKey(key []any, columns []*model.Column) string {
	return string(keyText(nil, normalKeys(key, columns), false))
}

func (g *guard) checkParents(ref model.Reference, keys []any) error {
	width := len(ref.To)
	rows, err := g.cells(func() (compile.Statement, error) { return compile.Visible(&g.env, ref.To, keys) }, width)
	switch {
	case err != nil:
		return err
	case len(rows) == 0:
		return g.noParent(ref)
	case len(keys) == width:
		return nil
	}
	found := map[string]bool{}
	for _, key := range g.valuesRead(ref.To, rows).rows {
		found[textOfKey(key, ref.To)] = true
	}
	for key := range slices.Chunk(keys, width) {
		if found[textOfKey(key, ref.To)] {
			continue
		}
		// Only the database knows whether its collation takes this key for one of those.
		if err := g.checkParents(ref, key); err != nil {
			return err
		}
	}
	return nil
}

func (g *guard) noParent(ref model.Reference) error {
	refused := &fault.ConstraintError{Kind: fault.ErrForeignKey, Table: g.table.Table}
	for _, c := range ref.From {
		refused.Columns = append(refused.Columns, c.Name)
		if own := g.table.Column(c.Name); own != nil {
			fault.AddField(refused, g.table.Name, own.GoName, own.Name)
		}
	}
	refused.Err = fault.New(fault.ErrForeignKey, "%v: %s (%s) refers to no row of %s that the caller can read",
		fault.ErrForeignKey, g.table.Name, strings.Join(refused.Columns, ", "), ref.Parent().Name)
	return refused
}
