package tree

import "slices"

// Cond is a condition. The zero Cond is no condition at all, and is left out wherever it stands.
type Cond struct{ node *Node }

// CondOf returns n as a condition.
func CondOf(n *Node) Cond { return Cond{n} }

// NodeOf returns the node of a condition, or nil for the zero Cond.
func NodeOf(c Cond) *Node { return c.node }

var (
	always = &Node{Op: And}
	never  = &Node{Op: Or}
)

func (n *Node) orTrue() *Node {
	if n == nil {
		return always
	}
	return n
}

// AllOf returns the AND of the conditions, or nil if there are none.
func AllOf(conds []Cond) *Node { return combine(And, conds) }

// Conjunction is AllOf, but true if there are no conditions.
func Conjunction(conds []Cond) *Node { return AllOf(conds).orTrue() }

// Disjunction returns the OR of the conditions, which is false if there are none.
func Disjunction(conds []Cond) *Node {
	if n := combine(Or, conds); n != nil {
		return n
	}
	return never
}

func combine(op Op, conds []Cond) *Node {
	if len(conds) == 1 {
		return conds[0].node
	}
	args := make([]*Node, 0, len(conds))
	for _, c := range conds {
		if c.node != nil {
			args = append(args, c.node)
		}
	}
	if len(args) == 0 {
		return nil
	}
	return &Node{Op: op, Args: args}
}

// Combine joins two conditions, either of which may be nil, with And or Or.
func Combine(op Op, a, b *Node) *Node {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	case a.Op == op:
		return &Node{Op: op, Args: append(slices.Clip(a.Args), b)}
	}
	return &Node{Op: op, Args: []*Node{a, b}}
}

// Negate returns NOT n. No condition stays no condition.
func Negate(n *Node) *Node {
	if n == nil {
		return nil
	}
	return &Node{Op: Not, Left: n}
}

// IsVacuous reports whether n is missing, or is true only because of And, Or and Not with nothing in them.
func IsVacuous(n *Node) bool { return n == nil || isConstant(n, true) }

func isConstant(n *Node, truth bool) bool {
	matches := func(arg *Node) bool { return isConstant(arg, truth) }
	switch {
	case n.Op == Not:
		return isConstant(n.Left, !truth)
	case isBlankSearch(n):
		return truth
	case n.Op != And && n.Op != Or:
		return false
	case (n.Op == And) == truth:
		return !slices.ContainsFunc(n.Args, func(arg *Node) bool { return !matches(arg) })
	}
	return slices.ContainsFunc(n.Args, matches)
}
