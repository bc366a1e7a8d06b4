package property

import (
	"context"
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/session"
)

// chainWrites end a draft in a write. A new one is a new entry.
var chainWrites = []func(*draft) deed{
	(*draft).insert, (*draft).upsert, (*draft).updateRow, (*draft).deleteRow,
	(*draft).updateAll, (*draft).updateAll, (*draft).deleteAll, (*draft).restore,
}

func (st *stage) chainWrite(d dice) deed { return pick(d, chainWrites...)(st.draft(d)) }

// values returns a row to write. Many are a stored row with a few changes, as those pass rules more often.
func (d dice) values(e *entity, data dataset) record {
	r := d.record(e)
	if len(data[e]) == 0 || d.oneIn(4) {
		return r.only(e.columns)
	}
	changed := keep(e.columns, func(column string) bool { return !e.isKey(column) && d.oneIn(4) })
	return pick(d, data[e]...).with(r.only(changed)).only(e.columns)
}

// withNewKey gives a row a key that is probably free, or leaves it to the database.
func (d dice) withNewKey(e *entity, r record) record {
	switch {
	case e.generatesKey() && d.oneIn(2):
		delete(r, "id")
	case e.has("id"):
		r["id"] = e.size + d.upTo(4)
	case e.keys != nil:
		r[e.keys[1]] = d.constant(e, e.keys[1])
	}
	return r
}

// row returns the values that a caller hands to the draft's door.
func (c *draft) row(isNew bool) record {
	r := c.values(c.table, c.stage.first).only(c.via.columns(c.table))
	if _, isSent := r["tenant"]; isSent && c.stage.guards.hasTenants && !c.oneIn(4) {
		r["tenant"] = nil
	}
	if c.via.isTable { // a Row may leave columns out
		for _, column := range c.table.columns {
			if !c.table.isKey(column) && column != "owner" && (r[column] == nil && column == "tenant" || c.oneIn(5)) {
				delete(r, column)
			}
		}
	}
	if isNew {
		return c.withNewKey(c.table, r)
	}
	return r
}

// overwrite returns what a stored row becomes when a door writes some values over it.
func (c *draft) overwrite(s sight, stored, values record) record {
	r := stored.with(values)
	if s.hasTenant(c.table) && r["tenant"] == nil {
		r["tenant"] = s.tenant
	}
	if c.via.isModel() || s.softDeletes[c.table] {
		r["gone"] = false
	}
	return r
}

func (c *draft) endInRows(method string, rows []record, predict func(sight) verdict) deed {
	return c.end(method, fmt.Sprintf("%s(%s)", method, asJSON(rows)), func(ctx context.Context, q anyChain) (any, error) {
		return nil, c.via.write(ctx, q, method, rows)
	}, func(s sight) verdict {
		v := predict(s)
		v.value = nil
		return v
	})
}

func (c *draft) insert() deed {
	var rows []record
	for range pick(c.dice, 1, 1, 2, 3) {
		rows = append(rows, c.row(!c.oneIn(8)))
	}
	return c.endInRows("Insert", rows, func(s sight) verdict {
		var edits []edit
		for _, r := range rows {
			edits = append(edits, edit{-1, s.newRow(c.table, r)})
		}
		return s.write(c.table, edits)
	})
}

func (c *draft) upsert() deed {
	e := c.table
	if e.keys == nil {
		return c.insert()
	}
	var rows []record
	for range pick(c.dice, 1, 1, 2, 3) {
		r := c.row(c.oneIn(2))
		if c.via.isTable && !c.stage.guards.softDeletes[e] { // with soft delete, the upsert clears it
			r["gone"] = false
		}
		if !slices.ContainsFunc(rows, func(earlier record) bool { return e.find([]record{r}, earlier) >= 0 }) {
			rows = append(rows, r)
		}
	}
	return c.endInRows("Upsert", rows, func(s sight) verdict {
		v := c.upserted(s, rows)
		v.doubts = append(v.doubts, c.refusalsInTurn(s, rows)...)
		return v
	})
}

func (c *draft) upserted(s sight, rows []record) verdict {
	e := c.table
	var edits []edit
	meetsHidden := false
	for _, r := range rows {
		index := e.find(s.data[e], r)
		if index >= 0 && s.reaches(e, s.data[e][index]) {
			edits = append(edits, edit{index, c.overwrite(s, s.data[e][index], r)})
			continue
		}
		meetsHidden = meetsHidden || index >= 0
		edits = append(edits, edit{-1, s.newRow(e, r)})
	}
	v := s.write(e, edits)
	v.refuseIf(meetsHidden && s.hasTenant(e), session.ErrCrossTenant) // also if it is a policy that hides the row
	return v
}

// visibleIndex returns the index of the row with a key, or -1 if the caller sees none.
func (s sight) visibleIndex(e *entity, key record) int {
	index := e.find(s.data[e], key)
	if index < 0 || !s.sees(e, s.data[e][index]) {
		return -1
	}
	return index
}

func (c *draft) updateRow() deed {
	if c.table.keys == nil {
		return c.updateAll()
	}
	r := c.row(false)
	return c.endInRows("UpdateRow", []record{r}, func(s sight) verdict {
		index := s.visibleIndex(c.table, r)
		if index >= 0 {
			return s.write(c.table, []edit{{index, c.overwrite(s, s.data[c.table][index], r)}})
		}
		v := refused(session.ErrNotFound)
		v.refuseIf(r["tenant"] != nil && s.isForeign(c.table, r), session.ErrCrossTenant)
		return v
	})
}

func (c *draft) deleteRow() deed {
	if c.table.keys == nil {
		return c.deleteAll()
	}
	key := c.row(false).only(c.table.keys)
	return c.endInRows("DeleteRow", []record{key}, func(s sight) verdict {
		index := s.visibleIndex(c.table, key)
		if index < 0 {
			return refused(session.ErrNotFound)
		}
		return s.remove(c.table, []int{index}, s.softDeletes[c.table])
	})
}
