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

//nolint:unused,nolintlint // nodeOf calls it; some versions of the linter miss a call through a generic interface
//go:noinline
func (e Expr[V]) expr() Expr[V] { return e }

//go:noinline
func nodeOf[V any](operand Operand[V]) *tree.Node {
	if isNil(operand) {
		return tree.Fail(fault.Invalid("an expression is nil"))
	}
	return term(operand.expr()).node()
}

func isNil(v any) bool {
	held := reflect.ValueOf(v)
	return v == nil || held.Kind() == reflect.Pointer && held.IsNil()
}

// Col returns the column behind a field of [Fields]. A path through to-one relations adds LEFT JOINs by itself.
//
//go:noinline
func Col[V any](field *V) Expr[V] { return Expr[V](fieldTerm("fluent.Col", field)) }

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

// Eq is =, or IS NULL for nil. Text compares by the column's collation.
//
//go:noinline
func (e Expr[V]) Eq(v V) Cond { return term(e).compare(tree.Eq, v) }

// Ne is <>, or IS NOT NULL for nil.
//
//go:noinline
func (e Expr[V]) Ne(v V) Cond { return term(e).compare(tree.Ne, v) }

// Gt is >.
//
//go:noinline
func (e Expr[V]) Gt(v V) Cond { return term(e).compare(tree.Gt, v) }

// Gte is >=.
//
//go:noinline
func (e Expr[V]) Gte(v V) Cond { return term(e).compare(tree.Gte, v) }

// Lt is <.
//
//go:noinline
func (e Expr[V]) Lt(v V) Cond { return term(e).compare(tree.Lt, v) }

// Lte is <=.
//
//go:noinline
func (e Expr[V]) Lte(v V) Cond { return term(e).compare(tree.Lte, v) }

// Between includes both ends.
//
//go:noinline
func (e Expr[V]) Between(low, high V) Cond { return term(e).between(low, high) }

// In takes a list of any length. An empty one matches no row, and a nil in it matches NULL.
//
//go:noinline
func (e Expr[V]) In(values ...V) Cond { return term(e).list(tree.In, boxed(values)) }

// NotIn is the negation of In. An empty list matches every row.
//
//go:noinline
func (e Expr[V]) NotIn(values ...V) Cond { return term(e).notIn(boxed(values)) }

//go:noinline
func boxed[V any](values []V) []any {
	list := make([]any, len(values))
	for i, v := range values {
		list[i] = v
	}
	return list
}

// InQuery holds if the subquery has the value in its one selected column, or else in its primary key.
//
//go:noinline
func (e Expr[V]) InQuery(q Subquery) Cond { return term(e).inQuery(q) }

// NotInQuery is the negation of InQuery. As in SQL, a NULL in the subquery makes it match no row.
//
//go:noinline
func (e Expr[V]) NotInQuery(q Subquery) Cond { return term(e).notInQuery(q) }

// IsNull is IS NULL.
//
//go:noinline
func (e Expr[V]) IsNull() Cond { return term(e).isNull() }

// IsNotNull is IS NOT NULL.
//
//go:noinline
func (e Expr[V]) IsNotNull() Cond { return term(e).isNotNull() }

// EqCol is = between two expressions.
//
//go:noinline
func (e Expr[V]) EqCol(other Operand[V]) Cond { return term(e).compareWith(tree.Eq, nodeOf(other)) }

// NeCol is <> between two expressions.
//
//go:noinline
func (e Expr[V]) NeCol(other Operand[V]) Cond { return term(e).compareWith(tree.Ne, nodeOf(other)) }

// GtCol is > between two expressions.
//
//go:noinline
func (e Expr[V]) GtCol(other Operand[V]) Cond { return term(e).compareWith(tree.Gt, nodeOf(other)) }

// GteCol is >= between two expressions.
//
//go:noinline
func (e Expr[V]) GteCol(other Operand[V]) Cond { return term(e).compareWith(tree.Gte, nodeOf(other)) }

// LtCol is < between two expressions.
//
//go:noinline
func (e Expr[V]) LtCol(other Operand[V]) Cond { return term(e).compareWith(tree.Lt, nodeOf(other)) }

// LteCol is <= between two expressions.
//
//go:noinline
func (e Expr[V]) LteCol(other Operand[V]) Cond { return term(e).compareWith(tree.Lte, nodeOf(other)) }

// Coalesce is the expression, or fallback where it is NULL.
//
//go:noinline
func (e Expr[V]) Coalesce(fallback V) Expr[V] {
	return Expr[V](term(e).compute(tree.Coalesce, fallback))
}

// CoalesceCol is the expression, or other where it is NULL.
//
//go:noinline
func (e Expr[V]) CoalesceCol(other Operand[V]) Expr[V] {
	return Expr[V](term(e).binary(tree.Coalesce, nodeOf(other)))
}

// As names the expression in a Select: it fills the field of that name, and OrderBy, GroupBy and Having can use the name.
//
//go:noinline
func (e Expr[V]) As(alias string) Expr[V] { return Expr[V](term(e).as(alias)) }
