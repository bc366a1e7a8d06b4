package dialect

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

var setKeywords = [...]string{tree.UnionAll: " UNION ALL ", tree.Union: " UNION ", tree.Intersect: " INTERSECT ", tree.Except: " EXCEPT "}

// with prints a query's common table expressions. Where WITH can only start a statement, they are kept for [printer.whole].
func (p *printer) with(list []*ir.With) {
	if len(list) == 0 {
		return
	}
	isRecursive := slices.ContainsFunc(list, func(w *ir.With) bool { return w.IsRecursive })
	p.recurses = p.recurses || isRecursive
	if p.withComesFirst {
		for _, w := range list {
			start := len(p.sql)
			p.declaration(w)
			p.declarations = append(p.declarations, string(p.sql[start:]))
			p.sql = p.sql[:start]
		}
		return
	}
	p.text("WITH ")
	if isRecursive {
		p.text("RECURSIVE ")
	}
	for i, w := range list {
		p.separate(i, ", ")
		p.declaration(w)
	}
	p.text(" ")
}

func (p *printer) declaration(w *ir.With) {
	p.text(w.Quoted, " AS ")
	if w.IsRecursive && p.recursesByUnionAll {
		p.subquery(withTrail(w))
	} else {
		p.subquery(w.Query)
	}
}

// withTrail returns a recursion in which each row has the keys on the way to it, and a step never goes back to one of those.
// The keys are in hexadecimal, so that none holds the separator.
func withTrail(w *ir.With) *ir.Select {
	start, step := *w.Query, *w.Query.More[0]
	reached := step.Joins[len(step.Joins)-1].Source.Alias + ".trail"
	start.Items = append(slices.Clip(start.Items), ir.Item{Expr: trailOf("CAST(CONCAT('/'", start.Items, ") AS VARCHAR(MAX))"), As: "trail"})
	step.Where = append(slices.Clip(step.Where), trailOf("CHARINDEX(CONCAT('/'", step.Items, "), "+reached+") = 0"))
	step.Items = append(slices.Clip(step.Items), ir.Item{Expr: trailOf("CAST(CONCAT("+reached, step.Items, ") AS VARCHAR(MAX))")})
	start.More, start.SetOp = []*ir.Select{&step}, tree.UnionAll
	return &start
}

// trailOf returns the items as further arguments of CONCAT, between two pieces of SQL.
func trailOf(before string, items []ir.Item, after string) *ir.Expr {
	sql := func(text string) *ir.Expr { return &ir.Expr{Op: ir.Verbatim, Text: text} }
	parts := []*ir.Expr{sql(before)}
	for _, item := range items {
		parts = append(parts, sql(", CONVERT(VARCHAR(MAX), CAST("), item.Expr, sql(" AS VARBINARY(MAX)), 2), ','"))
	}
	return &ir.Expr{Op: ir.Fragment, Args: append(parts, sql(", '/'"+after))}
}

// whole returns the printed statement with what must stand around it.
func (p *printer) whole() string {
	sql := string(p.sql)
	if len(p.declarations) > 0 {
		sql = sql[:p.afterPrelude] + "WITH " + strings.Join(p.declarations, ", ") + " " + sql[p.afterPrelude:]
	}
	if p.recurses || p.forbidsPushdown || p.outermost != nil && p.outermost.SortLength > 0 {
		sql = p.syntax.withLimitsRaised(p, sql)
	}
	return sql + p.postlude
}

// mayFailSecondTime reports whether a query reads the rows of another, and has a subquery that could refer to those.
func mayFailSecondTime(s *ir.Select) bool {
	readsQuery := func(source *ir.Source) bool { return source != nil && source.Model != nil && source.Query != nil }
	joinsQuery := func(join *ir.Join) bool { return readsQuery(join.Source) }
	hasSubquery := func(e *ir.Expr) bool { return e.Query != nil }
	return (readsQuery(s.From) || slices.ContainsFunc(s.Joins, joinsQuery)) && s.Contains(hasSubquery)
}
