package dialect

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// innoDBStopWords are left out of an index by default. Reading them from the server takes the PROCESS privilege.
var innoDBStopWords = strings.Fields("a about an are as at be by com de en for from how i in is it la of on or that the this to " +
	"und was what when where who will with www")

// splitByIndex returns a query in boolean mode that requires each word which the index can hold, and the other words.
// Requiring one of those would find no row.
func splitByIndex(search ir.FullText) (query string, others []string) {
	var required []string
	for _, word := range IndexWords(search.Text) {
		length := utf8.RuneCountInString(word)
		fits := length >= search.Index.ShortestWord && length <= search.Index.LongestWord
		if fits && !slices.Contains(innoDBStopWords, strings.ToLower(word)) {
			required = append(required, "+"+word)
		} else {
			others = append(others, word)
		}
	}
	return strings.Join(required, " "), others
}

func (mysql) against(p *printer, columns []*ir.Expr, query string) {
	p.call("MATCH ", columns)
	p.text(" AGAINST (")
	p.param(query)
	p.text(" IN BOOLEAN MODE)")
}

// fullTextMatch looks in the text itself for the words that the index leaves out.
func (s mysql) fullTextMatch(p *printer, columns []*ir.Expr, search ir.FullText) {
	query, others := splitByIndex(search)
	p.text("(")
	if query != "" {
		s.against(p, columns, query)
	}
	for i, word := range others {
		if i > 0 || query != "" {
			p.text(" AND ")
		}
		p.fill(mysqlExact+" REGEXP ", func() {
			p.text("CONCAT_WS(' ', ")
			p.list(columns, ", ")
			p.text(")")
		})
		p.param(`(?<![\p{L}\p{N}_])` + regexpSegments(ir.Pattern{Runes: []rune(word), Fold: true})[0] + `(?![\p{L}\p{N}_])`)
	}
	p.text(")")
}

// relevance is a double, which a cursor can hold exactly.
func (s mysql) relevance(p *printer, columns []*ir.Expr, search ir.FullText) {
	query, _ := splitByIndex(search)
	p.text("(")
	s.against(p, columns, query)
	p.text(" + 0e0)")
}
