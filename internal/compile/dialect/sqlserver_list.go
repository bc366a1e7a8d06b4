package dialect

import (
	"slices"
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

func (s sqlServer) in(p *printer, left *ir.Expr, values []any) {
	if !slices.ContainsFunc(values, isRoundedTick) || !mayBeDateTime(left) {
		p.template("§ IN (", left)
		s.list(p, values, left.Kind)
		p.text(")")
		return
	}
	p.template("(§ IN (", left)
	s.list(p, values, left.Kind)
	p.template(") OR § IN (SELECT CAST(CAST(value AS DATETIME2) AS DATETIME) FROM OPENJSON(", left)
	p.jsonList(slices.DeleteFunc(slices.Clone(values), func(v any) bool { return !isRoundedTick(v) }), 1)
	p.text(")))")
}

func (s sqlServer) list(p *printer, values []any, kind value.Kind) {
	if len(values) <= longestInlineList {
		p.paddedList(len(values), func(i int) { s.typed(p, values[i], kind) })
		return
	}
	item, values := sqlServerItem(p, "value", values, kind)
	p.text("SELECT ", item, " FROM OPENJSON(")
	p.jsonList(values, 1)
	p.text(")")
}

// sqlServerItem converts the text of an item of a JSON list. It also returns the values as the list must hold them.
func sqlServerItem(p *printer, item string, values []any, kind value.Kind) (string, []any) {
	switch {
	case allAre[int64](values):
		return "CAST(" + item + " AS BIGINT)", values
	case allAre[float64](values):
		return "CAST(" + item + " AS FLOAT)", values
	case allAre[bool](values):
		return "CAST(" + item + " AS BIT)", values
	case allAre[time.Time](values):
		return "CAST(" + item + " AS DATETIME2)", values
	case allAre[[]byte](values):
		return "CONVERT(VARBINARY(MAX), " + item + ", 2)", values
	case kind.IsNumber():
		sqlType, plain := sqlServerDecimals(p, values)
		return "CAST(" + item + " AS " + sqlType + ")", plain
	}
	// Text that is made from bytes yields to the other side's collation, as a parameter does. A column of OPENJSON
	// would conflict with it, and COLLATE would override it.
	return "CAST(CAST(" + item + " AS VARBINARY(MAX)) AS NVARCHAR(MAX))", values
}

func (sqlServer) inTuples(p *printer, left []*ir.Expr, values []any) {
	width := len(left)
	items, held := make([]string, width), make([]any, len(values))
	for i, e := range left {
		item, column := sqlServerItem(p, "JSON_VALUE(items.value, '$["+strconv.Itoa(i)+"]')", tupleColumn(values, width, i), e.Kind)
		items[i] = item
		for row, v := range column {
			held[row*width+i] = v
		}
	}
	p.text("EXISTS (SELECT 1 FROM OPENJSON(")
	p.jsonList(held, width)
	p.text(") AS items WHERE ")
	for i, e := range left {
		p.separate(i, " AND ")
		if slices.ContainsFunc(tupleColumn(values, width, i), isRoundedTick) && mayBeDateTime(e) {
			isTick := "DATEPART(MICROSECOND, " + items[i] + ") % 10000 IN (3000, 7000)" // as isRoundedTick
			p.template("(§ = "+items[i]+" OR "+isTick+" AND § = TRY_CAST("+items[i]+" AS DATETIME))", e)
		} else {
			p.template("§ = "+items[i], e)
		}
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
