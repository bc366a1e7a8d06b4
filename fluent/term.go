package fluent

import (
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// term is an [Expr] without its type. It does the work of the expressions' methods, as [chain] does for a query's.
type term struct{ handle }

func termOf(n *tree.Node) term { return term{tree.Hold(n)} }

func (t term) node() *tree.Node { return tree.Held(t.handle) }

//go:noinline
func fieldTerm(method string, field any) term { return termOf(tree.FieldArgument(method, field)) }

//go:noinline
func (t term) unary(op tree.Op) term { return termOf(&tree.Node{Op: op, Left: t.node()}) }

//go:noinline
func (t term) binary(op tree.Op, right *tree.Node) term {
	return termOf(&tree.Node{Op: op, Left: t.node(), Right: right})
}

//go:noinline
func (t term) compute(op tree.Op, v any) term { return termOf(withOperand(op, t.node(), v)) }

//go:noinline
func (t term) as(alias string) term {
	return termOf(&tree.Node{Op: tree.Alias, Left: t.node(), Text: alias})
}

//go:noinline
func (t term) compare(op tree.Op, v any) Cond { return tree.CondOf(withOperand(op, t.node(), v)) }

//go:noinline
func (t term) compareWith(op tree.Op, right *tree.Node) Cond {
	return tree.CondOf(t.binary(op, right).node())
}

//go:noinline
func (t term) between(low, high any) Cond {
	return And(t.compare(tree.Gte, low), t.compare(tree.Lte, high))
}

//go:noinline
func (t term) isNull() Cond { return tree.CondOf(t.unary(tree.IsNull).node()) }

//go:noinline
func (t term) isNotNull() Cond { return tree.CondOf(tree.WithValue(tree.Ne, t.node(), nil)) }

// list keeps values, which must be a slice that nobody else has.
//
//go:noinline
func (t term) list(op tree.Op, values []any) Cond {
	for i, v := range values {
		if operandOf(v) != nil {
			return tree.CondOf(tree.Fail(fault.Invalid("item %d of a list is a column, an expression or a query, and not a value; use EqCol or InQuery", i)))
		}
		values[i] = value.Snapshot(v)
	}
	return tree.CondOf(&tree.Node{Op: op, Left: t.node(), Value: values})
}

//go:noinline
func (t term) notIn(values []any) Cond { return Not(t.list(tree.In, values)) }

//go:noinline
func (t term) inQuery(q Subquery) Cond { return tree.CondOf(subqueryNode(tree.InQuery, t.node(), q)) }

//go:noinline
func (t term) notInQuery(q Subquery) Cond { return Not(t.inQuery(q)) }
