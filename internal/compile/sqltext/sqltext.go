// Package sqltext finds the parameters in SQL that users write, and leaves literals and comments alone.
package sqltext

import (
	"errors"
	"regexp"
	"strings"

	"github.com/uptrace/bun/dialect"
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

var dollarQuote = regexp.MustCompile(`^\$([\pL_][\pL\d_]*)?\$`)

// Split cuts SQL into tokens by the rules of a dialect.
func Split(sql string, d dialect.Name) ([]Token, error) {
	tokens := make([]Token, 0, len(sql)/3+1)
	for at := 0; at < len(sql); {
		token, size, err := next(sql[at:], d)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, token)
		at += size
	}
	return tokens, nil
}

func next(s string, d dialect.Name) (token Token, size int, err error) {
	pg, mysql := d == dialect.PG, d == dialect.MySQL
	kind, c := Other, s[0]
	switch size = 1; {
	case c == '\'', c == '"' && mysql:
		kind, size = Literal, quoted(s, c, mysql)
	case pg && (c == 'E' || c == 'e') && strings.HasPrefix(s[1:], "'"):
		if kind, size = Literal, quoted(s[1:], '\'', true); size > 0 {
			size++
		}
	case c == '"', c == '`' && !pg:
		kind, size = QuotedName, quoted(s, c, false)
	case c == '[' && (d == dialect.SQLite || d == dialect.MSSQL):
		kind, size = QuotedName, strings.IndexByte(s, ']')+1
	case c == '#' && mysql, strings.HasPrefix(s, "--") && (!mysql || len(s) == 2 || s[2] <= ' '):
		return lineComment(s, pg)
	case strings.HasPrefix(s, "/*"):
		kind, size = Comment, blockComment(s, pg || d == dialect.MSSQL)
	case c == '$' && pg && dollarQuote.MatchString(s):
		kind, size = Literal, dollarQuoted(s)
	case c == '?', c == '@', c == '\\', c == '$':
		return parameter(s, d)
	case isWordByte(c):
		kind, size = Word, wordLength(s)
	case pg && strings.HasPrefix(s, "<@"):
		size = 2
	}
	if size <= 0 {
		return Token{}, 0, errors.New("a quote or comment is not closed")
	}
	return Token{kind, s[:size]}, size, nil
}

func parameter(s string, d dialect.Name) (token Token, size int, err error) {
	pg := d == dialect.PG
	following := func(i int) byte {
		if i < len(s) {
			return s[i]
		}
		return ' '
	}
	switch c, after := s[0], following(1); {
	case strings.HasPrefix(s, "?TableAlias"):
		return Token{Kind: TableAlias}, len("?TableAlias"), nil
	case pg && after == '?' && (c == '?' || c == '\\'):
		return Token{Other, "?"}, 2, nil
	case c == '\\' && after == '@':
		return Token{Other, "@"}, 2, nil
	case c == '@' && (after == '@' || pg && after == '?'),
		pg && c == '?' && (after == '|' || after == '&') && following(2) != after && !isDigit(following(2)):
		return Token{Other, s[:2]}, 2, nil
	case (c == '?' || c == '$' && d != dialect.MSSQL) && isDigit(after):
		return Token{}, 0, errors.New("numbered parameters such as " + s[:2] + " are not supported; write ? or @name")
	case c == '?':
		return Token{Kind: Positional}, 1, nil
	case c == '@' && isWordByte(after) && !isDigit(after):
		size = 1 + wordLength(s[1:])
		return Token{Named, s[1:size]}, size, nil
	}
	return Token{Other, s[:1]}, 1, nil
}

// lineComment ends the comment with a line break of its own, so that it cannot swallow what is written after it.
func lineComment(s string, pg bool) (Token, int, error) {
	breaks := "\n"
	if pg {
		breaks = "\r\n"
	}
	size := strings.IndexAny(s, breaks)
	if size < 0 {
		return Token{Comment, s + "\n"}, len(s), nil
	}
	return Token{Comment, s[:size+1]}, size + 1, nil
}

// quoted, blockComment and dollarQuoted return the length of what starts s, or 0 if it does not end.
func quoted(s string, quote byte, backslashEscapes bool) int {
	for i := 1; i < len(s); i++ {
		switch {
		case s[i] == '\\' && backslashEscapes, s[i] == quote && i+1 < len(s) && s[i+1] == quote:
			i++
		case s[i] == quote:
			return i + 1
		}
	}
	return 0
}

func blockComment(s string, nests bool) int {
	for i, depth := 2, 1; i+1 < len(s); i++ {
		if pair := s[i : i+2]; pair == "*/" {
			if depth--; depth == 0 {
				return i + 2
			}
			i++
		} else if pair == "/*" && nests {
			depth++
			i++
		}
	}
	return 0
}

func dollarQuoted(s string) int {
	tag := dollarQuote.FindString(s)
	if end := strings.Index(s[len(tag):], tag); end >= 0 {
		return end + 2*len(tag)
	}
	return 0
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isWordByte(c byte) bool {
	return c == '_' || c >= 0x80 || isDigit(c) || c|0x20 >= 'a' && c|0x20 <= 'z'
}

func wordLength(s string) int {
	n := 0
	for n < len(s) && (isWordByte(s[n]) || s[n] == '$') {
		n++
	}
	return n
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
		case t.Text == ")":
			if depth--; depth < 0 {
				return errors.New("a bracket is closed that was not opened")
			}
		}
	}
	if depth > 0 {
		return errors.New("a bracket is not closed")
	}
	return nil
}

// Skip returns the index of the first token from i on, in the direction of step, that is not space or a comment.
// The token is empty if there is none.
func Skip(tokens []Token, i, step int) (int, Token) {
	for ; i >= 0 && i < len(tokens); i += step {
		if t := tokens[i]; t.Kind != Comment && (t.Kind != Other || t.Text[0] > ' ') {
			return i, t
		}
	}
	return i, Token{}
}

// Is reports whether the token is the given keyword or punctuation, in any case.
func (t Token) Is(text string) bool { return t.Kind <= Word && strings.EqualFold(t.Text, text) }
