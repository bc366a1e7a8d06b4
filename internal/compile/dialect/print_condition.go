package dialect

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

const (
	sqlTrue  = "1 = 1"
	sqlFalse = "1 = 0"
)

var symbols = [...]string{
	tree.Eq: " = ", tree.Ne: " <> ", tree.Gt: " > ", tree.Gte: " >= ", tree.Lt: " < ", tree.Lte: " <= ",
	tree.Contains: " @> ", tree.ContainedBy: " <@ ", tree.Overlaps: " && ",
}

func (p *printer) condition(e *ir.Expr) {
	switch e.Op {
	case tree.And:
		p.connective(e, " AND ", p.constant(sqlTrue))
	case tree.Or:
		p.connective(e, " OR ", p.constant(sqlFalse))
	case tree.Not:
		p.template("NOT (§)", e.Left)
	case ir.IsNotTrue:
		p.template("CASE WHEN § THEN 1 ELSE 0 END = 0", e.Left)
	case tree.IsNull:
		p.template("§ IS NULL", e.Left)
	case ir.IsNotNull:
		p.template("§ IS NOT NULL", e.Left)
	case tree.Eq, tree.Ne, tree.Gt, tree.Gte, tree.Lt, tree.Lte:
		p.comparison(e)
	case tree.Contains, tree.ContainedBy, tree.Overlaps:
		p.expr(e.Left)
		p.text(symbols[e.Op])
		p.expr(e.Right)
	case tree.HasAny:
		p.template("("+p.syntax.integer(e.Left)+" & ", e.Left)
		p.template("§) <> 0", e.Right)
	case tree.HasAll:
		p.template("("+p.syntax.integer(e.Left)+" & ", e.Left)
		p.template("§) = (-1 & §)", e.Right) // masking both sides gives them one type, as & may be unsigned
	case tree.Match:
		p.match(e.Left, e.Value.(ir.Pattern))
	case tree.In:
		p.in(e.Left, e.Values)
	case ir.InTuples:
		p.syntax.inTuples(p, e.Args, e.Values)
	case ir.RawIn, ir.RawNotIn:
		p.syntax.rawIn(p, e.Values, e.Op == ir.RawNotIn)
	case tree.InQuery:
		p.syntax.comparable(p, e.Left)
		p.text(" IN ")
		p.subquery(e.Query)
	case tree.Exists:
		p.text("EXISTS ")
		p.subquery(e.Query)
	case ir.NotExists:
		p.text("NOT EXISTS ")
		p.subquery(e.Query)
	default:
		p.invalid("operation %d has no SQL, which is a fault in Sesame", e.Op)
	}
}

func (p *printer) connective(e *ir.Expr, separator, empty string) {
	switch {
	case len(e.Args) == 0:
		p.text(empty)
	case e.Bare:
		p.list(e.Args, separator)
	default:
		p.bracketed(e.Args, separator)
	}
}

// widestConnective keeps a long AND or OR from becoming a tree deeper than SQLite allows.
const widestConnective = 64

// bracketed prints conditions in brackets. Very many of them are split into groups with brackets of their own.
func (p *printer) bracketed(conditions []*ir.Expr, separator string) {
	groupSize := (len(conditions) + widestConnective - 1) / widestConnective
	p.text("(")
	i := 0
	for group := range slices.Chunk(conditions, groupSize) {
		p.separate(i, separator)
		if len(group) == 1 {
			p.expr(group[0])
		} else {
			p.bracketed(group, separator)
		}
		i++
	}
	p.text(")")
}

func (p *printer) compareValue(left *ir.Expr, op tree.Op, v any) {
	testsEquality := op == tree.Eq || op == tree.Ne
	switch {
	case !testsEquality || !p.isJSONText(left) && !p.isDecimalInText(left):
		p.syntax.compareValue(p, left, op, v)
	case op == tree.Eq:
		p.in(left, []any{v})
	default:
		p.text("NOT (")
		p.in(left, []any{v})
		p.text(")")
	}
}

func (p *printer) in(left *ir.Expr, values []any) {
	switch {
	case p.isJSONText(left):
		p.inJSON(left, values)
	case p.isDecimalInText(left):
		p.inDecimalText(left, values)
	default:
		p.syntax.in(p, left, values)
	}
}

func (p *printer) comparison(e *ir.Expr) {
	switch e.Right.Op {
	case ir.Typed:
		p.compareValue(e.Left, e.Op, e.Right.Value)
	case ir.CursorValue:
		p.syntax.compareCursor(p, e)
	default:
		p.syntax.comparable(p, e.Left)
		p.text(symbols[e.Op])
		p.syntax.comparable(p, e.Right)
	}
}

// constant returns sqlTrue or sqlFalse, if need be in a form that the database does not fold.
func (p *printer) constant(sql string) string {
	if p.hidesConstants {
		return "EXISTS (SELECT 1 FROM DUAL WHERE " + sql + ")"
	}
	return sql
}
