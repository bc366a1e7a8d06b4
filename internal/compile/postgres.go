package compile

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

type postgres struct{ standard }

// longestAnyList is the longest list for = ANY. A prepared plan searches that list item by item for each row,
// so a longer one becomes a subquery, which is hashed.
const longestAnyList = 64

func (postgres) marker() string      { return "$" }
func (postgres) mostArgs() int       { return 65535 }
func (postgres) nullsSortLast() bool { return true }

// argument writes a year before 1 as PostgreSQL reads it. There is no year 0.
func (p postgres) argument(v any) any {
	if t, ok := v.(time.Time); ok && t.UTC().Year() < 1 {
		return fmt.Sprintf("%04d%s BC", 1-t.UTC().Year(), t.UTC().Format(strings.TrimPrefix(bunTimeLayout, "2006")))
	}
	return p.standard.argument(v)
}

// typed casts numbers: a bare parameter takes the column's type, and a value that does not fit it would be an error or be cut.
func (postgres) typed(c *compiler, v any, kind value.Kind) {
	c.param(v)
	switch v.(type) {
	case int64:
		c.text("::bigint")
	case uint64:
		c.text("::numeric")
	case float64:
		if kind != value.Float {
			c.text("::numeric")
		}
	}
}

// fractionCast is for a parameter that stands beside an integer. It would otherwise be one too, and lose its fraction.
func fractionCast(result value.Kind) string {
	switch {
	case result.IsInteger():
		return ""
	case result == value.Float:
		return "::float8"
	}
	return "::numeric"
}

func (p postgres) literal(c *compiler, v any) {
	p.typed(c, v, value.Other)
	switch x := v.(type) {
	case int64:
		if x >= math.MinInt32 && x <= math.MaxInt32 { // many functions take no bigint
			c.sql = append(c.sql[:len(c.sql)-len("bigint")], "integer"...)
		}
	case bool:
		c.text("::boolean")
	}
}

// comparable casts JSON, because the json type has no equality or order.
func (postgres) comparable(c *compiler, op operand) {
	if c.write(op); op.kind == value.JSON {
		c.text("::jsonb")
	}
}

// postgresExtremes are MIN and MAX for any type that has an order. Those functions exist for only some.
var postgresExtremes = map[tree.Op]string{
	tree.Min: "percentile_disc(0) WITHIN GROUP (ORDER BY §)", tree.Max: "percentile_disc(1) WITHIN GROUP (ORDER BY §)",
}

func (p postgres) function(op tree.Op, kind value.Kind) string {
	switch extreme := op == tree.Min || op == tree.Max; {
	case op >= tree.Lower && op <= tree.Length:
		return strings.Replace(p.standard.function(op, kind), "§", "§::text", 1) // enums and UUIDs have no text functions
	case extreme && kind == value.Bool:
		return strings.Replace(p.standard.function(op, kind), "§", "§::integer", 1)
	case extreme && kind == value.UUID:
		return strings.Replace(p.standard.function(op, kind), "§", "§::text", 1)
	}
	return p.standard.function(op, kind)
}

// match does not use ILIKE, which in the C locale knows only ASCII.
func (postgres) match(c *compiler, op operand, p pattern) {
	if !p.fold {
		c.template("§::text LIKE ", op)
		c.param(p.like())
		c.text(" ESCAPE '!'")
		return
	}
	c.template("§::text ~ ", op)
	expression := "^" + strings.Join(p.segments(), ".*") + "$"
	expression = strings.TrimPrefix(expression, "^.*")
	if n := len(p.runes); n > 1 && p.runes[n-1] == anyRun {
		expression = strings.TrimSuffix(expression, ".*$")
	}
	c.param(expression)
}

func (p postgres) in(c *compiler, op operand, values []any) {
	p.comparable(c, op)
	if op.kind == value.Array { // there are no arrays of arrays
		c.text(" IN (")
		c.paddedList(len(values), func(i int) { c.param(values[i]) })
		c.text(")")
		return
	}
	if cast := arrayCast(op, values); len(values) <= longestAnyList || cast == "" && op.column == nil && op.kind != value.Text {
		c.text(" = ANY(")
		c.param(value.ArrayText(values))
		c.text(cast, ")")
		return
	}
	c.text(" IN (SELECT unnest(")
	p.array(c, op, values)
	c.text("))")
}

func arrayCast(op operand, values []any) string {
	switch {
	case op.kind == value.JSON:
		return "::jsonb[]"
	case op.kind.IsInteger() && allAre[int64](values):
		return "::bigint[]"
	case op.kind.IsInteger():
		return "::numeric[]"
	}
	return ""
}

// array binds an array of the operand's type. It hides the length from the planner, which would give up hashing a long one.
func (postgres) array(c *compiler, op operand, values []any) {
	cast := arrayCast(op, values)
	if cast == "" && op.column == nil {
		cast = "::text[]"
	}
	if cast != "" {
		c.text("(SELECT ")
		c.param(value.ArrayText(values))
		c.text(cast, ")")
		return
	}
	// The model need not know the column's exact type: COALESCE gives the parameter that of an empty array of the column.
	c.text("(SELECT COALESCE(")
	c.param(value.ArrayText(values))
	c.text(", ARRAY(SELECT typed.", op.column.Quoted, op.column.Conversion, " FROM ", op.model.QuotedSelect, " AS typed WHERE FALSE)))")
}

func (p postgres) inTuples(c *compiler, ops []operand, values []any) {
	c.tuple(ops)
	c.text(" IN (SELECT * FROM unnest(")
	for i, op := range ops {
		c.separate(i, ", ")
		p.array(c, op, tupleColumn(values, len(ops), i))
	}
	c.text("))")
}

func (postgres) rawIn(c *compiler, values []any, negated bool) {
	cast := ""
	if len(values) > 0 && allAre[int64](values) {
		cast = "::bigint[]"
	}
	switch {
	case cast != "" && len(values) > longestAnyList:
		c.text(inKeyword(negated), "SELECT unnest((SELECT ")
		cast += "))"
	case negated:
		c.text(" <> ALL(")
	default:
		c.text(" = ANY(")
	}
	c.param(value.ArrayText(values))
	c.text(cast, ")")
}

func (postgres) page(c *compiler, w window, _ bool) { c.limitOffset(w, "", "") }

func (postgres) lockClause(c *compiler, lock tree.Lock, root *source) {
	c.lockOf(lock, root)
}

func (c *compiler) lockOf(lock tree.Lock, root *source) {
	if lock&tree.Shared != 0 {
		c.text(" FOR SHARE OF ")
	} else {
		c.text(" FOR UPDATE OF ")
	}
	c.name(root.alias)
	c.waitPolicy(lock)
}
