package compile

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// mostFullTextWords is well inside what each database takes in one search.
const mostFullTextWords = 200

// fullText resolves a match on a full-text index, or its relevance.
func (r *resolver) fullText(n *tree.Node) *ir.Expr {
	e := r.node(n.Op)
	e.Args = r.indexedColumns(n)
	text := strings.Join(r.searchedWords(n.Text), " ")
	words := len(dialect.IndexWords(text))
	if words > mostFullTextWords {
		r.fail(fault.New(fault.ErrInvalidValue, "text to search for: it has %d different words, and the limit is %d", words, mostFullTextWords))
	}
	index := r.fullTextIndex(e.Args)
	switch {
	case words > 0:
		e.Value = ir.FullText{Index: index, Text: text}
		return e
	case n.Op == tree.Relevance:
		return r.verbatim("(0 + 0)") // ORDER BY takes a bare number for a position
	case text == "":
		return r.node(tree.And)
	}
	return r.never()
}

// indexedColumns resolves the columns of a full-text search, each once.
func (r *resolver) indexedColumns(n *tree.Node) []*ir.Expr {
	if len(n.Args) == 0 {
		r.invalid("a full-text search needs at least one column")
	}
	var columns []*ir.Expr
	for _, arg := range n.Args {
		op := r.operand(arg)
		e := r.expr(op)
		switch {
		case r.err != nil:
		case op.output != nil, op.table != nil && op.table.derived != nil && len(op.path) == 0:
			r.invalid("a full-text search needs the table itself, and %s comes from a query here; search inside that query", describe(op))
		case e.Op != ir.Column:
			r.invalid("a full-text search needs the columns of a table in the statement, and %s is not one here; "+
				"for a related table, search inside relation.Any", describe(op))
		case len(columns) > 0 && e.Source != columns[0].Source:
			r.invalid("a full-text search needs the columns of one table, and %s is of another", describe(op))
		case !slices.ContainsFunc(columns, func(earlier *ir.Expr) bool { return earlier.Column == e.Column }):
			columns = append(columns, e)
		}
	}
	return columns
}

// fullTextIndex returns nil after an error.
func (r *resolver) fullTextIndex(exprs []*ir.Expr) *model.FullTextIndex {
	if r.dialect.FullTextIndex == "" {
		r.invalid("Sesame has no full-text search on this database; use fluent.Search")
	}
	if r.err != nil {
		return nil
	}
	columns, names := make([]*model.Column, len(exprs)), make([]string, len(exprs))
	for i, e := range exprs {
		columns[i], names[i] = e.Column, e.Column.Name
	}
	index, asked := r.env.Facts.FullText[FullTextKey(columns)]
	switch {
	case !asked:
		r.fail(&Missing{FullTextOn: columns})
	case index == nil:
		r.invalid("%s has no full-text index on exactly (%s); it needs %s, as docs/functions.md shows",
			columns[0].Model.FullName(), strings.Join(names, ", "), r.dialect.FullTextIndex)
	}
	return index
}

// FullTextKey returns the key of [Facts].FullText for some columns of a table.
func FullTextKey(columns []*model.Column) string {
	key := columns[0].Model.Quoted
	for _, column := range columns {
		key += " " + column.Quoted
	}
	return key
}
