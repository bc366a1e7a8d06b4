package fluent

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/tree"
)

// TextExpr is an [Expr] of text.
//
// Contains, StartsWith and EndsWith take their text literally and respect case, on every database. Their Fold forms ignore
// case for all of Unicode, but not accents. The text may have 10,000 characters, or 1,000 when case is ignored.
type TextExpr[S ~string] struct{ Expr[S] }

// Text is [Col] for a text field. For a nullable one, pass the pointer itself: Text(t.Composer).
//
//go:noinline
func Text[S ~string](field *S) TextExpr[S] {
	return TextExpr[S]{Expr[S](fieldTerm("fluent.Text", field))}
}

// TextOf treats a name, a field pointer or an expression as text.
func TextOf(column any) TextExpr[string] { return textOf("fluent.TextOf", column) }

func textOf(method string, column any) TextExpr[string] {
	return TextExpr[string]{columnOf[string](method, column)}
}

var patternEscapes = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

//go:noinline
func (t term) match(pattern string, fold bool) Cond {
	return tree.CondOf(&tree.Node{Op: tree.Match, Left: t.node(), Text: pattern, Fold: fold})
}

// matchLiteral matches text as it is, between two patterns.
//
//go:noinline
func (t term) matchLiteral(before, text, after string, fold bool) Cond {
	return t.match(before+patternEscapes.Replace(text)+after, fold)
}

// Contains holds if text is anywhere in the value.
//
//go:noinline
func (e TextExpr[S]) Contains(text S) Cond {
	return term(e.Expr).matchLiteral("%", string(text), "%", false)
}

// ContainsFold is Contains in any case.
//
//go:noinline
func (e TextExpr[S]) ContainsFold(text S) Cond {
	return term(e.Expr).matchLiteral("%", string(text), "%", true)
}

// StartsWith holds if the value begins with text.
//
//go:noinline
func (e TextExpr[S]) StartsWith(text S) Cond {
	return term(e.Expr).matchLiteral("", string(text), "%", false)
}

// StartsWithFold is StartsWith in any case.
//
//go:noinline
func (e TextExpr[S]) StartsWithFold(text S) Cond {
	return term(e.Expr).matchLiteral("", string(text), "%", true)
}

// EndsWith holds if the value ends with text.
//
//go:noinline
func (e TextExpr[S]) EndsWith(text S) Cond {
	return term(e.Expr).matchLiteral("%", string(text), "", false)
}

// EndsWithFold is EndsWith in any case.
//
//go:noinline
func (e TextExpr[S]) EndsWithFold(text S) Cond {
	return term(e.Expr).matchLiteral("%", string(text), "", true)
}

// EqualFold holds if the value is text, in any case.
//
//go:noinline
func (e TextExpr[S]) EqualFold(text S) Cond {
	return term(e.Expr).matchLiteral("", string(text), "", true)
}

// Like matches a pattern in which % is any text, _ is any one character and \ makes the next one literal. It respects case.
//
//go:noinline
func (e TextExpr[S]) Like(pattern string) Cond { return term(e.Expr).match(pattern, false) }

// LikeFold is Like in any case.
//
//go:noinline
func (e TextExpr[S]) LikeFold(pattern string) Cond { return term(e.Expr).match(pattern, true) }

// Lower is the database's LOWER, which on SQLite changes only ASCII letters.
//
//go:noinline
func (e TextExpr[S]) Lower() TextExpr[S] { return TextExpr[S]{Expr[S](term(e.Expr).unary(tree.Lower))} }

// Upper is the database's UPPER, which on SQLite changes only ASCII letters.
//
//go:noinline
func (e TextExpr[S]) Upper() TextExpr[S] { return TextExpr[S]{Expr[S](term(e.Expr).unary(tree.Upper))} }

// Trim removes spaces from both ends.
//
//go:noinline
func (e TextExpr[S]) Trim() TextExpr[S] { return TextExpr[S]{Expr[S](term(e.Expr).unary(tree.Trim))} }

// Length counts characters, not bytes.
//
//go:noinline
func (e TextExpr[S]) Length() NumExpr[int64] { return numOf[int64](term(e.Expr).unary(tree.Length)) }

// Coalesce is the text, or fallback where it is NULL.
//
//go:noinline
func (e TextExpr[S]) Coalesce(fallback S) TextExpr[S] {
	return TextExpr[S]{Expr[S](term(e.Expr).compute(tree.Coalesce, fallback))}
}
