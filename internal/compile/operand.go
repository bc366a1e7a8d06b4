package compile

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// operand is an expression whose type is known: a column, or else a node. Finding one changes nothing, so it can be
// checked and compared and then left out. Only resolver.expr adds the joins and subqueries that it needs to the statement.
type operand struct {
	place
	node *tree.Node
	kind value.Kind
	like *model.Column // a column whose values have this expression's type, if there is one
	// output is set for a column of a derived table that is not simply its model's. The node then only names it.
	output *outputRef
}

func columnOperand(p place) operand { return operand{place: p, kind: p.column.Kind, like: p.column} }

func (op operand) same(other operand) bool {
	if op.output != nil || other.output != nil {
		return op.output != nil && other.output != nil && *op.output == *other.output
	}
	return op.place.same(other.place) || op.node != nil && sameNode(op.node, other.node)
}

func sameNode(a, b *tree.Node) bool { return a == b || reflect.DeepEqual(a, b) }

// nullable errs towards true: a field that is no pointer may still have NULL in its column.
func (op operand) nullable() bool {
	return op.column == nil || !op.column.NotNull || op.table.optional || len(op.path) > 0
}

// operand finds the type of an expression. After an error the result is the zero operand.
func (r *resolver) operand(n *tree.Node) operand {
	if !r.descend() {
		return operand{}
	}
	defer r.ascend()
	if op, isOutput := r.outputMeant(n); isOutput {
		return op
	}
	op := operand{node: n, kind: n.Kind}
	switch n.Op {
	case tree.Case:
		return r.caseOperand(n)
	case tree.Window:
		return r.windowOperand(n)
	case tree.Bad:
		r.fail(n.Value.(error))
	case tree.Field, tree.Name:
		return r.columnOf(n)
	case tree.Alias, tree.Sort:
		return r.operand(n.Left)
	case tree.Value:
		if n.Value != nil {
			op.kind = value.KindOf(reflect.TypeOf(n.Value))
		}
	case tree.JSONValue:
		return r.jsonOperand(n)
	case tree.StartOf:
		return r.startOperand(n)
	case tree.Excluded:
		if column := r.excludedColumn(n); column != nil {
			op.kind, op.like = column.Kind, column
		}
	case tree.Lower, tree.Upper, tree.Trim:
		op.kind = value.Text
	case tree.Length, tree.Count, tree.RelatedCount:
		op.kind = value.Int
	case tree.Coalesce, tree.Distinct, tree.Min, tree.Max, tree.First, tree.Last:
		inner := r.argumentOf(n)
		op.kind, op.like = inner.kind, inner.like
	case tree.Sum:
		op.kind = wider(r.argumentOf(n).kind, value.Int)
	case tree.Avg:
		op.kind = wider(r.argumentOf(n).kind, value.Float)
	case tree.Add, tree.Sub, tree.Mul, tree.Div, tree.Mod:
		op.kind = wider(r.operand(n.Left).numberKind(), r.operand(n.Right).numberKind())
	default:
	}
	return op
}

// argumentOf finds the type of what a function takes.
func (r *resolver) argumentOf(n *tree.Node) (op operand) {
	if !n.Op.IsAggregate() {
		return r.aliasOrOperand(n.Left)
	}
	r.within(aggregateClause, func() { op = r.aliasOrOperand(n.Left) })
	return op
}

// numberKind is the kind that an operand has in arithmetic, where text stands for an exact number.
func (op operand) numberKind() value.Kind {
	if op.kind != value.Text {
		return op.kind
	}
	if op.node == nil || op.node.Op != tree.Value {
		return value.Decimal
	}
	encoded, _ := value.Encode(op.node.Value) // an error is reported when it is bound
	text, _ := encoded.(string)
	if _, err := strconv.ParseInt(text, 10, 64); err == nil {
		return value.Int
	}
	if value.IsDecimal(text) {
		return value.Decimal
	}
	return value.Text
}

// wider returns the kind that arithmetic on two kinds yields.
func wider(a, b value.Kind) value.Kind {
	switch {
	case !a.IsNumber() || !b.IsNumber():
		return value.Other
	case a.IsInteger() && b.IsInteger():
		return value.Int
	case a == value.Decimal || b == value.Decimal:
		return value.Decimal
	}
	return value.Float
}

func (r *resolver) columnOf(n *tree.Node) operand {
	p := r.placeOf(n)
	switch {
	case r.err != nil:
		return operand{}
	case p.column == nil:
		r.invalid("%s is a table or a relation, where a column is needed; name one of its fields, or load a relation with Include", describeName(n))
		return operand{}
	case p.table.derived != nil && len(p.path) == 0:
		return r.derivedColumn(p.table, p.column)
	case p.column.ScanOnly:
		r.invalid("%s is scan-only, so the table has no such column", p.column)
		return operand{}
	}
	return columnOperand(p)
}

// subject resolves the left side of a condition or a sort key, which may also be an alias from Select.
func (r *resolver) subject(n *tree.Node) operand {
	return r.operand(r.unalias(n, r.scope.selectedFirst))
}

// selectedOrOperand is subject where an alias from Select wins over a column of that name, as it does in ORDER BY.
func (r *resolver) selectedOrOperand(n *tree.Node) operand { return r.operand(r.unalias(n, true)) }

// aliasOrOperand is subject inside an expression, where a column always wins: Sum("total").As("total") must not mean itself.
func (r *resolver) aliasOrOperand(n *tree.Node) operand { return r.operand(r.unalias(n, false)) }

func (r *resolver) unalias(n *tree.Node, beforeColumns bool) *tree.Node {
	selected := r.scope.query.Columns
	if len(selected) == 0 {
		selected = r.scope.query.Group
	}
	if n.Op != tree.Name || len(selected) == 0 {
		return n
	}
	folded := names.Fold(n.Text)
	i := slices.IndexFunc(selected, func(s *tree.Node) bool { return s.Op == tree.Alias && names.Fold(s.Text) == folded })
	if i < 0 {
		return n
	}
	_, isColumn := columnNamed(r.scope, n.Text)
	_, isOutput := r.outputMeant(n)
	if (isColumn || isOutput) && !beforeColumns {
		return n
	}
	return selected[i]
}

// opNames name the expressions in errors, in the columns of a Row and in cursors. So they must not change.
var opNames = map[tree.Op]string{
	tree.Value: "value", tree.Raw: "sql", tree.Call: "call", tree.Subquery: "subquery", tree.Random: "random",
	tree.Lower: "lower", tree.Upper: "upper", tree.Trim: "trim", tree.Length: "length", tree.Coalesce: "coalesce",
	tree.Add: "add", tree.Sub: "sub", tree.Mul: "mul", tree.Div: "div", tree.Mod: "mod", tree.RelatedCount: "count",
	tree.JSONValue: "json", tree.StartOf: "start", tree.PartOf: "part", tree.Relevance: "relevance",
	tree.Count: "count", tree.Sum: "sum", tree.Avg: "avg", tree.Min: "min", tree.Max: "max", tree.First: "first", tree.Last: "last",
	tree.Truth: "bool", tree.Case: "case", tree.Concat: "concat", tree.Window: "window",
}

func describe(op operand) string {
	if op.column != nil {
		return op.column.String()
	}
	if op.output != nil {
		return op.output.name
	}
	if op.node != nil && opNames[op.node.Op] != "" {
		return opNames[op.node.Op]
	}
	return "condition"
}

func describeName(n *tree.Node) string {
	if n.Op == tree.Field {
		return n.Ref.String()
	}
	return n.Text
}
