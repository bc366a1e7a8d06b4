package compile

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/tree"
)

// This file finds the column of a derived table that a name, a pointer or an expression means.

// outputMeant finds the column of a derived table that a node means here: by its name, by a field of the row type,
// or by being the very expression that was selected. The model's own columns are found as those of any table are.
func (r *resolver) outputMeant(n *tree.Node) (operand, bool) {
	if !r.hasDerived || n.Op == tree.Value {
		return operand{}, false
	}
	if first, rest, dotted := strings.Cut(n.Text, "."); n.Op == tree.Name && dotted {
		if start, err := r.firstPart(first); err == nil && len(start.path) == 0 {
			return start.table.outputNamed(rest)
		}
	}
	for s := r.scope; s != nil; s = s.outer() {
		if op, ok := s.outputMeant(n, s == r.scope); ok {
			return op, true
		}
		if n.Op == tree.Field && hasTableOf(s, n) {
			break
		}
	}
	return operand{}, false
}

func hasTableOf(s *scope, field *tree.Node) bool {
	t, _ := tableOf(s, field.Ref)
	return t != nil
}

func (s *scope) outputMeant(n *tree.Node, isInnermost bool) (operand, bool) {
	for _, t := range s.tables {
		if t.derived == nil {
			if t.hasItself(n) {
				break
			}
			continue
		}
		if op, ok := t.outputCalled(n, isInnermost); ok {
			return op, true
		}
		if !isInnermost { // a subquery computes an expression for itself
			continue
		}
		// An aggregate without its alias is one over the source's rows, wherever the query can have such.
		mayBeBare := t == s.root() && !s.joinsTableOf(n) && (!hasAggregate(n) || s.takesNoAggregate())
		isSelected := func(out *output) bool { return out.item.wasWritten(n, mayBeBare) }
		if op, ok := t.outputWhere(isSelected); ok {
			return op, true
		}
	}
	return operand{}, false
}

// hasItself reports whether a name or a pointer means a column of this ordinary table, which comes before any later one's.
func (t *table) hasItself(n *tree.Node) bool {
	switch n.Op {
	case tree.Name:
		_, found := t.columnNamed(n.Text)
		return found
	case tree.Field:
		return t.isMeantBy(n.Ref)
	default:
		return false
	}
}

// joinsTableOf reports whether a pointer starts from a table that the scope joins.
func (s *scope) joinsTableOf(n *tree.Node) bool {
	return n.Op == tree.Field && slices.ContainsFunc(s.tables[1:], func(t *table) bool { return t.isMeantBy(n.Ref) })
}

func (s *scope) takesNoAggregate() bool {
	return s.clause == whereClause || s.clause == aggregateClause || s.isSorting && len(s.query.Group) == 0 && !mayFold(s.query)
}

// wasWritten reports whether n is what Select was given for the item. If mayBeBare, n may lack the alias.
func (it item) wasWritten(n *tree.Node, mayBeBare bool) bool {
	switch {
	case it.written == nil:
		return false
	case it.written.Op != tree.Alias:
		return mayBeBare && sameNode(it.written, n)
	}
	return sameNode(it.written, n) || mayBeBare && sameNode(it.written.Left, n)
}

// outputCalled finds an output by a name, or by a pointer into the row type. A bare name stays within its scope.
func (t *table) outputCalled(n *tree.Node, isInnermost bool) (operand, bool) {
	switch n.Op {
	case tree.Name:
		if isInnermost {
			return t.outputNamed(n.Text)
		}
	case tree.Field:
		isOfRow := n.Ref.Root == t.derived.source.Row && len(n.Ref.Path) == 0
		if isOfRow && (n.Ref.Alias == "" || n.Ref.Alias == t.derived.source.Name) {
			return t.outputWhere(func(out *output) bool { return out.field != nil && slices.Equal(out.field.Index, n.Ref.Index) })
		}
	default:
	}
	return operand{}, false
}

// derivedRowsOf returns the scope's derived table whose rows are of a type, or nil.
func (s *scope) derivedRowsOf(row reflect.Type) *derived {
	for _, t := range s.tables {
		if t.derived != nil && t.derived.source.Row == row {
			return t.derived
		}
	}
	return nil
}

// numberedParts is output.parts for any operand.
func (op operand) numberedParts() int {
	if op.output == nil {
		return 0
	}
	return op.output.parts
}
