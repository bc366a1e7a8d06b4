package catalog

import (
	"regexp"
	"strings"
)

// These match a comment, a string, a quoted name, a word, or any other character.
var (
	sqliteToken = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?\*/|'(?:[^']|'')*'|"(?:[^"]|"")*"|\[[^\]]*\]|` + restOfTokens)
	mysqlToken  = regexp.MustCompile(`(?s)'(?:[^'\\]|''|\\.)*'|"(?:[^"]|"")*"|` + restOfTokens)
)

const restOfTokens = "`(?:[^`]|``)*`" + `|[\w$[:^ascii:]]+|\S`

// token is a piece of the SQL in which a database keeps a definition.
type token struct {
	text  string
	start int
}

// tokenize leaves out comments.
func tokenize(pattern *regexp.Regexp, sql string) (tokens []token) {
	for _, span := range pattern.FindAllStringIndex(sql, -1) {
		text := sql[span[0]:span[1]]
		if !strings.HasPrefix(text, "--") && !strings.HasPrefix(text, "/*") {
			tokens = append(tokens, token{text, span[0]})
		}
	}
	return tokens
}

func (t token) is(keyword string) bool { return strings.EqualFold(t.text, keyword) }

func (t token) isString() bool { return len(t.text) > 1 && t.text[0] == '\'' }

func (t token) isQuotedName() bool { return len(t.text) > 1 && strings.ContainsAny(t.text[:1], "\"`[") }

// name returns the token without its quotes.
func (t token) name() string {
	if !t.isString() && !t.isQuotedName() {
		return t.text
	}
	mark := t.text[:1]
	return strings.ReplaceAll(t.text[1:len(t.text)-1], mark+mark, mark)
}

// bracketed returns the tokens between the first opening bracket and its match, and those that follow, from the match on.
func bracketed(tokens []token) (inside, rest []token) {
	depth, start := 0, 0
	for i, t := range tokens {
		switch {
		case t.is("(") && depth == 0:
			depth, start = 1, i+1
		case t.is("("):
			depth++
		case t.is(")") && depth == 1:
			return tokens[start:i], tokens[i:]
		case t.is(")"):
			depth--
		}
	}
	return nil, nil
}
