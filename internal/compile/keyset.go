package compile

import (
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Keyset says where a result's sort values are, for the next page to start after.
type Keyset struct {
	Order uint32 // tells one order from another
	Sides []int
	// NullsRemain is true if the statement stops short of the rows whose first key is NULL, which come last.
	NullsRemain bool
}

// Position is the sort values of a row, as the driver returned them.
type Position struct {
	Order  uint32
	Values []any
	// AtNulls stands for the place before the first row whose first key is NULL.
	AtNulls bool
}

func (c *compiler) keyset(keys []sortKey, p *projection) *Keyset {
	// Cursors that users have stored hold this checksum, so what goes into it must not change.
	description := strings.ToLower(c.scope.root().model.Table)
	k := &Keyset{Sides: make([]int, len(keys))}
	for i, key := range keys {
		if key.node != nil && key.node.Op == tree.Random {
			c.fail(fault.New(fault.ErrNoKeyset, "a random order has no next page"))
		}
		description += "|" + strings.ToLower(c.signature(key.operand)) + "|" + strconv.FormatBool(key.desc) + "|" + strconv.Itoa(int(key.nulls))
		k.Sides[i] = p.side(key.operand, c.dialect.cursorValue(key.operand))
	}
	k.Order = crc32.ChecksumIEEE([]byte(description))
	return k
}

// signature spells out an expression without its values.
func (c *compiler) signature(op operand) string {
	if op.column != nil {
		prefix := ""
		for _, relation := range op.path {
			prefix += relation.Name + "."
		}
		return prefix + op.model.Table + "." + op.column.Name
	}
	if op.node == nil {
		return ""
	}
	n := op.node
	text := opNames[n.Op] + "(" + n.Text
	if n.Op == tree.RelatedCount {
		return text + describeName(n.Left) + ")"
	}
	for _, inner := range append([]*tree.Node{n.Left, n.Right}, n.Args...) {
		if inner != nil && !inner.Op.IsCondition() {
			text += "," + c.signature(c.operand(inner))
		}
	}
	return text + ")"
}

// opNames also name the columns of a Row. They go into cursors, so they must not change.
var opNames = map[tree.Op]string{
	tree.Value: "value", tree.Raw: "sql", tree.Call: "call", tree.Subquery: "subquery", tree.Random: "random",
	tree.Lower: "lower", tree.Upper: "upper", tree.Trim: "trim", tree.Length: "length", tree.Coalesce: "coalesce",
	tree.Add: "add", tree.Sub: "sub", tree.Mul: "mul", tree.Div: "div", tree.Mod: "mod", tree.RelatedCount: "count",
	tree.Count: "count", tree.Sum: "sum", tree.Avg: "avg", tree.Min: "min", tree.Max: "max", tree.First: "first", tree.Last: "last",
}

func describe(op operand) string {
	if op.column != nil {
		return op.column.String()
	}
	if op.node != nil && opNames[op.node.Op] != "" {
		return opNames[op.node.Op]
	}
	return "condition"
}

// after writes the condition for the rows that follow a position.
func (c *compiler) after(w *clause, keys []sortKey, k *Keyset, position *Position) {
	if position.Order != k.Order || len(position.Values) != len(keys) {
		c.fail(fault.New(fault.ErrBadCursor, "the cursor belongs to another query or order"))
		return
	}
	first := keys[0]
	if position.AtNulls {
		w.next()
		c.compareKey(first, tree.Eq, nil)
		return
	}
	// "OR key IS NULL" would keep an index from seeking, so those rows are left to a statement of their own.
	k.NullsRemain = position.Values[0] != nil && c.nullsFollow(first) && first.source == c.scope.root() && len(first.path) == 0 &&
		!c.dialect.byInstant(first.operand)
	if len(keys) > 1 && position.Values[0] != nil && (k.NullsRemain || !c.nullsFollow(first)) {
		w.next() // redundant, but an index can seek by it
		c.compareKey(first, tree.Gte, position.Values[0])
	}
	w.next()
	for i, key := range keys {
		v := position.Values[i]
		c.text("(")
		switch {
		case v == nil && c.nullsAtEnd(key):
			c.text(sqlFalse)
		case v == nil:
			c.compareKey(key, tree.Ne, nil)
		default:
			if c.compareKey(key, tree.Gt, v); c.nullsFollow(key) && (i > 0 || !k.NullsRemain) {
				c.text(" OR ")
				c.compareKey(key, tree.Eq, nil)
			}
		}
		if i < len(keys)-1 {
			c.text(" OR ")
			c.compareKey(key, tree.Eq, v)
			c.text(" AND ")
		}
	}
	c.text(strings.Repeat(")", len(keys)))
}

func (c *compiler) nullsAtEnd(key sortKey) bool {
	return key.nulls == tree.NullsLast || key.nulls == tree.NullsDefault && c.dialect.nullsSortLast() != key.desc
}

func (c *compiler) nullsFollow(key sortKey) bool {
	return c.nullsAtEnd(key) && (key.nullable() || c.dialect.byInstant(key.operand))
}

// compareKey compares in the key's direction: Gt means further on.
func (c *compiler) compareKey(key sortKey, op tree.Op, stored any) {
	c.dialect.comparable(c, key.operand)
	if stored == nil {
		if c.text(" IS "); op == tree.Ne {
			c.text("NOT ")
		}
		c.text("NULL")
		return
	}
	if key.desc && op != tree.Eq {
		op += tree.Lt - tree.Gt
	}
	c.text(comparisonSymbol(op))
	v := c.dialect.Rebindable(stored, key.kind)
	switch c.dialect.Name {
	case dialect.SQLite:
		c.param(v)
	case dialect.PG:
		// As text it takes the key's exact type, whatever the model says.
		switch v.(type) {
		case int64, float64, bool:
			v = value.ToText(v)
		}
		c.param(v)
	default:
		c.dialect.typed(c, v, key.kind)
	}
}

// Rebindable returns a driver's value in the form that finds its row again.
func (d *Dialect) Rebindable(stored any, kind value.Kind) any {
	if _, isBytes := stored.([]byte); d.Name == dialect.SQLite || isBytes && kind == value.Bytes {
		return stored
	}
	stored = value.AsStored(stored)
	if _, isText := stored.(string); isText && kind.IsInteger() {
		if n, err := value.Coerce(stored, kind); err == nil {
			return n
		}
	}
	return stored
}
