package property

import (
	"context"
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// This file makes the writes of all the rows of a chain.

// setting is an assignment: as text, for Sesame, and for the model.
type setting struct {
	column, spelt string
	build         fluent.Assignment
	value         func(sight, record) any
}

// setting computes only columns that are in no key, as databases differ on a clash between two rows that both move.
func (c *draft) setting(column string) setting {
	target, canCompute := fluent.NumOf[int64](column), column != "label" && column != "tenant" && !c.table.isKey(column)
	switch {
	case canCompute && c.oneIn(3):
		return setting{column, column + " + 1", target.SetExpr(target.Add(1)), func(_ sight, r record) any {
			return calculate(r[column], '+', int64(1))
		}}
	case canCompute && c.via.only == nil && c.oneIn(4):
		t := pick(c.dice, c.table.ties...)
		return setting{column, "CountOf(" + t.name + ")", target.SetExpr(fluent.CountOf(t.name)), func(s sight, r record) any {
			return int64(len(s.related(r, t)))
		}}
	}
	constant := c.cell(c.table, column)
	return setting{column, fmt.Sprint(constant), fluent.Named(column).Set(constant), func(sight, record) any { return constant }}
}

// targets returns the indexes of the rows that the chain writes. It passes over those that the rule refuses.
func (c *draft) targets(s sight, to right) []int {
	allowed := keep(c.matching(s), func(r record) bool { return s.allows(to, c.table, r) })
	return s.indexes(c.table, c.window.cut(s, allowed))
}

func (c *draft) addTargets() {
	if c.table.keys != nil && c.oneIn(3) {
		c.addOrigin()
	}
	c.addWhere()
	if c.oneIn(3) {
		c.addPage(3)
	}
}

func (c *draft) updateAll() deed {
	c.addTargets()
	columns := keep(c.via.columns(c.table), func(column string) bool { return column != "id" })
	c.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
	var settings []setting
	var assignments []fluent.Assignment
	var spelt []string
	for _, column := range columns[:1+c.IntN(2)] {
		set := c.setting(column)
		settings = append(settings, set)
		assignments = append(assignments, set.build)
		spelt = append(spelt, column+" = "+set.spelt)
	}
	return c.end("Update", fmt.Sprintf("Update(%q)", spelt), func(ctx context.Context, q anyChain) (any, error) {
		return q.Update(ctx, assignments...)
	}, func(s sight) verdict {
		values := func(r record) record {
			assigned := record{}
			for _, set := range settings {
				assigned[set.column] = set.value(s, r)
			}
			return assigned
		}
		v := c.change(s, c.targets(s, toUpdate), values)
		_, setsTenant := values(record{})["tenant"]
		v.refuseIf(setsTenant && s.isForeign(c.table, values(record{})), session.ErrCrossTenant) // also with no row
		return v
	})
}

func (c *draft) change(s sight, targets []int, values func(record) record) verdict {
	var edits []edit
	for _, index := range targets {
		stored := s.data[c.table][index]
		edits = append(edits, edit{index, stored.with(values(stored))})
	}
	return s.write(c.table, edits)
}

func (c *draft) restore() deed {
	if !c.stage.guards.softDeletes[c.table] {
		return c.deleteAll()
	}
	c.addTargets()
	c.visibility = forRestore
	return c.end("Restore", "Restore()", func(ctx context.Context, q anyChain) (any, error) { return q.Restore(ctx) },
		func(s sight) verdict {
			isDeleted := func(i int) bool { return s.isDeleted(c.table, s.data[c.table][i]) } // a query inside may have WithDeleted
			return c.change(s, keep(c.targets(s, toUpdate), isDeleted), func(record) record { return record{"gone": false} })
		})
}

func (c *draft) deleteAll() deed {
	c.addTargets()
	if c.oneIn(3) {
		c.visibility = forRemoval
		return c.end("ForceDelete", "ForceDelete()", func(ctx context.Context, q anyChain) (any, error) { return q.ForceDelete(ctx) },
			func(s sight) verdict { return s.remove(c.table, c.targets(s, toDelete), false) })
	}
	return c.end("Delete", "Delete()", func(ctx context.Context, q anyChain) (any, error) { return q.Delete(ctx) },
		func(s sight) verdict {
			isLive := func(i int) bool { return !s.isDeleted(c.table, s.data[c.table][i]) } // a query inside may have WithDeleted
			return s.remove(c.table, keep(c.targets(s, toDelete), isLive), s.softDeletes[c.table])
		})
}
