package compile

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// operand is an expression whose names are resolved: a column, or else a node.
type operand struct {
	place
	node *tree.Node
	kind value.Kind
	like *model.Column // a column whose values have this expression's type, if there is one
}

func columnOperand(p place) operand { return operand{place: p, kind: p.column.Kind, like: p.column} }

func (op operand) same(other operand) bool {
	return op.place.same(other.place) || op.node != nil && (op.node == other.node || reflect.DeepEqual(op.node, other.node))
}

// isUnknownType reports whether op has the type of a catalog's column that Sesame knows nothing about.
func (op operand) isUnknownType() bool {
	return op.kind == value.Other && op.like != nil && op.like.Field == nil
}

// nullable errs towards true: a field that is no pointer may still have NULL in its column.
func (op operand) nullable() bool {
	return op.column == nil || !op.column.NotNull || op.source.optional || len(op.path) > 0
}

// operand resolves an expression. After an error the result writes nothing.
func (c *compiler) operand(n *tree.Node) operand {
	if !c.descend() {
		return operand{}
	}
	defer c.ascend()
	op := operand{node: n, kind: n.Kind}
	switch n.Op {
	case tree.Bad:
		c.fail(n.Value.(error))
	case tree.Field, tree.Name:
		return c.columnOf(n)
	case tree.Alias, tree.Sort:
		return c.operand(n.Left)
	case tree.Value:
		if n.Value != nil {
			op.kind = value.KindOf(reflect.TypeOf(n.Value))
		}
	case tree.Lower, tree.Upper, tree.Trim:
		op.kind = value.Text
	case tree.Length, tree.Count, tree.RelatedCount:
		op.kind = value.Int
	case tree.Coalesce, tree.Distinct, tree.Min, tree.Max, tree.First, tree.Last:
		inner := c.aliasOrOperand(n.Left)
		op.kind, op.like = inner.kind, inner.like
	case tree.Sum:
		op.kind = wider(c.aliasOrOperand(n.Left).kind, value.Int)
	case tree.Avg:
		op.kind = wider(c.aliasOrOperand(n.Left).kind, value.Float)
	case tree.Add, tree.Sub, tree.Mul, tree.Div, tree.Mod:
		op.kind = wider(c.operand(n.Left).kind, c.operand(n.Right).kind)
	default:
	}
	return op
}

// wider returns the kind that arithmetic on two kinds yields.
func wider(a, b value.Kind) value.Kind {
	if !a.IsNumber() || !b.IsNumber() {
		return value.Other
	}
	if a.IsInteger() && b.IsInteger() {
		return value.Int
	}
	return max(a, b)
}

func (c *compiler) columnOf(n *tree.Node) operand {
	p := c.placeOf(n)
	switch {
	case c.err != nil:
		return operand{}
	case p.column == nil:
		c.invalid("%s is a table or a relation, where a column is needed", describeName(n))
		return operand{}
	case p.column.ScanOnly:
		c.invalid("%s is scan-only, so the table has no such column", p.column)
		return operand{}
	}
	return columnOperand(p)
}

func (c *compiler) placeOf(n *tree.Node) place {
	if n.Op == tree.Field {
		return c.locate(n.Ref).shortened()
	}
	p, err := c.lookUp(n.Text)
	c.fail(err)
	return p.shortened()
}

func describeName(n *tree.Node) string {
	if n.Op == tree.Field {
		return n.Ref.String()
	}
	return n.Text
}

// subject resolves the left side of a condition or a sort key, which may also be an alias from Select.
func (c *compiler) subject(n *tree.Node) operand {
	return c.operand(c.unalias(n, c.scope.selectedFirst))
}

// aliasOrOperand is subject inside an expression, where a column always wins: Sum("total").As("total") must not mean itself.
func (c *compiler) aliasOrOperand(n *tree.Node) operand { return c.operand(c.unalias(n, false)) }

func (c *compiler) unalias(n *tree.Node, beforeColumns bool) *tree.Node {
	selected := c.scope.query.Columns
	if len(selected) == 0 {
		selected = c.scope.query.Group
	}
	if n.Op != tree.Name || len(selected) == 0 {
		return n
	}
	folded := names.Fold(n.Text)
	i := slices.IndexFunc(selected, func(s *tree.Node) bool { return s.Op == tree.Alias && names.Fold(s.Text) == folded })
	if i < 0 {
		return n
	}
	if _, isColumn := columnNamed(c.scope, n.Text); isColumn && !beforeColumns {
		return n
	}
	return selected[i]
}

func (c *compiler) write(op operand) {
	if op.column != nil {
		c.place(op.place)
		return
	}
	if op.node == nil || !c.descend() {
		return
	}
	defer c.ascend()
	if keys := c.scope.foldedKeys; keys != nil {
		isKey := slices.ContainsFunc(keys, op.same)
		if isKey || op.node.Op.IsAggregate() || op.node.Op == tree.Raw || op.node.Op == tree.Call {
			c.scope.foldedKeys = nil
			defer func(s *scope) { s.foldedKeys = keys }(c.scope)
		}
		if isKey {
			c.template("MIN(§)", op)
			return
		}
	}
	written := c.scope.written
	for node, sql := range written {
		if op.same(operand{node: node}) {
			c.text(sql)
			return
		}
	}
	start := len(c.sql)
	c.expression(op)
	if written != nil {
		written[op.node] = string(c.sql[start:])
	}
}

var arithmetic = map[tree.Op]string{tree.Add: " + ", tree.Sub: " - ", tree.Mul: " * ", tree.Div: " / ", tree.Mod: " % "}

