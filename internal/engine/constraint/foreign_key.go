package constraint

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// foreignKey completes the error, and returns the columns at fault in the table that was written. Those are the key's own,
// or the ones that it refers to.
func (q *inquiry) foreignKey() []string {
	r, m := q.report, q.write.Model
	if r.Constraint == "" {
		return q.unnamedForeignKey()
	}
	var key *catalog.Constraint
	if len(r.Columns) == 0 {
		keys := q.named(catalog.ForeignKey)
		if len(keys) == 0 {
			return nil
		}
		key = keys[0]
		q.adopt(keys)
	}
	if m == nil || r.Origin == drivers.InnerStatement {
		return nil
	}
	writesParent := key != nil && strings.EqualFold(key.Parent, m.Table)
	switch {
	case writesParent && (r.Referenced || !strings.EqualFold(key.Table, m.Table)):
		return filter(key.ParentColumns, q.write.sets)
	case r.Referenced || !q.isAboutOwnTable():
		return nil
	}
	return q.found.Columns
}

// suspect is a key that a write may have broken, and the columns that it would have done that with.
type suspect struct {
	key     *catalog.Constraint
	columns []string
}

// unnamedForeignKey is for SQLite, and for MySQL when it withholds the name. It looks for a key whose new values lead to
// no row. Failing that, it takes the only key that the write can have broken.
func (q *inquiry) unnamedForeignKey() []string {
	w := q.write
	if w.Model == nil {
		return nil
	}
	var suspects []suspect
	for _, key := range q.constraints(catalog.ForeignKey) {
		isOwn := strings.EqualFold(key.Table, w.Model.Table)
		if isOwn && !q.report.Referenced && slices.ContainsFunc(key.Columns, w.sets) {
			broken, certain := q.isBroken(key)
			if broken && certain {
				q.adopt([]*catalog.Constraint{key})
				return key.Columns
			}
			if !certain {
				suspects = append(suspects, suspect{key, key.Columns})
			}
		}
		changed := filter(key.ParentColumns, w.sets)
		if key.Incoming && (w.Verb == Delete || w.Verb == Update && len(changed) > 0) {
			suspects = append(suspects, suspect{key, changed})
		}
	}
	if len(suspects) != 1 || w.Verb == Delete && suspects[0].key.Cascades {
		return nil
	}
	q.adopt([]*catalog.Constraint{suspects[0].key})
	return suspects[0].columns
}

// mostLookUps bounds the statements that one key of one failed write can cost.
const mostLookUps = 2000

// isBroken looks up the parent of each row.
func (q *inquiry) isBroken(key *catalog.Constraint) (broken, certain bool) {
	rows := q.write.rows(key.Columns)
	seen := map[string]bool{}
	certain = true
	mayBeInBatch := false
	if strings.EqualFold(key.Parent, key.Table) { // the parent may be among the rows that were refused
		for _, parent := range q.write.rows(key.ParentColumns) {
			seen[fmt.Sprintf("%#v", parent)] = true
			mayBeInBatch = mayBeInBatch || len(rows) > 1 && slices.ContainsFunc(parent, isUnknown)
		}
	}
	lookUps := 0
	for _, row := range rows {
		text := fmt.Sprintf("%#v", row)
		if slices.ContainsFunc(row, func(v any) bool { return v == nil }) {
			continue
		}
		if slices.ContainsFunc(row, isUnknown) {
			certain = false
			continue
		}
		if seen[text] {
			continue
		}
		seen[text] = true
		lookUps++
		exists, err := q.db.HasParent(key, row)
		switch {
		case err == nil && !exists:
			return true, !mayBeInBatch
		case err != nil, lookUps == mostLookUps:
			return false, false
		}
	}
	return false, certain
}

func isUnknown(v any) bool { return !isKnown(v) }
