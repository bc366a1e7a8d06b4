package dialect

import (
	"strings"
	"unicode"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

// fullTextSyntax is how each database searches its own index of words. The columns are those of the index.
type fullTextSyntax interface {
	// fullTextMatch prints the condition that a row has every word. It is never unknown.
	fullTextMatch(p *printer, columns []*ir.Expr, search ir.FullText)
	// relevance prints a float that is higher for a better match, and 0 for a row that the index does not find.
	relevance(p *printer, columns []*ir.Expr, search ir.FullText)
}

func (p *printer) fullText(e *ir.Expr) {
	if source := e.Args[0].Source; source.Raw != nil {
		p.invalid("a full-text search needs the table itself, and the rows of %s come from FromRaw", source.Model.Name)
	}
	if e.Op == tree.FullText {
		p.syntax.fullTextMatch(p, e.Args, e.Value.(ir.FullText))
	} else {
		p.syntax.relevance(p, e.Args, e.Value.(ir.FullText))
	}
}

// IndexWords returns the different runs of letters, digits and underscores in a text.
func IndexWords(text string) []string {
	var words []string
	seen := map[string]bool{}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !isWordRune(r) }) {
		if !seen[word] && strings.ContainsFunc(word, isLetterOrNumber) {
			seen[word] = true
			words = append(words, word)
		}
	}
	return words
}

func isLetterOrNumber(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

func isWordRune(r rune) bool { return isLetterOrNumber(r) || unicode.IsMark(r) || r == '_' }

// qualifier prints what stands before a column of a source.
func (p *printer) qualifier(source *ir.Source) {
	p.alias(source)
	p.text(".")
}
