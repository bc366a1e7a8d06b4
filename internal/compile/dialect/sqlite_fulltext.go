package dialect

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// matchingRows prints the FROM and WHERE of a search in an FTS5 table. In quotes, nothing is an operator.
func (sqlite) matchingRows(p *printer, search ir.FullText) {
	var phrases []string
	for word := range strings.FieldsSeq(search.Text) {
		if strings.ContainsFunc(word, isLetterOrNumber) {
			phrases = append(phrases, `"`+strings.ReplaceAll(word, `"`, `""`)+`"`)
		}
	}
	p.text(" FROM ", search.Index.Table, "(")
	p.param(strings.Join(phrases, " "))
	p.text(")")
}

func (sqlite) rowID(p *printer, columns []*ir.Expr, search ir.FullText) piece {
	return func() {
		p.qualifier(columns[0].Source)
		p.text(search.Index.RowID)
	}
}

func (s sqlite) fullTextMatch(p *printer, columns []*ir.Expr, search ir.FullText) {
	p.fill("(§ IS NOT NULL AND § IN (SELECT rowid", s.rowID(p, columns, search))
	s.matchingRows(p, search)
	p.text("))")
}

// relevance ranks all the matches once. A search for each row would count the words' rows again each time.
func (s sqlite) relevance(p *printer, columns []*ir.Expr, search ir.FullText) {
	p.text("COALESCE((WITH _ranked(_id, _rank) AS MATERIALIZED (SELECT rowid, -rank")
	s.matchingRows(p, search)
	p.fill(") SELECT _rank FROM _ranked WHERE _id = §), 0.0)", s.rowID(p, columns, search))
}
