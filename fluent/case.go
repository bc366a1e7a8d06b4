package fluent

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Value is a bound value as an expression, as in Select(Value("post").As("kind")).
func Value[V any](v V) Expr[V] { return exprOf[V](valueNode(v, typeOf[V]())) }

func valueNode(v any, of reflect.Type) *tree.Node {
	if n := operandOf(v); n != nil {
		return n
	}
	n := tree.ValueNode(v)
	if of.Kind() == reflect.Interface && v != nil {
		of = reflect.TypeOf(v)
	}
	n.Kind = value.KindOf(of)
	return n
}

// Bool is a condition as a value, to select, sort or group by. It is never NULL: where the condition is unknown, it is false.
func Bool(cond Cond) Expr[bool] {
	return exprOf[bool](&tree.Node{Op: tree.Truth, Kind: value.Bool, Left: tree.Conjunction([]Cond{cond})})
}

// Branch is one choice of a [Case].
type Branch[V any] struct{ when, then *tree.Node }

// Case is the result of the first branch whose condition holds. If none does and there is no [Else], it is NULL.
func Case[V any](branches ...Branch[V]) Expr[V] {
	untyped := make([]Branch[any], len(branches))
	for i, b := range branches {
		untyped[i] = Branch[any](b)
	}
	return yielding[V](caseNode(untyped))
}

func caseNode(branches []Branch[any]) *tree.Node {
	n := &tree.Node{Op: tree.Case}
	for _, b := range branches {
		switch {
		case b.then == nil:
			return tree.Fail(fault.Invalid("Case: a branch is its type's zero value; build it with When or Else"))
		case n.Right != nil:
			return tree.Fail(fault.Invalid("Case: Else must be the last branch"))
		case b.when == nil:
			n.Right = b.then
		default:
			n.Args = append(n.Args, b.when, b.then)
		}
	}
	if len(n.Args) == 0 {
		return tree.Fail(fault.Invalid("Case needs at least one When"))
	}
	return n
}

// When is the branch of a [Case] that gives a value if a condition holds.
func When[V any](cond Cond, v V) Branch[V] { return WhenCol[V](cond, Value(v)) }

// WhenCol is [When] that gives an expression.
func WhenCol[V any](cond Cond, result Operand[V]) Branch[V] {
	return Branch[V]{tree.Conjunction([]Cond{cond}), nodeOf(result)}
}

// Else is the last branch of a [Case], which gives a value if no condition holds.
func Else[V any](v V) Branch[V] { return ElseCol[V](Value(v)) }

// ElseCol is [Else] that gives an expression.
func ElseCol[V any](result Operand[V]) Branch[V] { return Branch[V]{nil, nodeOf(result)} }

// Concat joins text and integers: Concat(&user.First, " ", &user.Last). A part is a field pointer, an expression or a
// value, so a string is itself and no name. NULL counts as empty text.
func Concat(parts ...any) TextExpr[string] {
	n := &tree.Node{Op: tree.Concat, Kind: value.Text, Args: arguments(parts)}
	if len(parts) == 0 {
		n = tree.Fail(fault.Invalid("Concat needs at least one part"))
	}
	return TextExpr[string]{exprOf[string](n)}
}
