package compile

import (
	"strconv"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

type sqlServer struct{ standard }

func (sqlServer) marker() string { return "@p" }

// mostArgs is 2,100 less the two that the driver's sp_executesql call takes.
func (sqlServer) mostArgs() int { return 2098 }

func (s sqlServer) argument(v any) any {
	if t, ok := v.(time.Time); ok {
		return t.UTC().Truncate(time.Microsecond)
	}
	return s.standard.argument(v)
}

func (sqlServer) typed(c *compiler, v any, kind value.Kind) {
	if _, large := v.(uint64); large || isNumberText(v, kind) {
		c.text("CAST(")
		defer c.text(" AS DECIMAL(38, 12))")
	}
	c.param(v)
}

// cursorValue converts a time as comparing it with a parameter does: DATETIME counts in 300ths of a second.
func (sqlServer) cursorValue(op operand) string {
	if op.kind == value.Time {
		return "CAST(CAST(§ AS DATETIMEOFFSET(7)) AS NVARCHAR(40))"
	}
	return ""
}

func (s sqlServer) function(op tree.Op, kind value.Kind) string {
	switch {
	case op == tree.Random:
		return "NEWID()"
	case op == tree.Length:
		return "(LEN((§ + N'.') COLLATE Latin1_General_100_CI_AS_SC) - 1)" // LEN drops trailing spaces and counts UTF-16 units
	case op == tree.Avg && kind.IsInteger():
		return "AVG(CAST(§ AS FLOAT))"
	case op == tree.Sum && kind.IsInteger():
		return "SUM(CAST(§ AS BIGINT))"
	case (op == tree.Min || op == tree.Max) && kind == value.Bool:
		return strings.Replace(s.standard.function(op, kind), "§", "CAST(§ AS INT)", 1)
	}
	return s.standard.function(op, kind)
}

func (sqlServer) match(c *compiler, op operand, p pattern) {
	c.template("CAST(§ AS NVARCHAR(MAX)) COLLATE Latin1_General_100_BIN2 LIKE ", op)
	c.param(p.wildcards('%', '_', "%_[", false))
}

func (s sqlServer) in(c *compiler, op operand, values []any) {
	c.template("§ IN (", op)
	s.list(c, values, op.kind)
	c.text(")")
}

func (s sqlServer) list(c *compiler, values []any, kind value.Kind) {
	if len(values) <= longestInlineList {
		c.paddedList(len(values), func(i int) { s.typed(c, values[i], kind) })
		return
	}
	c.text("SELECT ", sqlServerItem("value", values, kind), " FROM OPENJSON(")
	c.jsonList(values, 1)
	c.text(")")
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
		return "CAST(" + item + " AS DECIMAL(38, 12))"
	}
	return item + " COLLATE DATABASE_DEFAULT"
}

func (sqlServer) inTuples(c *compiler, ops []operand, values []any) {
	c.text("EXISTS (SELECT 1 FROM OPENJSON(")
	c.jsonList(values, len(ops))
	c.text(") AS items")
	where := c.clause(" WHERE ")
	for i, op := range ops {
		where.next()
		item := "JSON_VALUE(items.value, '$[" + strconv.Itoa(i) + "]')"
		c.template("§ = "+sqlServerItem(item, tupleColumn(values, len(ops), i), op.kind), op)
	}
	c.text(")")
}

func (s sqlServer) rawIn(c *compiler, values []any, negated bool) {
	c.text(inKeyword(negated))
	if len(values) == 0 {
		c.text("SELECT NULL WHERE ", sqlFalse)
	} else {
		s.list(c, values, value.Other)
	}
	c.text(")")
}

func (sqlServer) sortKey(c *compiler, key sortKey) { c.emulatedSortKey(key) }

func (sqlServer) page(c *compiler, w window, ordered bool) {
	if !w.isSet() {
		return
	}
	if !ordered {
		c.text(" ORDER BY 1")
	}
	if w.limited && w.take == 0 { // FETCH takes no zero
		c.text(" OFFSET 9223372036854775807 ROWS")
		return
	}
	c.text(" OFFSET ")
	c.param(int64(w.skip))
	c.text(" ROWS")
	if w.limited {
		c.text(" FETCH NEXT ")
		c.param(int64(w.take))
		c.text(" ROWS ONLY")
	}
}

func (sqlServer) lockHint(c *compiler, lock tree.Lock) {
	if lock == 0 {
		return
	}
	c.text(" WITH (")
	if lock&tree.Shared == 0 {
		c.text("UPDLOCK, ")
	}
	switch {
	case lock&tree.SkipLocked != 0 && lock&tree.Shared != 0:
		c.text("ROWLOCK, REPEATABLEREAD, READPAST)")
	case lock&tree.SkipLocked != 0:
		c.text("ROWLOCK, READPAST)") // READPAST is refused beside HOLDLOCK
	case lock&tree.NoWait != 0:
		c.text("ROWLOCK, HOLDLOCK, NOWAIT)")
	default:
		c.text("ROWLOCK, HOLDLOCK)")
	}
}

func (sqlServer) lockClause(*compiler, tree.Lock, *source) {}
