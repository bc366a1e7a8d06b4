package fluent

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/tree"
)

// TextExpr is an [Expr] of text.
//
// Contains, StartsWith and EndsWith take their text literally and respect case, on every database. Their Fold twins ignore
// case for all of Unicode, but not accents. The text may have 10,000 characters, or 1,000 when case is ignored.
type TextExpr[S ~string] struct{ Expr[S] }

// Text is [Col] for a text field. For a nullable one, pass the pointer itself: Text(t.Composer).
func Text[S ~string](field *S) TextExpr[S] { return TextExpr[S]{fieldOf("fluent.Text", field)} }

// TextOf treats a name, a field pointer or an expression as text.
func TextOf(column any) TextExpr[string] { return textOf("fluent.TextOf", column) }

func textOf(method string, column any) TextExpr[string] {
	return TextExpr[string]{columnOf[string](method, column)}
}

var patternEscapes = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

func (e TextExpr[S]) match(pattern string, fold bool) Cond {
	return tree.CondOf(&tree.Node{Op: tree.Match, Left: e.node(), Text: pattern, Fold: fold})
}

func literal[S ~string](text S) string { return patternEscapes.Replace(string(text)) }

// Contains holds if text is anywhere in the value.
func (e TextExpr[S]) Contains(text S) Cond { return e.match("%"+literal(text)+"%", false) }

// ContainsFold is Contains in any case.
func (e TextExpr[S]) ContainsFold(text S) Cond { return e.match("%"+literal(text)+"%", true) }

// StartsWith holds if the value begins with text.
func (e TextExpr[S]) StartsWith(text S) Cond { return e.match(literal(text)+"%", false) }

// StartsWithFold is StartsWith in any case.
func (e TextExpr[S]) StartsWithFold(text S) Cond { return e.match(literal(text)+"%", true) }

// EndsWith holds if the value ends with text.
func (e TextExpr[S]) EndsWith(text S) Cond { return e.match("%"+literal(text), false) }

// EndsWithFold is EndsWith in any case.
func (e TextExpr[S]) EndsWithFold(text S) Cond { return e.match("%"+literal(text), true) }

// EqualFold holds if the value is text, in any case.
func (e TextExpr[S]) EqualFold(text S) Cond { return e.match(literal(text), true) }

// Like matches a pattern in which % is any text, _ is any one character and \ makes the next one literal. It respects case.
func (e TextExpr[S]) Like(pattern string) Cond { return e.match(pattern, false) }

// LikeFold is Like in any case.
func (e TextExpr[S]) LikeFold(pattern string) Cond { return e.match(pattern, true) }

// Lower is the database's LOWER, which on SQLite changes only ASCII letters.
func (e TextExpr[S]) Lower() TextExpr[S] { return TextExpr[S]{exprOf[S](e.unary(tree.Lower))} }

// Upper is the database's UPPER, which on SQLite changes only ASCII letters.
func (e TextExpr[S]) Upper() TextExpr[S] { return TextExpr[S]{exprOf[S](e.unary(tree.Upper))} }

// Trim removes spaces from both ends.
func (e TextExpr[S]) Trim() TextExpr[S] { return TextExpr[S]{exprOf[S](e.unary(tree.Trim))} }

// Length counts characters, not bytes.
func (e TextExpr[S]) Length() NumExpr[int64] { return numOf[int64](e.unary(tree.Length)) }

// Coalesce is the text, or fallback where it is NULL.
func (e TextExpr[S]) Coalesce(fallback S) TextExpr[S] { return TextExpr[S]{e.Expr.Coalesce(fallback)} }
