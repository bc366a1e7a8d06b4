package dialect

import (
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

func (s sqlServer) in(p *printer, left *ir.Expr, values []any) {
	p.template("§ IN (", left)
	s.list(p, values, left.Kind)
	p.text(")")
}

func (s sqlServer) list(p *printer, values []any, kind value.Kind) {
	if len(values) <= longestInlineList {
		p.paddedList(len(values), func(i int) { s.typed(p, values[i], kind) })
		return
	}
	p.text("SELECT ", sqlServerItem("value", values, kind), " FROM OPENJSON(")
	p.jsonList(values, 1)
	p.text(")")
}

// sqlServerItem converts the text of an item of a JSON list.
func sqlServerItem(item string, values []any, kind value.Kind) string {
	switch {
	case allAre[int64](values):
		return "CAST(" + item + " AS BIGINT)"
	case allAre[float64](values):
		return "CAST(" + item + " AS FLOAT)"
	case allAre[bool](values):
		return "CAST(" + item + " AS BIT)"
	case allAre[time.Time](values):
		return "CAST(" + item + " AS DATETIME2)"
	case allAre[[]byte](values):
		return "CONVERT(VARBINARY(MAX), " + item + ", 2)"
	case kind.IsNumber():
		return "CAST(" + item + " AS " + sqlServerDecimal + ")"
	}
	return item + " COLLATE DATABASE_DEFAULT"
}

func (sqlServer) inTuples(p *printer, left []*ir.Expr, values []any) {
	p.text("EXISTS (SELECT 1 FROM OPENJSON(")
	p.jsonList(values, len(left))
	p.text(") AS items WHERE ")
	for i, e := range left {
		item := "JSON_VALUE(items.value, '$[" + strconv.Itoa(i) + "]')"
		p.separate(i, " AND ")
		p.expr(e)
		p.text(" = ", sqlServerItem(item, tupleColumn(values, len(left), i), e.Kind))
	}
	p.text(")")
}

func (s sqlServer) rawIn(p *printer, values []any, negated bool) {
	p.text(inKeyword(negated))
	if len(values) == 0 {
		p.text("SELECT NULL WHERE ", sqlFalse)
	} else {
		s.list(p, values, value.Other)
	}
	p.text(")")
}
