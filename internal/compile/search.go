package compile

import (
	"strings"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// mostSearchTests bounds the words times the columns, which keeps a statement inside every database's limits.
// A long word counts as several, because on SQLite it takes a subquery, of which a statement can have under 500.
const (
	mostSearchTests  = 4096
	longestShortWord = 8
	longWordWeight   = 10
)

func weightOf(words []string) (weight int) {
	for _, word := range words {
		if utf8.RuneCountInString(word) > longestShortWord {
			weight += longWordWeight
		} else {
			weight++
		}
	}
	return weight
}

// search resolves the condition that every word is in some column. It is never unknown, so its negation has the other rows.
func (r *resolver) search(n *tree.Node) *ir.Expr {
	columns := r.searchedColumns(n)
	words := r.searchedWords(n.Text)
	if r.err != nil {
		return r.failed()
	}
	if most := mostSearchTests / len(columns); weightOf(words) > most {
		r.fail(fault.New(fault.ErrInvalidValue, "text to search for: it has %d different words, and the limit is %d short or %d long ones",
			len(words), most, most/longWordWeight))
		return r.failed()
	}
	all := r.node(tree.And)
	for _, word := range words {
		pattern := ir.Pattern{Runes: append(append([]rune{ir.AnyRun}, []rune(word)...), ir.AnyRun), Fold: true}
		anywhere := r.node(tree.Or)
		for _, column := range columns {
			anywhere.Args = append(anywhere.Args, r.holds(column, pattern))
		}
		all.Args = append(all.Args, withoutBrackets(anywhere))
	}
	return withoutBrackets(all)
}

// withoutBrackets returns the condition inside an And or an Or that has only one.
func withoutBrackets(connective *ir.Expr) *ir.Expr {
	if len(connective.Args) == 1 {
		return connective.Args[0]
	}
	return connective
}

// holds returns the condition that a column matches a pattern, which is false for NULL.
func (r *resolver) holds(column operand, pattern ir.Pattern) *ir.Expr {
	match := r.unary(tree.Match, r.expr(column))
	match.Value = pattern
	if !column.nullable() {
		return match
	}
	return r.nary(tree.And, r.unary(ir.IsNotNull, match.Left), match)
}

func (r *resolver) searchedColumns(n *tree.Node) []operand {
	if len(n.Args) == 0 {
		r.invalid("a search needs at least one column")
	}
	columns := make([]operand, len(n.Args))
	for i, arg := range n.Args {
		columns[i] = r.narrowed(r.subject(arg), "")
		if kind := columns[i].kind; !isSpelledAlike(kind) {
			r.invalid("a search needs text, and %s is of kind %s", describe(columns[i]), kind)
		}
	}
	return columns
}

// isSpelledAlike reports whether every database makes the same text of a kind's values, as far as Sesame knows.
func isSpelledAlike(kind value.Kind) bool {
	return kind == value.Text || kind == value.UUID || kind == value.Other || kind.IsInteger()
}

// searchedWords splits text at white space, and leaves out repeats.
func (r *resolver) searchedWords(text string) []string {
	if err := value.CheckText(text); err != nil {
		r.fail(fault.New(fault.ErrInvalidValue, "text to search for: %w", err))
	}
	var words []string
	seen := map[string]bool{}
	for word := range strings.FieldsSeq(text) {
		if length := utf8.RuneCountInString(word); length > longestFoldedPattern {
			r.fail(fault.New(fault.ErrInvalidValue, "text to search for: a word has %d characters, and the limit is %d", length, longestFoldedPattern))
		}
		if !seen[word] {
			seen[word] = true
			words = append(words, word)
		}
	}
	return words
}
