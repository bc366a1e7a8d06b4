package property

import (
	"maps"
	"slices"

	"github.com/sesame-orm/sesame/session"
)

// verdict is what the model expects of a call.
type verdict struct {
	value any     // the result, if it succeeds
	after dataset // the rows, if it succeeds; nil for a read
	// refusals are all the reasons for which it must fail. Which of several is reported is not specified.
	refusals []error
	// doubts are reasons for which it may fail, where the specification leaves that to the database.
	doubts []error
	// meetsConstraint is true if a constraint of the database shows that a hidden row exists.
	meetsConstraint bool
	unsaid          []string // text that the response must not hold
}

func refused(reasons ...error) verdict { return verdict{refusals: reasons} }

func (v *verdict) refuseIf(must bool, reasons ...error) {
	if must {
		v.refusals = append(v.refusals, reasons...)
	}
}

// edit is one row of a write. A new row has no index.
type edit struct {
	index int    // in its table, or -1
	after record // nil if the row is removed
}

// newRow returns what an insert of some values stores.
func (s sight) newRow(e *entity, values record) record {
	r := record{"gone": false}.with(values)
	if s.hasTenant(e) && r["tenant"] == nil {
		r["tenant"] = s.tenant
	}
	if e.generatesKey() && r["id"] == nil {
		r["id"] = firstGeneratedKey + int64(len(s.data[e]))
	}
	return r
}

// write is the model of a write that adds or changes rows. Each is judged against the others as they were before.
func (s sight) write(e *entity, edits []edit) verdict {
	rows := slices.Clone(s.data[e])
	v := verdict{value: len(edits)}
	for _, ed := range edits {
		v.refuseIf(s.isForeign(e, ed.after), session.ErrCrossTenant)
		if ed.index < 0 {
			v.refuseIf(!s.allows(toCreate, e, ed.after), session.ErrDenied)
			rows = append(rows, ed.after)
		} else {
			v.refuseIf(!s.allows(toUpdate, e, rows[ed.index]) || !s.allows(toUpdate, e, ed.after), session.ErrDenied)
			rows[ed.index] = ed.after
		}
	}
	v.after = s.data.with(e, rows)
	for _, ed := range edits {
		v.refuseIf(ed.index >= 0 && s.updateReadsKey(e) && !s.on(v.after).allows(toUpdate, e, ed.after), session.ErrDenied)
	}
	for i, r := range rows {
		first := e.find(rows, r)
		if first >= 0 && first != i && r[e.keys[0]].(int64) < firstGeneratedKey {
			v.refusals = append(v.refusals, session.ErrDuplicateKey)
			v.meetsConstraint = true
		}
	}
	for _, ed := range edits {
		for _, key := range e.foreignKeys() {
			isKept := ed.index >= 0 && s.data[e][ed.index][key.from] == ed.after[key.from]
			if ed.after[key.from] != nil && !isKept {
				s.judgeForeignKey(&v, key.end(), record{key.to: ed.after[key.from]})
			}
		}
	}
	for _, ed := range edits { // a row that cannot be stored gets no generated key, so a rule may find NULL there
		id, _ := ed.after["id"].(int64)
		if len(v.refusals) > 0 && ed.index < 0 && id >= firstGeneratedKey {
			v.refuseIf(!s.allows(toCreate, e, ed.after.with(record{"id": nil})), session.ErrDenied)
		}
	}
	return v
}

func (s sight) judgeForeignKey(v *verdict, parent *entity, key record) {
	index := parent.find(s.data[parent], key)
	isGuarded := len(s.policies[parent]) > 0 || s.keysStayInTenant && s.hasTenant(parent)
	switch {
	case index < 0 && parent.find(v.after[parent], key) >= 0: // the write adds the parent, perhaps after the child
		v.doubts = append(v.doubts, session.ErrForeignKey)
	case index < 0:
		v.refusals = append(v.refusals, session.ErrForeignKey)
	case isGuarded:
		v.refuseIf(!s.sees(parent, s.data[parent][index]), session.ErrForeignKey)
	case !s.sees(parent, s.data[parent][index]):
		v.meetsConstraint = true
	}
}

// remove is the model of a delete of the rows with some indexes.
func (s sight) remove(e *entity, indexes []int, softly bool) verdict {
	v := verdict{value: len(indexes)}
	var rows []record
	for i, r := range s.data[e] {
		if !slices.Contains(indexes, i) {
			rows = append(rows, r)
			continue
		}
		v.refuseIf(!s.allows(toDelete, e, r), session.ErrDenied)
		if softly {
			rows = append(rows, r.with(record{"gone": true}))
		}
	}
	v.after = s.data.with(e, rows)
	for _, child := range entities {
		isOrphan := func(r record) bool { return v.after.lacksParentOf(child, r) }
		switch {
		case slices.ContainsFunc(v.after[child], isOrphan):
			v.refusals = append(v.refusals, session.ErrForeignKey)
			v.meetsConstraint = true
		case slices.ContainsFunc(s.data[child], isOrphan): // MySQL checks after each row, so a child that goes too may count
			v.doubts = append(v.doubts, session.ErrForeignKey)
		}
	}
	return v
}

// indexes returns where some rows of a table are. Rows without a key that are equal in all values are all found.
func (s sight) indexes(e *entity, rows []record) (found []int) {
	for i, stored := range s.data[e] {
		if containsRecord(rows, stored) {
			found = append(found, i)
		}
	}
	return found
}

func containsRecord(rows []record, wanted record) bool {
	return slices.ContainsFunc(rows, func(r record) bool { return maps.Equal(r, wanted) })
}
