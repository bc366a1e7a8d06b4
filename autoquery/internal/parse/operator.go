package parse

import (
	"slices"
	"strings"
)

// Operator is the comparison that an argument makes.
type Operator string

// The operators.
const (
	Eq         Operator = "eq"
	Ne         Operator = "ne"
	Gt         Operator = "gt"
	Gte        Operator = "gte"
	Lt         Operator = "lt"
	Lte        Operator = "lte"
	Like       Operator = "like"
	StartsWith Operator = "startsWith"
	Contains   Operator = "contains"
	EndsWith   Operator = "endsWith"
	In         Operator = "in"
	NotIn      Operator = "notIn"
	Between    Operator = "between"
	HasAll     Operator = "hasAll"
	HasAny     Operator = "hasAny"
	IsNull     Operator = "isNull"
	IsNotNull  Operator = "isNotNull"
)

// Operators lists every operator.
var Operators = []Operator{
	Eq, Ne, Gt, Gte, Lt, Lte, Like, StartsWith, Contains, EndsWith, In, NotIn, Between, HasAll, HasAny, IsNull, IsNotNull,
}

var symbols = map[string]Operator{"=": Eq, "<>": Ne, "!=": Ne, ">": Gt, ">=": Gte, "<": Lt, "<=": Lte}

// OperatorNamed finds an operator by its name, in any case, or by its symbol.
func OperatorNamed(name string) (Operator, bool) {
	if i := slices.IndexFunc(Operators, func(op Operator) bool { return strings.EqualFold(string(op), name) }); i >= 0 {
		return Operators[i], true
	}
	op, ok := symbols[name]
	return op, ok
}

// TakesList reports whether the operator's value is split at commas.
func TakesList(op Operator) bool { return op == In || op == NotIn || op == Between }

// MatchesText reports whether the operator's value is a pattern or a part of a text.
func MatchesText(op Operator) bool {
	return op == Like || op == StartsWith || op == Contains || op == EndsWith
}

// TestsNull reports whether the operator needs no value.
func TestsNull(op Operator) bool { return op == IsNull || op == IsNotNull }

// ForList returns the operator that means the same for several values.
func ForList(op Operator) Operator {
	switch op {
	case Eq:
		return In
	case Ne:
		return NotIn
	default:
		return op
	}
}
