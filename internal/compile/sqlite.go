package compile

import (
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

type sqlite struct {
	standard
	uniformTimes bool
}

// sqliteInstant is a time's microseconds since 1970, whatever its spelling. SQLite's own functions stop at milliseconds,
// so the fraction is read from the text. The second try rewrites as "+08:00" the zones that SQLite does not know: "+08",
// "+0800", and the " +0800 CST" of Go's Time.String, which is what modernc.org/sqlite stores by default.
const sqliteInstant = "(COALESCE(unixepoch(§), unixepoch(substr(§, 1, 19) || substr(" + sqliteZone + ", 1, 3) || ':' || " +
	"substr(" + sqliteZone + " || '00', 4, 2))) * 1000000 + CAST(('0' || substr(§, 20, 7)) * 1000000 + 0.5 AS INTEGER))"

const sqliteZone = "ltrim(substr(§, 20), '.0123456789 ')"

// sqliteByInstant puts a fixed-width instant before the text, so that MIN and MAX pick by instant and keep the text.
const sqliteByInstant = "(printf('%020d', " + sqliteInstant + " + 100000000000000000) || §), 21)"

// longestInlineList is the longest list that SQLite and SQL Server get as separate parameters.
const longestInlineList = 32

func (sqlite) mostArgs() int { return 32766 }

func (s sqlite) byInstant(op operand) bool { return op.kind == value.Time && !s.uniformTimes }

func (s sqlite) comparable(c *compiler, op operand) {
	if s.byInstant(op) {
		c.template(sqliteInstant, op)
	} else {
		c.write(op)
	}
}

func (s sqlite) cursorValue(op operand) string {
	if s.byInstant(op) {
		return sqliteInstant
	}
	if op.kind.IsInteger() {
		return ""
	}
	return "+§" // an expression has no declared type, so the driver returns the value as it is stored
}

func (sqlite) typed(c *compiler, v any, kind value.Kind) {
	if _, large := v.(uint64); large || isNumberText(v, kind) {
		c.text("CAST(")
		defer c.text(" AS NUMERIC)")
	}
	c.param(v)
}

func (c *compiler) compareInstant(left operand, op tree.Op, encoded any) {
	t, isTime := encoded.(time.Time)
	if !isTime {
		c.template("§"+comparisonSymbol(op), left)
		c.param(encoded)
		return
	}
	c.text("(")
	c.dayBound(left, op, t)
	c.template(sqliteInstant+comparisonSymbol(op), left)
	c.param(t.UnixMicro())
	c.text(")")
}

// dayBound starts a comparison with bounds on the text in whole days, which an index can use. No zone is a day away from UTC.
func (c *compiler) dayBound(left operand, op tree.Op, t time.Time) {
	if t = t.UTC(); left.column != nil && t.Year() > 0 && t.Year() < 9999 {
		if op == tree.Eq || op == tree.Gt || op == tree.Gte {
			c.template("§ >= ", left)
			c.param(t.AddDate(0, 0, -1).Format(time.DateOnly))
			c.text(" AND ")
		}
		if op == tree.Eq || op == tree.Lt || op == tree.Lte {
			c.template("§ < ", left)
			c.param(t.AddDate(0, 0, 2).Format(time.DateOnly))
			c.text(" AND ")
		}
	}
}

// untypedNumber returns the number that text spells, if it is compared with a SQLite column of no known type, such as
// a view's count. SQLite would never find the two equal.
func (c *compiler) untypedNumber(op operand, v any) any {
	text, isText := v.(string)
	if !isText || !op.isUnknownType() || c.dialect.Name != dialect.SQLite {
		return nil
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n
	}
	if f, err := strconv.ParseFloat(text, 64); err == nil && json.Valid([]byte(text)) {
		return f
	}
	return nil
}

// compareUntyped compares stored text with the text, and stored numbers with the number.
func (c *compiler) compareUntyped(left operand, op tree.Op, text, number any) {
	if op == tree.Eq { // an index can serve this
		c.dialect.in(c, left, []any{text})
		return
	}
	c.template("§"+comparisonSymbol(op)+"CASE typeof(§) WHEN 'text' THEN ", left)
	c.param(text)
	c.text(" ELSE ")
	c.param(number)
	c.text(" END")
}

func (s sqlite) function(op tree.Op, kind value.Kind) string {
	switch byInstant := s.byInstant(operand{kind: kind}); {
	case op == tree.Length:
		return "LENGTH(§)"
	case op == tree.Min && byInstant:
		return "substr(MIN" + sqliteByInstant
	case op == tree.Max && byInstant:
		return "substr(MAX" + sqliteByInstant
	}
	return s.standard.function(op, kind)
}

// division allows for a NUMERIC column, which stores 3.0 as the integer 3.
func (sqlite) division(kind value.Kind) string {
	if kind == value.Float || kind == value.Decimal {
		return " * 1.0 / "
	}
	return " / "
}

func (sqlite) match(c *compiler, op operand, p pattern) {
	c.template("§ GLOB ", op)
	c.param(p.wildcards('*', '?', "*?[", false))
}

func (s sqlite) in(c *compiler, op operand, values []any) {
	values = slices.Clip(values)
	for _, v := range values {
		if number := c.untypedNumber(op, v); number != nil {
			values = append(values, number)
		}
	}
	if s.byInstant(op) && allAre[time.Time](values) {
		byTime := func(a, b any) int { return a.(time.Time).Compare(b.(time.Time)) }
		c.text("(")
		defer c.text(")")
		c.dayBound(op, tree.Gte, slices.MinFunc(values, byTime).(time.Time))
		c.dayBound(op, tree.Lte, slices.MaxFunc(values, byTime).(time.Time))
	}
	s.comparable(c, op)
	c.text(" IN (")
	s.list(c, s.instants(op, values), op.kind)
	c.text(")")
}

func (s sqlite) instants(op operand, values []any) []any {
	if !s.byInstant(op) {
		return values
	}
	values = slices.Clone(values)
	for i, v := range values {
		if t, ok := v.(time.Time); ok {
			values[i] = t.UnixMicro()
		}
	}
	return values
}

func (s sqlite) list(c *compiler, values []any, kind value.Kind) {
	isBytes := func(v any) bool { _, ok := v.([]byte); return ok }
	mixed := slices.ContainsFunc(values, isBytes) && !allAre[[]byte](values)
	if len(values) <= longestInlineList || mixed {
		c.paddedList(len(values), func(i int) { s.typed(c, values[i], kind) })
		return
	}
	c.text("SELECT ", sqliteItem("value", values), " FROM json_each(")
	c.jsonList(values, 1)
	c.text(")")
}

// sqliteItem reads an item of a JSON list. The + lets the column's affinity apply, as it would to a parameter.
func sqliteItem(item string, values []any) string {
	if allAre[[]byte](values) {
		return "unhex(" + item + ")"
	}
	return "+(" + item + ")"
}

func (s sqlite) inTuples(c *compiler, ops []operand, values []any) {
	c.tuple(ops)
	c.text(" IN (SELECT ")
	values = slices.Clone(values)
	for i, op := range ops {
		column := s.instants(op, tupleColumn(values, len(ops), i))
		for row, v := range column {
			values[row*len(ops)+i] = v
		}
		c.separate(i, ", ")
		c.text(sqliteItem("value ->> "+strconv.Itoa(i), column))
	}
	c.text(" FROM json_each(")
	c.jsonList(values, len(ops))
	c.text("))")
}

func (s sqlite) rawIn(c *compiler, values []any, negated bool) {
	c.text(inKeyword(negated))
	if len(values) > 0 {
		s.list(c, values, value.Other)
	}
	c.text(")")
}

// page adds 0 because SQLite plans a statement anew each time that a bare LIMIT parameter is bound.
func (sqlite) page(c *compiler, w window, _ bool) { c.limitOffset(w, " LIMIT -1", " + 0") }

func (sqlite) lockClause(c *compiler, lock tree.Lock, _ *source) {
	if lock&tree.IgnoreUnsupported == 0 {
		c.invalid("SQLite has no row locks; its transactions already write one at a time, so pass fluent.IgnoreOnSQLite")
	}
}
