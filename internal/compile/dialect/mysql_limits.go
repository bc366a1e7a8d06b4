package dialect

import (
	"fmt"
	"strings"
)

// keysInSortBuffer leaves room for the 15 rows that the server must be able to hold, with their other columns.
const keysInSortBuffer = 32

// withLimitsRaised lifts the usual 1,000 steps of a recursion, after which MariaDB would stop without an error.
// Sesame's recursions end by themselves.
func (s mysql) withLimitsRaised(p *printer, sql string) string {
	var settings []string
	if query := p.outermost; query != nil && query.SortLength > 0 {
		buffer := max(query.SortLength*len(query.Order)*keysInSortBuffer, 2<<20)
		settings = append(settings, fmt.Sprintf("max_sort_length = %d", query.SortLength), fmt.Sprintf("sort_buffer_size = %d", buffer))
	}
	switch {
	case p.recurses && s.mariaDB:
		settings = append(settings, "max_recursive_iterations = 4294967295")
	case p.recurses:
		settings = append(settings, "cte_max_recursion_depth = 4294967295")
	}
	if p.forbidsPushdown {
		settings = append(settings, "optimizer_switch = 'condition_pushdown_for_derived=off'")
	}
	if s.mariaDB {
		return withSettings(sql, strings.Join(settings, ", "))
	}
	at := p.afterSelect
	if at == 0 {
		at = strings.IndexByte(sql, ' ') + 1
	}
	return sql[:at] + "/*+ SET_VAR(" + strings.Join(settings, ") SET_VAR(") + ") */ " + sql[at:]
}

const settingsPrefix = "SET STATEMENT "

// withSettings gives a statement of MariaDB's more settings, beside any that it has.
func withSettings(sql, settings string) string {
	if rest, hasSome := strings.CutPrefix(sql, settingsPrefix); hasSome {
		return settingsPrefix + settings + ", " + rest
	}
	return settingsPrefix + settings + " FOR " + sql
}

// PlanOf returns the statement that asks for a query's plan. MariaDB's settings must stay in front of it.
func (d *Dialect) PlanOf(query string) string {
	if !strings.HasPrefix(query, settingsPrefix) {
		return d.PlanPrefix + query
	}
	settings, rest, _ := strings.Cut(query, " FOR ")
	return settings + " FOR " + d.PlanPrefix + rest
}
