package dialect

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// expr prints an expression, or a condition that can stand between two ANDs.
func (p *printer) expr(e *ir.Expr) {
	switch {
	case p.named != nil && p.named[e] != "":
		p.text(p.named[e])
	case len(p.groupExprs) > 0:
		p.afterGroupBy(e)
	case e.Shared && p.marker != "":
		p.sharedExpr(e)
	default:
		p.operation(e)
	}
}

// afterGroupBy prints an expression in HAVING or ORDER BY, for a database on which those cannot repeat a computed key of
// GROUP BY. Such a key becomes MIN(key), which is the same, as all rows of a group agree in it. Nothing is replaced inside
// an aggregate, where a key is allowed, or inside raw SQL or a call, which may be an aggregate too.
func (p *printer) afterGroupBy(e *ir.Expr) {
	groupExprs := p.groupExprs
	switch {
	case e.Column == nil && slices.Contains(groupExprs, e):
		p.groupExprs = nil
		p.template("MIN(§)", e)
	case e.Op.IsAggregate(), e.Op == ir.Fragment, e.Op == tree.Call:
		p.groupExprs = nil
		p.expr(e)
	default:
		p.operation(e)
	}
	p.groupExprs = groupExprs
}

// sharedExpr repeats the SQL of the expression's first mention, so that its parameters keep their numbers.
func (p *printer) sharedExpr(e *ir.Expr) {
	if sql, ok := p.shared[e]; ok {
		p.text(sql)
		return
	}
	start, args := len(p.sql), len(p.args)
	p.operation(e)
	if len(p.args) == args {
		return
	}
	if p.shared == nil {
		p.shared = map[*ir.Expr]string{}
	}
	p.shared[e] = string(p.sql[start:])
}

func (p *printer) operation(e *ir.Expr) {
	switch e.Op {
	case ir.Column:
		p.check.noteColumn(e.Column)
		p.column(e.Source, e.Column)
	case ir.Output:
		p.alias(e.Source)
		p.text(".", e.Text)
	case ir.OneSpelling:
		p.template(sqliteOneSpelling, e.Left)
	case ir.AllColumns:
		p.allColumns(e.Source)
	case ir.Alias:
		p.alias(e.Source)
	case ir.Verbatim:
		p.check.rawSQL = append(p.check.rawSQL, e.Text)
		p.text(e.Text)
	case ir.Fragment:
		p.list(e.Args, "")
	case ir.Bracket:
		p.template("(§)", e.Left)
	case ir.Tuple:
		p.call("", e.Args)
	case ir.Comparable:
		p.syntax.comparable(p, e.Left)
	case ir.AsNumber:
		p.template(p.exactNumber, e.Left)
	case ir.FromNumber:
		p.template(p.syntax.fromNumber(p, e.Like), e.Left)
	case ir.OneIfTrue:
		p.template("CASE WHEN § THEN 1 ELSE 0 END", e.Left)
	case ir.CursorForm:
		p.cursorForm(e.Left)

	case ir.DefaultValue:
		p.text("DEFAULT")
	case ir.Param:
		p.param(e.Value)
	case tree.Value:
		p.syntax.literal(p, e.Value)
	case ir.Typed:
		p.syntax.typed(p, e.Value, e.Kind)
	case ir.Constant:
		p.syntax.constant(p, e)
	case ir.Stored:
		p.syntax.stored(p, e.Like, e.Value)
	case ir.Proposed:
		p.proposed(e)
	case ir.Restored:
		p.restored(e)
	case ir.CursorValue:
		p.syntax.cursorValue(p, p.Rebindable(e.Value, e.Kind), e.Kind)

	case tree.Subquery:
		p.subquery(e.Query)
	case tree.Call:
		p.call(e.Text, e.Args)
	case tree.Distinct:
		p.template("DISTINCT §", e.Left)
	case tree.Random:
		p.text(p.syntax.function(e.Op, nil))
	case tree.Lower, tree.Upper, tree.Trim, tree.Length, tree.Count, tree.Sum, tree.Avg, tree.Min, tree.Max:
		p.function(e)
	case tree.JSONValue:
		p.syntax.jsonValue(p, e.Left, e.Value.(ir.JSONRead))
	case tree.StartOf:
		p.startOf(e)
	case tree.PartOf:
		p.partOf(e)
	case tree.FullText, tree.Relevance:
		p.fullText(e)
	case tree.Coalesce:
		p.template("COALESCE(§, ", e.Left)
		p.syntax.rightOperand(p, e)
		p.text(")")
	case tree.Add, tree.Sub, tree.Mul, tree.Div, tree.Mod:
		p.arithmetic(e)
	case tree.Truth:
		p.template(p.syntax.truth(), e.Left)
	case tree.Case:
		p.caseOf(e)
	case tree.Concat:
		p.syntax.concat(p, e.Args)
	case tree.Window:
		p.window(e)
	default:
		p.condition(e)
	}
}

