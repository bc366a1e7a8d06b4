package compile

import (
	"reflect"
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

const (
	sqlTrue  = "1 = 1"
	sqlFalse = "1 = 0"
)

func comparisonSymbol(op tree.Op) string {
	return [...]string{" = ", " <> ", " > ", " >= ", " < ", " <= "}[op-tree.Eq]
}

// condition writes SQL that can stand between two ANDs.
func (c *compiler) condition(n *tree.Node) {
	if !c.descend() {
		return
	}
	defer c.ascend()
	switch n.Op {
	case tree.And:
		c.junction(n.Args, " AND ", sqlTrue)
	case tree.Or:
		c.junction(n.Args, " OR ", sqlFalse)
	case tree.Not:
		c.text("NOT (")
		c.condition(n.Left)
		c.text(")")
	case tree.Eq, tree.Ne, tree.Gt, tree.Gte, tree.Lt, tree.Lte:
		c.comparison(n)
	case tree.IsNull:
		c.template("§ IS NULL", c.subject(n.Left))
	case tree.In:
		c.in(c.subject(n.Left), n.Value.([]any))
	case tree.Match:
		c.match(n)
	case tree.HasAll, tree.HasAny:
		c.bitTest(n)
	case tree.Contains, tree.ContainedBy, tree.Overlaps:
		c.arrayTest(n)
	case tree.InQuery:
		c.dialect.comparable(c, c.subject(n.Left))
		c.text(" IN ")
		c.subquery(n.Query, valueList)
	case tree.Exists:
		c.text("EXISTS ")
		c.subquery(n.Query, anyRows)
	case tree.RelatedAny, tree.RelatedAll:
		c.relationTest(n)
	default:
		c.write(c.operand(n))
	}
}

// widestJunction keeps a long AND or OR from becoming a tree deeper than SQLite allows.
const widestJunction = 64

func (c *compiler) junction(args []*tree.Node, separator, empty string) {
	switch len(args) {
	case 0:
		c.text(empty)
		return
	case 1:
		c.condition(args[0])
		return
	}
	c.text("(")
	i := 0
	for group := range slices.Chunk(args, (len(args)+widestJunction-1)/widestJunction) {
		c.separate(i, separator)
		c.junction(group, separator, empty)
		i++
	}
	c.text(")")
}

func (c *compiler) comparison(n *tree.Node) {
	left := c.subject(n.Left)
	if n.Right.Op != tree.Value {
		c.compareOperands(left, comparisonSymbol(n.Op), c.subject(n.Right))
		return
	}
	switch v := c.encode(left, n.Right.Value); {
	case v == nil && n.Op == tree.Eq:
		c.template("§ IS NULL", left)
	case v == nil && n.Op == tree.Ne:
		c.template("§ IS NOT NULL", left)
	default:
		c.compareValue(left, n.Op, v)
	}
}

func (c *compiler) compareOperands(left operand, symbol string, right operand) {
	c.dialect.comparable(c, left)
	c.text(symbol)
	c.dialect.comparable(c, right)
}

func (c *compiler) compareValue(left operand, op tree.Op, encoded any) {
	if c.dialect.byInstant(left) {
		c.compareInstant(left, op, encoded)
		return
	}
	if number := c.untypedNumber(left, encoded); number != nil {
		c.compareUntyped(left, op, encoded, number)
		return
	}
	c.dialect.comparable(c, left)
	c.text(comparisonSymbol(op))
	c.dialect.typed(c, encoded, left.kind)
	if _, isTime := encoded.(time.Time); isTime && left.like != nil && left.like.SQLType == "date" && c.dialect.isPostgres() {
		c.text("::timestamp") // as a date it would lose its time of day
	}
}

func (c *compiler) in(left operand, values []any) {
	if left.kind != value.Other && left.kind < value.JSON { // a column of one plain value
		values = value.Spread(values)
	}
	encoded := make([]any, 0, len(values))
	for _, v := range values {
		if e := c.encode(left, v); e != nil {
			encoded = append(encoded, e)
		}
	}
	hasNull := len(encoded) < len(values)
	switch {
	case c.err != nil:
	case len(values) == 0:
		c.text(sqlFalse)
	case len(encoded) == 0:
		c.template("§ IS NULL", left)
	case hasNull:
		c.template("(§ IS NULL OR ", left)
		c.dialect.in(c, left, encoded)
		c.text(")")
	default:
		c.dialect.in(c, left, encoded)
	}
}

func (c *compiler) match(n *tree.Node) {
	left := c.subject(n.Left)
	p, err := parsePattern(n.Text, n.Fold)
	if err != nil {
		c.fail(fault.New(fault.ErrInvalidValue, "text to match: %w", err))
		return
	}
	c.dialect.match(c, left, p)
}

func (c *compiler) bitTest(n *tree.Node) {
	left := c.subject(n.Left)
	if !left.kind.IsInteger() && left.kind != value.Other {
		c.invalid("a bit test needs an integer, and this is of kind %s", left.kind)
	}
	c.template("(§ & ", left)
	c.second(left, n.Right)
	if n.Op == tree.HasAny {
		c.text(") <> 0")
		return
	}
	// Masking both sides gives them one type: MySQL's & is unsigned.
	c.text(") = (-1 & ")
	c.second(left, n.Right)
	c.text(")")
}

var arraySymbols = map[tree.Op]string{tree.Contains: "§ @> ", tree.ContainedBy: "§ <@ ", tree.Overlaps: "§ && "}

func (c *compiler) arrayTest(n *tree.Node) {
	left := c.subject(n.Left)
	if !c.dialect.isPostgres() || left.kind != value.Array && left.kind != value.Other {
		c.invalid("array conditions need a PostgreSQL array column")
		return
	}
	items, err := model.EncodeElements(reflect.ValueOf(n.Value), value.Other)
	if err != nil {
		c.fail(fault.New(fault.ErrInvalidValue, "array element: %w", err))
	}
	c.template(arraySymbols[n.Op], left)
	c.param(value.ArrayText(items))
}

func (c *compiler) relationTest(n *tree.Node) {
	start, path := c.relationPath(n.Left)
	if len(path) == 0 {
		return
	}
	// After a join the earlier steps mean the joined row, as they do in a column's path.
	prefix := place{source: start, path: path[:len(path)-1]}.shortened()
	start, path = prefix.source, path[len(path)-1-len(prefix.path):]
	selected := "1"
	switch n.Op {
	case tree.RelatedAny:
		c.text("EXISTS ")
	case tree.RelatedAll:
		c.text("NOT EXISTS ")
	default:
		selected = "COUNT(*)"
	}
	c.related(start, path, n.Left, func(*source) { c.text(selected) }, func(where *clause) {
		if n.Op != tree.RelatedAll {
			where.add(n.Right)
			return
		}
		// A row for which the condition is unknown does not satisfy it.
		where.next()
		c.text("CASE WHEN ")
		c.condition(n.Right)
		c.text(" THEN 1 ELSE 0 END = 0")
	})
}
