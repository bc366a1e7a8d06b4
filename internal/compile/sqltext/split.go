package sqltext

import (
	"errors"
	"regexp"
	"strings"
)

// Lexing is where a database departs from standard SQL in how it quotes text and names, and writes comments.
type Lexing struct {
	BackslashEscapes bool // in all quoted text
	EscapeStrings    bool // E'…' has backslash escapes
	DoubleQuotedText bool // "…" is text and not a name
	DollarQuotes     bool // $tag$…$tag$
	DollarAmounts    bool // $1 is money and not a parameter
	BacktickNames    bool
	BracketNames     bool

	HashComments      bool // # starts a comment
	DashesNeedSpace   bool // -- starts one only before a space
	NestedComments    bool
	ReturnEndsComment bool // as a line feed does

	// SymbolOperators is true if ? and @ also stand in operators, as in ?| and <@.
	SymbolOperators bool
}

// Split cuts SQL into tokens.
func (l Lexing) Split(sql string) ([]Token, error) {
	tokens := make([]Token, 0, len(sql)/3+1)
	for sql != "" {
		token, size, err := l.next(sql)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, token)
		sql = sql[size:]
	}
	return tokens, nil
}

var dollarQuote = regexp.MustCompile(`^\$([\pL_][\pL\d_]*)?\$`)

// next returns the token that starts s, and how much of s it stands for.
func (l Lexing) next(s string) (Token, int, error) {
	switch c := s[0]; {
	case c == '\'', c == '"' && l.DoubleQuotedText:
		return leading(s, Literal, quoted(s, 0, l.BackslashEscapes))
	case l.EscapeStrings && (strings.HasPrefix(s, "E'") || strings.HasPrefix(s, "e'")):
		return leading(s, Literal, quoted(s, 1, true))
	case c == '"', c == '`' && l.BacktickNames:
		return leading(s, QuotedName, quoted(s, 0, false))
	case c == '[' && l.BracketNames:
		return leading(s, QuotedName, strings.IndexByte(s, ']')+1)
	case l.startsLineComment(s):
		return l.lineComment(s)
	case strings.HasPrefix(s, "/*"):
		return leading(s, Comment, blockComment(s, l.NestedComments))
	case c == '$' && l.DollarQuotes && dollarQuote.MatchString(s):
		return leading(s, Literal, dollarQuoted(s))
	case c == '?', c == '@', c == '\\', c == '$':
		return l.parameter(s)
	case isWordByte(c):
		return leading(s, Word, wordLength(s))
	case l.SymbolOperators && strings.HasPrefix(s, "<@"):
		return leading(s, Other, 2)
	}
	return leading(s, Other, 1)
}

// leading returns the first size bytes of s as a token. A size of 0 stands for a token that does not end.
func leading(s string, kind Kind, size int) (Token, int, error) {
	if size == 0 {
		return Token{}, 0, errors.New("a quote or comment is not closed")
	}
	return Token{kind, s[:size]}, size, nil
}

// parameter is next for what starts as a parameter does, and may also be an escape or an operator.
func (l Lexing) parameter(s string) (Token, int, error) {
	c, second := s[0], byteAt(s, 1)
	mayBeNumbered := c == '?' || c == '$' && !l.DollarAmounts
	switch {
	case strings.HasPrefix(s, "?TableAlias"):
		return Token{Kind: TableAlias}, len("?TableAlias"), nil
	case l.SymbolOperators && (strings.HasPrefix(s, "??") || strings.HasPrefix(s, `\?`)):
		return Token{Other, "?"}, 2, nil
	case strings.HasPrefix(s, `\@`):
		return Token{Other, "@"}, 2, nil
	case strings.HasPrefix(s, "@@"), l.SymbolOperators && startsJSONOperator(s):
		return leading(s, Other, 2)
	case mayBeNumbered && isDigit(second):
		return Token{}, 0, errors.New("numbered parameters such as " + s[:2] + " are not supported; write ? or @name")
	case c == '?':
		return Token{Kind: Positional}, 1, nil
	case c == '@' && isWordByte(second) && !isDigit(second):
		size := 1 + wordLength(s[1:])
		return Token{Named, s[1:size]}, size, nil
	}
	return leading(s, Other, 1)
}

// startsJSONOperator reports whether s starts with @?, ?| or ?&. In "?||", "?&&" and "?&1" the ? is a parameter.
func startsJSONOperator(s string) bool {
	if strings.HasPrefix(s, "?|") || strings.HasPrefix(s, "?&") {
		third := byteAt(s, 2)
		return third != s[1] && !isDigit(third)
	}
	return strings.HasPrefix(s, "@?")
}

// byteAt returns a space past the end of s.
func byteAt(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return ' '
}

func (l Lexing) startsLineComment(s string) bool {
	if strings.HasPrefix(s, "--") {
		return !l.DashesNeedSpace || byteAt(s, 2) <= ' '
	}
	return l.HashComments && s[0] == '#'
}

// lineComment ends the comment with a line break of its own, so that it cannot swallow what is written after it.
func (l Lexing) lineComment(s string) (Token, int, error) {
	breaks := "\n"
	if l.ReturnEndsComment {
		breaks = "\r\n"
	}
	end := strings.IndexAny(s, breaks)
	if end < 0 {
		return Token{Comment, s + "\n"}, len(s), nil
	}
	return leading(s, Comment, end+1)
}

// quoted returns the length of s up to the end of the quotes that open at s[start], or 0 if they do not end.
func quoted(s string, start int, backslashEscapes bool) int {
	quote := s[start]
	for i := start + 1; i < len(s); i++ {
		switch {
		case s[i] == '\\' && backslashEscapes, s[i] == quote && byteAt(s, i+1) == quote:
			i++
		case s[i] == quote:
			return i + 1
		}
	}
	return 0
}

// blockComment returns the length of the comment that starts s, or 0 if it does not end.
func blockComment(s string, nests bool) int {
	depth := 1
	for i := 2; i+1 < len(s); i++ {
		switch pair := s[i : i+2]; {
		case pair == "*/" && depth == 1:
			return i + 2
		case pair == "*/":
			depth--
			i++
		case pair == "/*" && nests:
			depth++
			i++
		}
	}
	return 0
}

// dollarQuoted returns the length of the text that starts s, or 0 if it does not end.
func dollarQuoted(s string) int {
	tag := dollarQuote.FindString(s)
	if end := strings.Index(s[len(tag):], tag); end >= 0 {
		return end + 2*len(tag)
	}
	return 0
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isWordByte(c byte) bool {
	isLetter := c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c >= 0x80
	return isLetter || isDigit(c) || c == '_'
}

func wordLength(s string) int {
	n := 0
	for n < len(s) && (isWordByte(s[n]) || s[n] == '$') {
		n++
	}
	return n
}
