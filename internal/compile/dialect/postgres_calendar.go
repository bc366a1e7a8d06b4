package dialect

import (
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

const postgresClock = "to_timestamp(§) AT TIME ZONE 'UTC'"

// toSeconds takes a timestamp without a zone for UTC, as the drivers do. Infinity becomes NULL.
func (postgres) toSeconds(p *printer, e *ir.Expr) string {
	time := "§"
	if p.hasType(e.Like, textType) {
		time = "§::timestamptz"
	}
	return "CASE WHEN isfinite(" + time + ") THEN floor(extract(epoch FROM " + time + "))::bigint END"
}

func (postgres) fromSeconds(isDate bool) string {
	if isDate {
		return "(" + postgresClock + ")"
	}
	return "to_timestamp(§)"
}

func (postgres) shifted(p *printer, seconds piece, s shift) {
	by, from := p.numbered("{"+joinDigits(s.by)+"}"), p.numbered("{"+joinDigits(s.from)+"}")
	p.fill("(§ + ("+by+"::bigint[])[width_bucket(§, "+from+"::bigint[]) + 1])", seconds)
}

// numbered binds a value and returns its parameter, for a database that numbers those.
func (p *printer) numbered(v any) string {
	start := len(p.sql)
	p.param(v)
	parameter := string(p.sql[start:])
	p.sql = p.sql[:start]
	return parameter
}

func (postgres) monthStart(unit tree.TimeUnit) string {
	return "extract(epoch FROM date_trunc('" + string(unit) + "', " + postgresClock + "))::bigint"
}

func (postgres) datePart(unit tree.TimeUnit) string {
	return "extract(" + string(unit) + " FROM " + postgresClock + ")::bigint"
}

func (postgres) dayOfYear() string { return "extract(doy FROM " + postgresClock + ")::bigint" }
