package dialect

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

// UNIX_TIMESTAMP and FROM_UNIXTIME go by the connection's zone, and know only some years.
const (
	mysqlSeconds = "(TO_SECONDS(§) - 62167219200)"
	mysqlClock   = "(TIMESTAMP '1970-01-01 00:00:00' + INTERVAL § SECOND)"
)

func (mysql) toSeconds(*printer, *ir.Expr) string { return mysqlSeconds }

func (mysql) fromSeconds(bool) string { return mysqlClock }

// shifted spells out the steps, as INTERVAL searches only constants by halves.
func (m mysql) shifted(p *printer, seconds piece, s shift) {
	p.forbidsPushdown = m.mariaDB
	p.spellsShift(s)
	p.fill("(§ + CAST(ELT(INTERVAL(§, "+joinDigits(s.from)+") + 1, "+joinDigits(s.by)+") AS SIGNED))", seconds)
}

func (mysql) monthStart(unit tree.TimeUnit) string {
	const origin = "TIMESTAMP '0001-01-01 00:00:00'"
	name := strings.ToUpper(string(unit))
	start := origin + " + INTERVAL TIMESTAMPDIFF(" + name + ", " + origin + ", " + mysqlClock + ") " + name
	return strings.Replace(mysqlSeconds, "§", start, 1)
}

// datePart casts, because a YEAR is unsigned, and subtracting a later one from it would be an error.
func (mysql) datePart(unit tree.TimeUnit) string {
	return "CAST(" + strings.ToUpper(string(unit)) + mysqlClock + " AS SIGNED)"
}

func (mysql) dayOfYear() string { return "DAYOFYEAR" + mysqlClock }
