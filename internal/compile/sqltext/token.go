// Package sqltext finds the parameters in SQL that users write, and leaves literals and comments alone.
package sqltext

import (
	"errors"
	"strings"
)

// Kind is the kind of a token.
type Kind uint8

// The kinds of token.
const (
	Other      Kind = iota // space, punctuation and operators
	Word                   // a keyword, a number or a bare name
	QuotedName             // with its quotes
	Literal
	Comment
	Positional // ?
	Named      // @name; Text is the name
	TableAlias // bun's ?TableAlias
)

// Token is a piece of SQL. The texts of all tokens but the parameters are to be sent as they are.
type Token struct {
	Kind Kind
	Text string
}

// Is reports whether the token is the given keyword or punctuation, in any case.
func (t Token) Is(text string) bool {
	return (t.Kind == Other || t.Kind == Word) && strings.EqualFold(t.Text, text)
}

func (t Token) isBlank() bool { return t.Kind == Comment || t.Kind == Other && t.Text[0] <= ' ' }

// Next returns the first token after tokens[i] that is not space or a comment, and its index. It is empty if there is none.
func Next(tokens []Token, i int) (int, Token) {
	for i++; i < len(tokens); i++ {
		if !tokens[i].isBlank() {
			return i, tokens[i]
		}
	}
	return i, Token{}
}

// Previous is Next, backwards.
func Previous(tokens []Token, i int) (int, Token) {
	for i--; i >= 0; i-- {
		if !tokens[i].isBlank() {
			return i, tokens[i]
		}
	}
	return i, Token{}
}

// First returns the first token that is not space or a comment. It is empty if there is none.
func First(tokens []Token) Token {
	_, first := Next(tokens, -1)
	return first
}

// CheckFragment refuses SQL that could reach outside the brackets that it is put in.
func CheckFragment(tokens []Token) error {
	depth := 0
	for _, t := range tokens {
		switch {
		case t.Kind == Comment && (strings.HasPrefix(t.Text, "/*!") || strings.HasPrefix(t.Text, "/*M!")):
			return errors.New("a fragment cannot hold a comment that the database executes")
		case t.Kind != Other:
		case t.Text == ";":
			return errors.New("a fragment cannot hold a semicolon")
		case t.Text == "(":
			depth++
		case t.Text == ")" && depth == 0:
			return errors.New("a bracket is closed that was not opened")
		case t.Text == ")":
			depth--
		}
	}
	if depth > 0 {
		return errors.New("a bracket is not closed")
	}
	return nil
}

// Join returns the SQL of tokens among which there is no parameter.
func Join(tokens []Token) string {
	if len(tokens) == 1 {
		return tokens[0].Text
	}
	size := 0
	for _, t := range tokens {
		size += len(t.Text)
	}
	var sql strings.Builder
	sql.Grow(size)
	for _, t := range tokens {
		sql.WriteString(t.Text)
	}
	return sql.String()
}
