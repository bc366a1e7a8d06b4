package property

import (
	"fmt"
	"maps"
	"slices"
)

// This file makes a dataset's twin: one that differs only in what a caller cannot see.

// horizon is what a deed's response may depend on.
type horizon struct {
	sight
	inputs []*inputs
	// hides reports whether the caller cannot read a column of the rows that they see.
	hides func(*entity, string) bool
	// seesDeleted is true for a chain, which can ask for deleted rows.
	seesDeleted bool
}

func (st *stage) horizon(d deed, overHTTP bool) horizon {
	h := horizon{sight: st.sightOf(d.caller), inputs: []*inputs{st.guards.inputs}, seesDeleted: !overHTTP}
	h.hides = func(*entity, string) bool { return false }
	if d.endpoint == nil {
		return h
	}
	v := view{h.sight, st.site, d.endpoint}
	h.inputs = append(h.inputs, st.site.inputs)
	h.hides = func(e *entity, column string) bool {
		if e == d.endpoint.table {
			return !slices.Contains(v.columns(), column)
		}
		return !slices.Contains(v.columnsBelow(e), column)
	}
	return h
}

func (h horizon) isRead(e *entity, column string) bool {
	return slices.ContainsFunc(h.inputs, func(in *inputs) bool { return slices.Contains(in.columns[e], column) })
}

// of returns the part of a table that is within the horizon: what the caller sees, and what the rules look at.
func (h horizon) of(e *entity, data dataset) []record {
	s := h.on(data)
	read := keep(e.columns, func(column string) bool { return h.isRead(e, column) })
	known := keep(e.columns, func(column string) bool { return h.isRead(e, column) || !h.hides(e, column) })
	var seen []record
	for _, r := range data[e] {
		if s.sees(e, r) || h.seesDeleted && s.reaches(e, r) {
			seen = append(seen, r.only(known).with(record{"gone": s.isDeleted(e, r)}))
		}
		if h.guards.inputs.tables[e] && !s.isForeign(e, r) && !s.isDeleted(e, r) {
			seen = append(seen, r.only(read))
		}
	}
	return seen
}

// twin tries random changes, and keeps those beyond the horizon. A change that no rule sees cannot move another table's part.
func (d dice) twin(h horizon) dataset {
	data := h.data
	for _, e := range entities {
		within := h.of(e, data)
		for range 3 * e.size {
			changed := data.with(e, d.mutate(e, data[e], h))
			if slices.EqualFunc(h.of(e, changed), within, maps.Equal) && changed.canBeStored() {
				data = changed
			}
		}
	}
	return data
}

func (d dice) mutate(e *entity, rows []record, h horizon) []record {
	rows = slices.Clone(rows)
	fresh, at := d.record(e), d.IntN(len(rows)+1)
	switch {
	case at == len(rows), d.oneIn(6):
		return slices.Insert(rows, at, fresh)
	case d.oneIn(5):
		return slices.Delete(rows, at, at+1)
	case d.oneIn(2):
		rows[at] = rows[at].with(fresh.only(keep(e.columns, func(column string) bool { return h.hides(e, column) })))
	default:
		rows[at] = rows[at].with(fresh.only(some(d, 3, e.storedColumns())))
	}
	return rows
}

// performTwice does a deed on the stored dataset and on a twin, and requires the same bytes from both.
func (st *stage) performTwice(d dice, act deed, overHTTP bool) error {
	first, twin := st.stored, d.twin(st.horizon(act, overHTTP))
	got, want, err := st.perform(act)
	if err != nil {
		return err
	}
	st.store(twin)
	gotOnTwin, wantOnTwin, err := st.perform(act)
	switch {
	case err != nil:
	case want.meetsConstraint || wantOnTwin.meetsConstraint:
		st.outcomes["constraint"]++
	case differsInKeylessOrder(act, got, gotOnTwin):
		st.outcomes["known fault"]++
	case first.String() != twin.String():
		st.outcomes["twins compared"]++
		err = sameText(act.String(), withoutGeneratedKeys(got.whole), withoutGeneratedKeys(gotOnTwin.whole))
	}
	if err != nil {
		return fmt.Errorf("%w\non the twin, where %w", err, sameLines(first.String(), twin.String()))
	}
	return nil
}
