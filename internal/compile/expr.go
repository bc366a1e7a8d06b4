package compile

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// expr makes an operand part of the statement.
func (r *resolver) expr(op operand) *ir.Expr {
	if op.column != nil {
		return ofType(op, r.reach(op.place))
	}
	if op.output != nil {
		return r.outputExpr(op)
	}
	if op.node == nil || !r.descend() {
		return r.failed()
	}
	defer r.ascend()
	s := r.scope
	if s == nil || !s.shares || s.refuses(op.node) {
		return ofType(op, r.computed(op))
	}
	if i := slices.IndexFunc(s.shared, func(earlier sharedExpr) bool { return sameNode(earlier.node, op.node) }); i >= 0 {
		return s.shared[i].expr
	}
	e := ofType(op, r.computed(op))
	e.Shared = true
	s.shared = append(s.shared, sharedExpr{op.node, e})
	return e
}

// ofType gives an expression the type of its operand.
func ofType(op operand, e *ir.Expr) *ir.Expr {
	e.Kind, e.Like = op.kind, op.like
	return e
}

// exprOf is expr for a node in which no name means an alias.
func (r *resolver) exprOf(n *tree.Node) *ir.Expr { return r.expr(r.operand(n)) }

// computed resolves an operand that is not a column.
func (r *resolver) computed(op operand) *ir.Expr {
	switch n := op.node; n.Op {
	case tree.Value:
		if n.Kind != value.Other {
			return r.constant(op, n.Value)
		}
		return r.literal(n.Value)
	case tree.Truth:
		return r.unary(n.Op, r.condition(n.Left))
	case tree.Case:
		return r.caseOf(op)
	case tree.Concat:
		return r.concat(n)
	case tree.Window:
		return r.window(n)
	case tree.Raw:
		return r.unary(ir.Bracket, r.fragment(n))
	case tree.Call:
		return r.call(n, r.argument)
	case tree.Subquery:
		return r.withQuery(n.Op, r.subquery(n.Query, oneValue))
	case tree.Random:
		return r.node(n.Op)
	case tree.Lower, tree.Upper, tree.Trim, tree.Length, tree.Count, tree.Sum, tree.Avg, tree.Min, tree.Max:
		return r.function(n, r.argument)
	case tree.JSONValue:
		return r.jsonValue(op)
	case tree.StartOf, tree.PartOf:
		return r.calendar(n)
	case tree.Relevance:
		return r.fullText(n)
	case tree.Coalesce:
		left := r.operand(n.Left)
		e := r.binary(n.Op, r.expr(left), r.beside(left, n.Right))
		if e.Right.Op == ir.Typed && r.isDecimalInText(left.like) {
			e.Right.Kind = value.Text
		}
		return e
	case tree.Add, tree.Sub, tree.Mul, tree.Div, tree.Mod:
		if n.Op == tree.Mod && op.kind.IsNumber() && !op.kind.IsInteger() {
			r.invalid("Mod needs integers")
		}
		return r.binary(n.Op, r.asNumber(r.exprOf(n.Left)), r.asNumber(r.beside(operand{kind: op.kind}, n.Right)))
	case tree.Excluded:
		return r.excluded(op.like)
	case tree.RelatedCount:
		return r.related(n)
	case tree.Distinct:
		r.invalid("Distinct on an expression belongs inside an aggregate")
	case tree.First, tree.Last:
		r.invalid("First and Last of an expression can only be given to Aggregate")
	default:
		return r.unary(ir.Bracket, r.condition(n))
	}
	return r.failed()
}

// beside resolves the other operand of left. A value takes left's type.
func (r *resolver) beside(left operand, n *tree.Node) *ir.Expr {
	if n.Op == tree.Value {
		return r.typed(r.encode(left, n.Value), left.kind)
	}
	return r.exprOf(n)
}

// asNumber readies a decimal for ordering and for arithmetic, if its column is of text.
func (r *resolver) asNumber(e *ir.Expr) *ir.Expr {
	if e.Kind != value.Decimal || !r.isDecimalInText(e.Like) {
		return e
	}
	number := r.unary(ir.AsNumber, e)
	number.Kind = e.Kind
	return number
}

func (r *resolver) isDecimalInText(column *model.Column) bool {
	inText, err := dialect.IsDecimalInText(column, r.env)
	r.fail(err)
	return inText
}

func (r *resolver) typed(encoded any, kind value.Kind) *ir.Expr {
	e := r.withValue(ir.Typed, encoded)
	e.Kind = kind
	return e
}

// literal binds a value that has no operand beside it.
func (r *resolver) literal(v any) *ir.Expr { return r.withValue(tree.Value, r.encode(operand{}, v)) }

// encode returns the value to bind beside an operand.
func (r *resolver) encode(op operand, v any) any {
	if op.holdsAnyJSON() {
		return r.encodeJSON(v)
	}
	if op.like != nil {
		encoded, err := r.dialect.Comparand(op.like, v)
		r.fail(err)
		return encoded
	}
	encoded, err := value.Encode(v)
	if err == nil {
		encoded, err = value.Coerce(encoded, op.kind)
	}
	if err != nil {
		r.fail(fault.New(fault.ErrInvalidValue, "a %T cannot be bound: %w", v, err))
	}
	return encoded
}

// argumentResolver resolves an argument of a function, without any Distinct around it.
type argumentResolver func(*tree.Node) *ir.Expr

func (r *resolver) argument(n *tree.Node) *ir.Expr { return r.expr(r.aliasOrOperand(n)) }

// function resolves one of the functions that Sesame knows.
func (r *resolver) function(n *tree.Node, resolve argumentResolver) *ir.Expr {
	if n.Op.IsAggregate() {
		resolve = r.forAggregate(n.Op, resolve)
	}
	switch {
	case n.Left == nil:
		return r.node(n.Op)
	case n.Left.Op != tree.Distinct:
		return r.unary(n.Op, resolve(n.Left))
	case n.Op == tree.Count, n.Op == tree.Sum, n.Op == tree.Avg:
		return r.unary(n.Op, r.unary(tree.Distinct, resolve(n.Left.Left)))
	}
	return r.unary(n.Op, resolve(n.Left.Left)) // repeats make no difference to the others
}

func (r *resolver) forAggregate(op tree.Op, resolve argumentResolver) argumentResolver {
	return func(n *tree.Node) (e *ir.Expr) {
		r.within(aggregateClause, func() { e = resolve(n) })
		if op == tree.Count {
			return e
		}
		return r.asNumber(r.notDocument(e))
	}
}

// call resolves a function that the caller names.
func (r *resolver) call(n *tree.Node, resolve argumentResolver) *ir.Expr {
	for part := range strings.SplitSeq(n.Text, ".") {
		if !isSimpleName(part) {
			r.invalid("%q is not the name of a function", n.Text)
		}
	}
	e := r.node(tree.Call)
	e.Text = n.Text
	e.Args = r.listSlab.take(len(n.Args))
	for i, arg := range n.Args {
		if arg.Op == tree.Distinct {
			e.Args[i] = r.unary(tree.Distinct, resolve(arg.Left))
		} else {
			e.Args[i] = resolve(arg)
		}
	}
	return e
}
