package fluent

import (
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Search holds if every word of text is somewhere in one of the columns, in any case, as for [TextExpr.ContainsFold].
// White space separates the words, and no character is special, so the text may come from users.
//
// Blank text holds for every row. A NULL column has no word, so Not(Search(…)) holds for exactly the other rows.
// A word may have 1,000 characters, and the words times the columns may be 4,096, or 409 if the words are long.
// More is a session.ErrInvalidValue.
func Search(text string, columns ...any) Cond {
	return tree.CondOf(&tree.Node{Op: tree.Search, Text: text, Args: tree.Arguments("fluent.Search", nil, columns)})
}

// FullText holds if the database's full-text index on exactly these columns finds every word of text in the row.
// Without such an index the query fails. No character is an operator, so the text may come from users.
//
// Blank text holds for every row, and other text without a letter or a digit for none. It may have 200 different words.
// The index decides which forms of a word are the same.
func FullText(text string, columns ...any) Cond {
	return tree.CondOf(&tree.Node{Op: tree.FullText, Text: text, Args: tree.Arguments("fluent.FullText", nil, columns)})
}

// Relevance is how well a row meets [FullText] with the same arguments. Higher is better. Each database has its own scale.
func Relevance(text string, columns ...any) NumExpr[float64] {
	n := &tree.Node{Op: tree.Relevance, Kind: value.Float, Text: text, Args: tree.Arguments("fluent.Relevance", nil, columns)}
	return numOf[float64](termOf(n))
}