func (p *printer) cursorForm(key *ir.Expr) {
	if p.ComparesByInstant(key.Kind) {
		p.syntax.comparable(p, key)
	} else {
		p.template(p.syntax.cursorForm(key.Kind), key)
	}
}

// allColumns remembers the list of a struct under its usual alias, because most queries start with one.
func (p *printer) allColumns(source *ir.Source) {
	m := source.Model
	isUsual := m.IsStruct() && source.Alias == m.Alias
	if isUsual {
		if list, ok := p.columnLists.Load(m); ok {
			p.text(list.(string))
			return
		}
	}
	start := len(p.sql)
	for i, column := range m.Columns {
		p.separate(i, ", ")
		p.column(source, column)
	}
	if isUsual {
		p.columnLists.Store(m, string(p.sql[start:]))
	}
}

func (p *printer) column(source *ir.Source, column *model.Column) {
	if column.Conversion == "" {
		p.qualified(source, column)
		return
	}
	p.text("(")
	p.qualified(source, column)
	p.text(column.Conversion, ")")
}

func (p *printer) qualified(source *ir.Source, column *model.Column) {
	if source.Alias != "" {
		p.alias(source)
		p.sql = append(p.sql, '.')
	}
	p.sql = append(p.sql, column.Quoted...)
}

func (p *printer) call(function string, args []*ir.Expr) {
	p.text(function, "(")
	p.list(args, ", ")
	p.text(")")
}

func (p *printer) function(e *ir.Expr) {
	switch {
	case e.Left == nil:
		p.text("COUNT(*)")
	case e.Left.Op != tree.Distinct:
		p.template(p.syntax.function(e.Op, e.Left), e.Left)
	case e.Op == tree.Count:
		p.text("COUNT(DISTINCT ")
		p.syntax.comparable(p, e.Left.Left)
		p.text(")")
	default:
		template := p.syntax.function(e.Op, e.Left.Left)
		p.template(strings.Replace(template, "(", "(DISTINCT ", 1), e.Left.Left)
	}
}

var arithmeticSymbols = map[tree.Op]string{tree.Add: " + ", tree.Sub: " - ", tree.Mul: " * ", tree.Mod: " % "}

// arithmetic divides integers as Go does, and makes division by zero NULL, on every database.
func (p *printer) arithmetic(e *ir.Expr) {
	if e.Op == tree.Div && e.Kind.IsInteger() {
		p.template("("+p.syntax.integer(e.Left)+p.syntax.division(e.Kind), e.Left)
		p.template("NULLIF("+p.syntax.integer(e.Right)+", 0))", e.Right)
		return
	}
	p.template("(§", e.Left)
	if e.Op == tree.Div {
		p.text(p.syntax.division(e.Kind))
	} else {
		p.text(arithmeticSymbols[e.Op])
	}
	if e.Op == tree.Div || e.Op == tree.Mod {
		p.text("NULLIF(")
		p.syntax.rightOperand(p, e)
		p.text(", 0)")
	} else {
		p.syntax.rightOperand(p, e)
	}
	p.text(")")
}

func (p *printer) comparables(exprs []*ir.Expr) {
	for i, e := range exprs {
		p.separate(i, ", ")
		p.syntax.comparable(p, e)
	}
}
