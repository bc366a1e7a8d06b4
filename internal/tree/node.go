// Package tree is a query as plain data. Nothing in a tree changes once it is built, so trees share their parts freely.
// Names and pointers in it are resolved only when it is compiled for a session.
package tree

import (
	"cmp"
	"reflect"
	"sync"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree/standin"
	"github.com/sesame-orm/sesame/internal/value"
)

// Op is what a node does. The comments name the fields that it uses.
type Op uint8

// Expressions.
const (
	Bad      Op = iota // Value is an error
	Field              // Ref
	Name               // Text; Value, if set, is the error for when nothing has that name
	Value              // Value
	Raw                // Text with a ? for each of Args; also a condition
	Call               // Text is the function, Args
	Subquery           // Query
	Random
	Lower // Left
	Upper
	Trim
	Length
	JSONValue // Left; Value is a JSONPath
	StartOf   // Left; Value is an InZone
	PartOf
	Relevance // as FullText
	Coalesce  // Left, Right
	Add
	Sub
	Mul
	Div
	Mod
	RelatedCount // Left is the relation; Right, if set, a condition
	Excluded     // Left is a column of the row that an upsert proposes
	Distinct     // Left, inside an aggregate
	Alias        // Left, Text
	Sort         // Left, Desc, Nulls
	Truth        // Left, a condition
	Case         // Args holds each condition and its result; Right, if set, is the result for none
	Concat       // Args
	Window       // Value is a WindowCall, and Text its name; Left, if set, is the argument; Args holds the window's keys
)

// Aggregates of Left. A Count without it counts rows.
const (
	Count Op = iota + 48
	Sum
	Avg
	Min
	Max
	First
	Last
)

// Conditions.
const (
	Eq Op = iota + 64 // Left, Right
	Ne
	Gt
	Gte
	Lt
	Lte
	HasAll
	HasAny
	In       // Left; Value is a []any
	InKeys   // Args are columns; Value is a []any of their encoded values, row after row, with no NULL
	IsNull   // Left
	Match    // Left; Text is a LIKE pattern with backslash escapes; Fold
	Search   // Text is the words, Args the columns
	FullText // as Search
	Contains // of arrays: Left; Value is a []any
	ContainedBy
	Overlaps
	And // Args
	Or
	Not        // Left
	InQuery    // Left, Query
	Exists     // Query
	RelatedAny // as RelatedCount
	RelatedAll
	KeyIn // Query has a row with this row's primary key
)

// FirstResolvedOp is where the operations start that the compiler adds. No tree holds them.
const FirstResolvedOp Op = 128

// IsAggregate reports whether op folds many rows into one.
func (op Op) IsAggregate() bool { return op >= Count && op <= Last }

// IsCondition reports whether op yields true, false or unknown.
func (op Op) IsCondition() bool { return op >= Eq }

// Nulls is where a sort key puts NULL.
type Nulls uint8

// The places for NULL. The default is the database's own.
const (
	NullsDefault Nulls = iota
	NullsFirst
	NullsLast
)

// Node is an expression or a condition.
type Node struct {
	Op          Op
	Fold, Desc  bool
	Nulls       Nulls
	Kind        value.Kind // what the caller says a Raw, Call, Subquery, Case or Value yields
	Left, Right *Node
	Args        []*Node
	Text        string
	Value       any
	Ref         *standin.Ref
	Query       *Select
}

// Fail returns a node that makes its query fail with err.
func Fail(err error) *Node { return &Node{Op: Bad, Value: err} }

// WithValue returns a node with left and a bound value as its operands.
func WithValue(op Op, left *Node, v any) *Node {
	pair := &[2]Node{{Op: op, Left: left}, {Op: Value, Value: value.Snapshot(v)}}
	pair[0].Right = &pair[1]
	return &pair[0]
}

var fields sync.Map // pointer into a stand-in → *Node

// FieldAt returns the node for a pointer into a stand-in.
func FieldAt(pointer any) *Node {
	if n, ok := fields.Load(pointer); ok {
		return n.(*Node)
	}
	ref, err := standin.Find(reflect.ValueOf(pointer))
	if err != nil {
		return Fail(cmp.Or(misplaced(pointer), err))
	}
	n, _ := fields.LoadOrStore(pointer, &Node{Op: Field, Ref: ref})
	return n.(*Node)
}

// Handle is embedded by the public expression types, which gives them a node without an exported name.
type Handle struct{ node *Node }

// Hold returns a handle on n.
func Hold(n *Node) Handle { return Handle{n} }

var zeroExpr = Fail(fault.Invalid("an expression is its type's zero value; build it with Col, Text or Named"))

func (h Handle) held() *Node {
	if h.node == nil {
		return zeroExpr
	}
	return h.node
}

// Held returns the handle's node.
func Held(h Handle) *Node { return h.held() }

type holder interface{ held() *Node }

// Column returns the node for what a caller gave as a column or relation: a name, a field pointer or an expression.
func Column(column any) *Node {
	if name, ok := column.(string); ok {
		return &Node{Op: Name, Text: name}
	}
	switch v := reflect.ValueOf(column); v.Kind() {
	case reflect.Pointer:
		return FieldAt(column)
	case reflect.String:
		return &Node{Op: Name, Text: v.String()}
	default:
		if h, ok := column.(holder); ok {
			return h.held()
		}
		return Fail(notAColumn(column))
	}
}

// ValueNode returns the node that binds a copy of v.
func ValueNode(v any) *Node { return &Node{Op: Value, Value: value.Snapshot(v)} }

// Operand returns the node for what a caller gave in place of a value, if that is no value:
// a pointer into a stand-in, an expression or a condition. Otherwise it returns nil.
func Operand(given any) *Node {
	switch reflect.ValueOf(given).Kind() {
	case reflect.Pointer:
		if value.IsPlaceholder(given) {
			return FieldAt(given)
		}
	case reflect.Struct:
		if h, ok := given.(holder); ok {
			return h.held()
		}
		if cond, ok := given.(Cond); ok {
			return cond.node.orTrue()
		}
	default:
	}
	return nil
}
