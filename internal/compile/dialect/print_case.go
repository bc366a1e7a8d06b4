package dialect

import (
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file is CASE, concatenation, and the values that stand in them or by themselves.

func (p *printer) caseOf(e *ir.Expr) {
	p.text("CASE")
	for i := 0; i < len(e.Args); i += 2 {
		p.template(" WHEN §", e.Args[i])
		p.template(" THEN §", e.Args[i+1])
	}
	if e.Right != nil {
		p.template(" ELSE §", e.Right)
	}
	p.text(" END")
}

func (standard) truth() string { return "CASE WHEN § THEN TRUE ELSE FALSE END" }

// truth has no TRUE, which a column of that name would hide.
func (sqlite) truth() string { return "CASE WHEN § THEN 1 ELSE 0 END" }

func (sqlServer) truth() string { return "CAST(CASE WHEN § THEN 1 ELSE 0 END AS BIT)" }

func (standard) constant(p *printer, e *ir.Expr) { p.syntax.typed(p, e.Value, e.Kind) }

var postgresCasts = map[value.Kind]string{
	value.Bool: "::boolean", value.Int: "::bigint", value.Uint: "::numeric", value.Float: "::float8", value.Decimal: "::numeric",
	value.Time: "::timestamptz", value.Bytes: "::bytea", value.JSON: "::jsonb",
}

// constant leaves the type to a column beside it. Text has no cast, so that it can also become an enum or a UUID.
func (s postgres) constant(p *printer, e *ir.Expr) {
	if e.Like != nil {
		s.typed(p, asBunInText(p, e.Like, e.Value), e.Kind)
		return
	}
	p.param(e.Value)
	p.text(postgresCasts[e.Kind])
}

// constant casts what a bare parameter would make text, or in ORDER BY the number of a column.
func (s mysql) constant(p *printer, e *ir.Expr) {
	switch v := e.Value.(type) {
	case time.Time:
		p.cast(v, "DATETIME(6)")
	case int64, bool:
		p.cast(v, "SIGNED")
	case float64:
		p.cast(v, "DOUBLE")
	default:
		s.typed(p, v, e.Kind)
	}
}

// concat has an empty part first, because SQL Server needs two.
func (standard) concat(p *printer, parts []*ir.Expr) {
	p.text("CONCAT('', ")
	p.list(parts, ", ")
	p.text(")")
}

// concat needs a type for each parameter.
func (postgres) concat(p *printer, parts []*ir.Expr) {
	p.text("CONCAT(")
	for i, part := range parts {
		p.separate(i, ", ")
		p.template("§::text", part)
	}
	p.text(")")
}

// concat does without CONCAT, which is NULL if any part is.
func (mysql) concat(p *printer, parts []*ir.Expr) {
	p.text("CONCAT_WS('', ")
	p.list(parts, ", ")
	p.text(")")
}

func (sqlite) concat(p *printer, parts []*ir.Expr) {
	p.text("(''")
	for _, part := range parts {
		p.template(" || COALESCE(§, '')", part)
	}
	p.text(")")
}
