package fluent

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

type handle = tree.Handle

// Expr is a column, or something computed from columns, with values of type V. It is immutable.
type Expr[V any] struct{ handle }

// Operand is an [Expr], a [TextExpr], a [NumExpr] or an [ArrayExpr] with values of type V.
type Operand[V any] interface{ expr() Expr[V] }

func exprOf[V any](n *tree.Node) Expr[V] { return Expr[V]{tree.Hold(n)} }

func (e Expr[V]) node() *tree.Node { return tree.Held(e.handle) }

//nolint:unused,nolintlint // nodeOf calls it; some versions of the linter miss a call through a generic interface
func (e Expr[V]) expr() Expr[V] { return e }

func nodeOf[V any](operand Operand[V]) *tree.Node {
	if isNil(operand) {
		return tree.Fail(fault.Invalid("an expression is nil"))
	}
	return operand.expr().node()
}

func isNil(v any) bool {
	held := reflect.ValueOf(v)
	return v == nil || held.Kind() == reflect.Pointer && held.IsNil()
}

// Col returns the column behind a field of [Fields]. A path through to-one relations adds LEFT JOINs by itself.
func Col[V any](field *V) Expr[V] { return fieldOf("fluent.Col", field) }

func fieldOf[V any](method string, field *V) Expr[V] {
	return exprOf[V](tree.FieldArgument(method, field))
}

// Named returns a column by its Go or SQL name, in any case, such as "Name" or "Album.Artist.Name".
// A value of another type than the column's is converted if nothing is lost. Text names an enum that has UnmarshalText.
func Named(column string) Expr[any] { return columnOf[any]("fluent.Named", column) }

// ColOf gives a name, a field pointer or an expression the type V, which the compiler then cannot check.
func ColOf[V any](column any) Expr[V] { return columnOf[V]("fluent.ColOf", column) }

func columnOf[V any](method string, column any) Expr[V] {
	return exprOf[V](tree.Argument(method, column))
}

// SQLExpr is an expression in raw SQL, with arguments as for [SQL].
func SQLExpr[V any](fragment string, args ...any) Expr[V] {
	return yielding[V](rawNode(fragment, args))
}

// Func calls a function of the database, with arguments as for [SQL]. The name must be a plain identifier, and never users' input.
func Func[V any](name string, args ...any) Expr[V] {
	return yielding[V](&tree.Node{Op: tree.Call, Text: name, Args: arguments(args)})
}

// Scalar is the value of a subquery that selects one column and has at most one row.
func Scalar[V any](q Subquery) Expr[V] { return yielding[V](subqueryNode(tree.Subquery, nil, q)) }

func yielding[V any](n *tree.Node) Expr[V] {
	n.Kind = value.KindOf(reflect.TypeFor[V]())
	return exprOf[V](n)
}

func (e Expr[V]) compare(op tree.Op, v V) Cond { return tree.CondOf(withOperand(op, e.node(), v)) }

// Eq is =, or IS NULL for nil. Text compares by the column's collation.
func (e Expr[V]) Eq(v V) Cond { return e.compare(tree.Eq, v) }

// Ne is <>, or IS NOT NULL for nil.
func (e Expr[V]) Ne(v V) Cond { return e.compare(tree.Ne, v) }

// Gt is >.
func (e Expr[V]) Gt(v V) Cond { return e.compare(tree.Gt, v) }

// Gte is >=.
func (e Expr[V]) Gte(v V) Cond { return e.compare(tree.Gte, v) }

// Lt is <.
func (e Expr[V]) Lt(v V) Cond { return e.compare(tree.Lt, v) }

// Lte is <=.
func (e Expr[V]) Lte(v V) Cond { return e.compare(tree.Lte, v) }

// Between includes both ends.
func (e Expr[V]) Between(low, high V) Cond { return And(e.Gte(low), e.Lte(high)) }

// In takes a list of any length. An empty one matches no row, and a nil in it matches NULL.
func (e Expr[V]) In(values ...V) Cond { return listCond(tree.In, e.node(), values) }

// NotIn is the negation of In. An empty list matches every row.
func (e Expr[V]) NotIn(values ...V) Cond { return Not(e.In(values...)) }

func listCond[V any](op tree.Op, left *tree.Node, values []V) Cond {
	list := make([]any, len(values))
	for i, v := range values {
		if operandOf(v) != nil {
			return tree.CondOf(tree.Fail(fault.Invalid("item %d of a list is a column, an expression or a query, and not a value; use EqCol or InQuery", i)))
		}
		list[i] = value.Snapshot(v)
	}
	return tree.CondOf(&tree.Node{Op: op, Left: left, Value: list})
}

// InQuery holds if the subquery has the value in its one selected column, or else in its primary key.
func (e Expr[V]) InQuery(q Subquery) Cond {
	return tree.CondOf(subqueryNode(tree.InQuery, e.node(), q))
}

// NotInQuery is the negation of InQuery. As in SQL, a NULL in the subquery makes it match no row.
func (e Expr[V]) NotInQuery(q Subquery) Cond { return Not(e.InQuery(q)) }

// IsNull is IS NULL.
func (e Expr[V]) IsNull() Cond { return tree.CondOf(e.unary(tree.IsNull)) }

// IsNotNull is IS NOT NULL.
func (e Expr[V]) IsNotNull() Cond { return tree.CondOf(tree.WithValue(tree.Ne, e.node(), nil)) }

func (e Expr[V]) unary(op tree.Op) *tree.Node { return &tree.Node{Op: op, Left: e.node()} }

func (e Expr[V]) binary(op tree.Op, other Operand[V]) *tree.Node {
	return &tree.Node{Op: op, Left: e.node(), Right: nodeOf(other)}
}

// EqCol is = between two expressions.
func (e Expr[V]) EqCol(other Operand[V]) Cond { return tree.CondOf(e.binary(tree.Eq, other)) }

// NeCol is <> between two expressions.
func (e Expr[V]) NeCol(other Operand[V]) Cond { return tree.CondOf(e.binary(tree.Ne, other)) }

// GtCol is > between two expressions.
func (e Expr[V]) GtCol(other Operand[V]) Cond { return tree.CondOf(e.binary(tree.Gt, other)) }

// GteCol is >= between two expressions.
func (e Expr[V]) GteCol(other Operand[V]) Cond { return tree.CondOf(e.binary(tree.Gte, other)) }

// LtCol is < between two expressions.
func (e Expr[V]) LtCol(other Operand[V]) Cond { return tree.CondOf(e.binary(tree.Lt, other)) }

// LteCol is <= between two expressions.
func (e Expr[V]) LteCol(other Operand[V]) Cond { return tree.CondOf(e.binary(tree.Lte, other)) }

// Coalesce is the expression, or fallback where it is NULL.
func (e Expr[V]) Coalesce(fallback V) Expr[V] {
	return exprOf[V](withOperand(tree.Coalesce, e.node(), fallback))
}

// CoalesceCol is the expression, or other where it is NULL.
func (e Expr[V]) CoalesceCol(other Operand[V]) Expr[V] {
	return exprOf[V](e.binary(tree.Coalesce, other))
}

// As names the expression in a Select: it fills the field of that name, and OrderBy, GroupBy and Having can use the name.
func (e Expr[V]) As(alias string) Expr[V] {
	return exprOf[V](&tree.Node{Op: tree.Alias, Left: e.node(), Text: alias})
}
