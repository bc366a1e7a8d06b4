package dialect

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

func (p *printer) window(e *ir.Expr) {
	outerGroupExprs, outerNamed := p.groupExprs, p.named
	p.named = nil
	if p.groupExprsNeedAggregate {
		p.groupExprs = p.group
	}
	call, rest := p.windowTemplate(e)
	if p.ranksAreUnsigned && e.Left == nil {
		call, rest = "CAST("+call, " AS SIGNED)"
	}
	p.template(call, windowArgument(e))
	if f := e.Over.Func; f == tree.NTile || f == tree.Lag || f == tree.Lead {
		p.number(e.Over.N) // some databases take no parameter here
		p.text(")")
	}
	p.over(e.Over)
	p.text(rest)
	p.groupExprs, p.named = outerGroupExprs, outerNamed
}

func windowArgument(e *ir.Expr) *ir.Expr {
	if e.Over.Func == tree.Aggregated {
		return e.Left.Left
	}
	return e.Left
}

var windowTemplates = [...]string{
	tree.RowNumber: "ROW_NUMBER()", tree.Rank: "RANK()", tree.DenseRank: "DENSE_RANK()",
	tree.NTile: "NTILE(", tree.Lag: "LAG(§, ", tree.Lead: "LEAD(§, ",
}

// windowTemplate returns the template of what stands before OVER, and the SQL that follows the window.
func (p *printer) windowTemplate(e *ir.Expr) (call, rest string) {
	switch {
	case e.Over.Func != tree.Aggregated:
		return windowTemplates[e.Over.Func], ""
	case e.Left.Op == tree.First:
		return "FIRST_VALUE(§)", ""
	case e.Left.Op == tree.Last:
		return "LAST_VALUE(§)", ""
	case e.Left.Left == nil:
		return "COUNT(*)", ""
	}
	usual := standardFunctions[e.Left.Op]
	template := p.syntax.function(e.Left.Op, e.Left.Left)
	start := strings.Index(template, strings.TrimSuffix(usual, "§)"))
	if start < 0 { // it is done by another aggregate, which takes no window
		return usual, ""
	}
	end := start + callLength(template[start:])
	return template[:end], template[end:]
}

// callLength returns the length of the function call that sql starts with.
func callLength(sql string) int {
	depth := 0
	for i := range len(sql) {
		switch sql[i] {
		case '(':
			depth++
		case ')':
			depth--
			if depth == 0 {
				return i + 1
			}
		}
	}
	return len(sql)
}

func (p *printer) over(window *ir.Window) {
	p.text(" OVER (")
	separator := ""
	if len(window.Partition) > 0 {
		p.text("PARTITION BY ")
		p.comparables(window.Partition)
		separator = " "
	}
	switch {
	case len(window.Order) > 0:
		p.text(separator, "ORDER BY ")
		p.sortKeys(window.Order)
	case window.Func != tree.Aggregated || window.Frame.IsSet:
		p.text(separator, "ORDER BY (SELECT NULL)") // some databases need an order, and these rows have none
	}
	if window.Frame.IsSet {
		p.text(" ROWS BETWEEN ")
		p.frameEnd(window.Frame.Before, " PRECEDING")
		p.text(" AND ")
		p.frameEnd(window.Frame.After, " FOLLOWING")
	} else if p.randomOrderNeedsFrame && slices.ContainsFunc(window.Order, isRandom) {
		p.text(" ROWS UNBOUNDED PRECEDING") // the same as the default, since no two rows tie
	}
	p.text(")")
}

func isRandom(key ir.SortKey) bool {
	return key.Expr.Contains(func(e *ir.Expr) bool { return e.Op == tree.Random })
}

func (p *printer) frameEnd(rows int, side string) {
	switch rows {
	case 0:
		p.text("CURRENT ROW")
	case tree.Unbounded:
		p.text("UNBOUNDED", side)
	default:
		p.number(rows)
		p.text(side)
	}
}
