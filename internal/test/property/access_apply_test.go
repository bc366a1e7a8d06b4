package property

import (
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/session"
)

// This file is the model of one item of a write over HTTP.

// writable returns the columns that the caller's body sets, apart from the key.
func (v view) writable() []string {
	e := v.endpoint
	columns := v.columns()
	if e.declares {
		columns = keep(docFormColumns, func(column string) bool { return !e.conceals(v.caller, column) })
	}
	return keep(columns, func(column string) bool {
		return !e.table.isKey(column) && column != e.variable && (column != "tenant" || !v.hasTenants)
	})
}

// checkFields refuses what the caller cannot write. A read-only value may pass if the row has it already, and is never written.
func (w *submission) checkFields(v view, item record, want *verdict) {
	var stored record
	if index := v.visibleIndex(w.table, item.with(w.key)); index >= 0 && w.action != autoquery.Create {
		stored = v.data[w.table][index]
	}
	for column, value := range item {
		switch {
		case w.table.isKey(column), slices.Contains(v.writable(), column):
		case !slices.Contains(v.columns(), column):
			want.demand(no)
		case column == w.endpoint.variable && value == w.variable:
			want.demand(unknown)
		case column == w.endpoint.variable:
			want.demand(no)
		case stored == nil && (value == nil || column == "tenant" && value == v.tenant), stored != nil && stored[column] == value:
			want.demand(unknown)
		default:
			want.demand(no)
		}
	}
}

func (w *submission) apply(v view, item record) verdict {
	key := item.with(w.key).only(w.table.keys)
	values := item.only(v.writable()) // what is left out becomes NULL
	if w.action == autoquery.Patch {
		values = item.only(keep(v.writable(), func(column string) bool { _, isSent := item[column]; return isSent }))
	}
	index := w.table.find(v.data[w.table], key)
	switch {
	case w.action == autoquery.Create, w.action == autoquery.Save && index < 0:
		return w.create(v, values.with(key))
	case index < 0, !v.shows(v.data[w.table][index], w.variable):
		want := refused(notFound)
		want.meetsConstraint = w.action == autoquery.Save
		isDenied := func(reason error) bool {
			return errors.Is(reason, session.ErrDenied) || errors.Is(reason, session.ErrCrossTenant)
		}
		if want.meetsConstraint && !w.table.generatesKey() && slices.ContainsFunc(w.create(v, values.with(key)).refusals, isDenied) {
			want.doubts = append(want.doubts, forbidden)
		}
		return want
	case w.action == autoquery.Delete:
		want := v.remove(w.table, []int{index}, v.softDeletes[w.table])
		want.value = v.outcome(v.data[w.table][index])
		return want
	}
	return w.store(v, edit{index, v.data[w.table][index].with(values)})
}

func (w *submission) create(v view, values record) verdict {
	if w.site.strict && w.table.generatesKey() && values["id"] != nil {
		return refused(notFound)
	}
	if w.endpoint.variable != "" {
		values[w.endpoint.variable] = w.variable
	}
	return w.store(v, edit{-1, v.newRow(w.table, values)})
}

// store writes a row, which must then be in the request's sight.
func (w *submission) store(v view, ed edit) verdict {
	want := v.write(w.table, []edit{ed})
	v.data = want.after
	want.refuseIf(!v.shows(ed.after, w.variable), forbidden)
	want.value = v.outcome(ed.after)
	return want
}

// outcome is the response to a write of one row.
func (v view) outcome(r record) record {
	outcome := record{"id": nil, "result": r.only(v.columns()), "count": 1}
	switch keys := v.endpoint.table.keys; len(keys) {
	case 0:
	case 1:
		outcome["id"] = r[keys[0]]
	default:
		outcome["id"] = r.only(keys)
	}
	return outcome
}

func (w *submission) deleteMatching(v view) verdict {
	rows := keep(w.matching(v, false), func(r record) bool { return v.allows(toDelete, w.table, r) })
	want := inStatuses(v.remove(w.table, v.indexes(w.table, rows), v.softDeletes[w.table]))
	want.value = record{"id": nil, "result": nil, "count": len(rows)}
	return want
}

// inStatuses replaces the errors in a verdict with the statuses that the manual gives them.
func inStatuses(v verdict) verdict {
	for _, reasons := range [][]error{v.refusals, v.doubts} {
		for i, reason := range reasons {
			switch {
			case errors.Is(reason, session.ErrDenied), errors.Is(reason, session.ErrCrossTenant):
				reasons[i] = forbidden
			case errors.Is(reason, session.ErrDuplicateKey), errors.Is(reason, session.ErrForeignKey):
				reasons[i] = conflict
			}
		}
	}
	return v
}
