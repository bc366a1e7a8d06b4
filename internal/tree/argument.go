package tree

import (
	"context"
	"fmt"
	"reflect"

	"github.com/sesame-orm/sesame/internal/fault"
)

// Argument is Column for what a caller gave to a method. A mistake names that method.
func Argument(method string, column any) *Node {
	n := Column(column)
	if n.Op == Name && n.Text == "" && n.Value == nil { // SQLite lets a column have that name, so it is an error only if none does
		return &Node{Op: Name, Value: fault.New(fault.ErrUnknownName, "%s: the name is empty; %s", method, takeAddress)}
	}
	return blame(method, n)
}

// Arguments is Argument for each of a list, appended to a copy of nodes.
func Arguments(method string, nodes []*Node, columns []any) []*Node {
	all := append(make([]*Node, 0, len(nodes)+len(columns)), nodes...)
	for i, column := range columns {
		n := Argument(method, column)
		if n.Op == Bad && len(columns) > 1 {
			n = Argument(fmt.Sprintf("%s, argument %d", method, i+1), column)
		}
		all = append(all, n)
	}
	return all
}

// FieldArgument is FieldAt for a pointer that a caller gave to a method.
func FieldArgument(method string, pointer any) *Node { return blame(method, FieldAt(pointer)) }

func blame(method string, n *Node) *Node {
	if n.Op != Bad {
		return n
	}
	return Fail(fault.In(method, n.Value.(error)))
}

const takeAddress = "for a field of fluent.Fields, put & before it"

// chain is a query of any row type.
type chain interface {
	ToSQL(context.Context) (string, []any, error)
}

// misplaced returns the error for one of Sesame's own things, or a pointer to one, where a column is needed.
// For anything else it returns nil.
func misplaced(given any) error {
	switch given.(type) {
	case Cond, *Cond:
		return fault.Invalid("a condition names no column or relation; give it to Where, Having or relation.Of(…).Where, " +
			`or after a join's target. As a value it is fluent.SQLExpr[bool]("?", cond)`)
	case includeHolder:
		return fault.Invalid("a relation.Spec is only for Include; give the relation itself")
	case chain:
		return fault.Invalid("a query names no column or relation; to use its one value, wrap it in fluent.Scalar")
	case holder:
		return fault.Invalid("give an expression as it is, without &")
	}
	return nil
}

// notAColumn returns the error for a value that is no name, field pointer or expression.
func notAColumn(given any) error {
	if err := misplaced(given); err != nil {
		return err
	}
	const wanted = "give a name, a field pointer or an expression"
	switch v := reflect.ValueOf(given); {
	case v.Kind() == reflect.Struct && v.NumField() == 1 && v.Field(0).Type() == reflect.TypeFor[Assignment]():
		return fault.Invalid("an assignment names no column or relation; give it to Update")
	case given == nil:
		return fault.Invalid("nil names no column or relation; " + wanted)
	case v.Kind() == reflect.Slice:
		return fault.Invalid("a %T names no column or relation; pass a list as a []any with ..., and %s", given, takeAddress)
	default:
		return fault.Invalid("a %T names no column or relation; %s, and %s", given, wanted, takeAddress)
	}
}
