package property

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
)

// This file lists where Sesame is known to differ from the model. Each entry goes when its fault is cured.
//
// One has no entry, as no deed sets the mark of soft delete: an update or an upsert that does so passes by the Delete rule.

// isKnownFault is true for the error of MySQL and MariaDB at a write to a table without a key, if a rule or a condition
// reads that table. The write must still have changed nothing.
func isKnownFault(got reply, logged string) bool {
	said := got.whole + logged
	return got.err != nil && strings.Contains(said, "Error 1093") && strings.Contains(said, "'visit'")
}

// missesRevival is true for a door whose upsert leaves a deleted row deleted, as it does not send the mark.
// A Row has the same fault unless it sets the mark itself.
func (c *draft) missesRevival() bool { return c.via.only != nil && c.stage.guards.softDeletes[c.table] }

// settleCatalog uses each second struct once, which makes a session with tenants read its catalog again.
// If that happens after ExposeTable, the endpoint's updates fail with a 500.
func (st *stage) settleCatalog(ctx context.Context) {
	for _, e := range entities {
		if e.brief != nil {
			_, err := e.brief.from(st.session).Count(ctx)
			require.NoError(st.t, err)
		}
	}
}

// passesForAnother is true for a new row without a key that is out of the request's sight, and is stored all the same.
// It is read back by its values other than NULL, and a row in sight has those too.
func (w *submission) passesForAnother(v view, created record) bool {
	given := keep(w.table.columns, func(column string) bool { return created[column] != nil })
	isAlike := func(other record) bool { return maps.Equal(other.only(given), created.only(given)) }
	return w.table.keys == nil && !v.shows(created, w.variable) && slices.ContainsFunc(v.shown(w.variable), isAlike)
}

// refusalsInTurn returns why an upsert fails that judges each row after the earlier ones are written.
// Sesame does that as well as judging it against the rows as they were, so an earlier row can take away the right to a later one.
func (c *draft) refusalsInTurn(s sight, rows []record) []error {
	for _, r := range rows {
		v := c.upserted(s, []record{r})
		if len(v.refusals) > 0 {
			return v.refusals
		}
		s = s.on(v.after)
	}
	return nil
}

// differsInKeylessOrder is true for two responses that have the same rows, with included visits in another order.
// Those have no key to be sorted by, and SQLite may read them from a temporary index that is sorted by a hidden column.
func differsInKeylessOrder(act deed, a, b reply) bool {
	hasVisits := a.err == nil && b.err == nil && strings.Contains(act.spelt, "visits")
	isReordered := asJSON(a.value) != asJSON(b.value) && canonical(a.value) == canonical(b.value)
	return hasVisits && isReordered && len(a.whole) == len(b.whole)
}
