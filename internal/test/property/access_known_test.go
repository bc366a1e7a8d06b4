package property

import (
	"strings"
)

// This file lists where Sesame is known to differ from the model. Each entry goes when its fault is cured.

// isKnownFault is true for the error of MySQL and MariaDB at a write to a table without a key, if a rule or a condition
// reads that table. The write must still have changed nothing.
func isKnownFault(got reply, logged string) bool {
	said := got.whole + logged
	return got.err != nil && strings.Contains(said, "Error 1093") && strings.Contains(said, "'visit'")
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
