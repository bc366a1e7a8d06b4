package property

import (
	"strings"
)

// This file lists where Sesame is known to differ from the model. Each entry goes when its fault is cured.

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