func (c *compiler) expression(op operand) {
	switch n := op.node; n.Op {
	case tree.Value:
		c.dialect.literal(c, c.encode(operand{}, n.Value))
	case tree.Raw:
		c.text("(")
		c.fragment(n)
		c.text(")")
	case tree.Call:
		c.callWith(n, c.argumentOf)
	case tree.Subquery:
		c.subquery(n.Query, oneValue)
	case tree.Random:
		c.text(c.dialect.function(n.Op, value.Other))
	case tree.Lower, tree.Upper, tree.Trim, tree.Length, tree.Sum, tree.Avg, tree.Min, tree.Max, tree.Count:
		c.function(n)
	case tree.Coalesce:
		c.coalesce(c.operand(n.Left), n.Right)
	case tree.Add, tree.Sub, tree.Mul, tree.Div, tree.Mod:
		c.arithmetic(op)
	case tree.RelatedCount:
		c.relationTest(n)
	case tree.Distinct:
		c.invalid("Distinct on an expression belongs inside an aggregate")
	case tree.First, tree.Last:
		c.invalid("First and Last of an expression can only be given to Aggregate")
	default:
		c.text("(")
		c.condition(n)
		c.text(")")
	}
}

func (c *compiler) coalesce(left operand, fallback *tree.Node) {
	c.template("COALESCE(§, ", left)
	if c.dialect.Name == dialect.MySQL && left.kind == value.Time && fallback.Op == tree.Value {
		c.text("CAST(") // a bare parameter would make the result text
		c.second(left, fallback)
		c.text(" AS DATETIME(6))")
	} else {
		c.second(left, fallback)
	}
	c.text(")")
}

// second writes the other operand of left. A value takes left's type.
func (c *compiler) second(left operand, n *tree.Node) {
	if n.Op == tree.Value {
		c.dialect.typed(c, c.encode(left, n.Value), left.kind)
	} else {
		c.write(c.operand(n))
	}
}

func (c *compiler) function(n *tree.Node) {
	if n.Left == nil {
		c.text("COUNT(*)")
		return
	}
	op, distinct := c.argumentOf(n.Left)
	c.apply(n.Op, op, distinct)
}

// argumentOf resolves the argument of a function.
func (c *compiler) argumentOf(n *tree.Node) (op operand, distinct bool) {
	if n.Op == tree.Distinct {
		return c.aliasOrOperand(n.Left), true
	}
	return c.aliasOrOperand(n), false
}

func (c *compiler) apply(function tree.Op, op operand, distinct bool) {
	if distinct && function == tree.Count {
		c.text("COUNT(DISTINCT ")
		c.dialect.comparable(c, op)
		c.text(")")
		return
	}
	sql := c.dialect.function(function, op.kind)
	if extreme, ok := postgresExtremes[function]; ok && op.isUnknownType() && c.dialect.isPostgres() {
		sql = extreme
	}
	if distinct && (function == tree.Sum || function == tree.Avg) {
		sql = strings.Replace(sql, "(", "(DISTINCT ", 1)
	}
	c.template(sql, op)
}

func (c *compiler) callWith(n *tree.Node, resolve func(*tree.Node) (op operand, distinct bool)) {
	for part := range strings.SplitSeq(n.Text, ".") {
		if !isSimpleName(part) {
			c.invalid("%q is not the name of a function", n.Text)
		}
	}
	c.text(n.Text, "(")
	for i, arg := range n.Args {
		op, distinct := resolve(arg)
		if c.separate(i, ", "); distinct {
			c.text("DISTINCT ")
		}
		c.write(op)
	}
	c.text(")")
}

// arithmetic divides integers as Go does, and makes division by zero NULL, on every database.
func (c *compiler) arithmetic(op operand) {
	n := op.node
	left, symbol := c.operand(n.Left), arithmetic[n.Op]
	if n.Op == tree.Div {
		symbol = c.dialect.division(op.kind)
	} else if n.Op == tree.Mod && op.kind.IsNumber() && !op.kind.IsInteger() {
		c.invalid("Mod needs integers")
	}
	c.template("(§"+symbol, left)
	if n.Op == tree.Div || n.Op == tree.Mod {
		c.text("NULLIF(")
		defer c.text(", 0))")
	} else {
		defer c.text(")")
	}
	c.second(operand{kind: op.kind}, n.Right)
	if c.dialect.isPostgres() && n.Right.Op == tree.Value && (left.kind.IsInteger() || n.Op == tree.Div) {
		c.text(fractionCast(op.kind))
	}
}

// encode returns the value to bind beside an operand.
func (c *compiler) encode(op operand, v any) any {
	if op.like != nil {
		encoded, err := op.like.Encode(v)
		c.fail(err)
		if f, ok := encoded.(float64); ok && c.dialect.Name == dialect.MySQL && strings.HasPrefix(op.like.SQLType, "float") &&
			math.Abs(f) <= math.MaxFloat32 {
			return float64(float32(f)) // the column's 0.1 is not a double's
		}
		return encoded
	}
	encoded, err := value.Encode(v)
	if err == nil {
		encoded, err = value.Coerce(encoded, op.kind)
	}
	if err != nil {
		c.fail(fault.New(fault.ErrInvalidValue, "a %T cannot be bound: %w", v, err))
	}
	return encoded
}

func hasAggregate(n *tree.Node) bool {
	return n != nil && (n.Op.IsAggregate() || hasAggregate(n.Left) || hasAggregate(n.Right) || slices.ContainsFunc(n.Args, hasAggregate))
}
