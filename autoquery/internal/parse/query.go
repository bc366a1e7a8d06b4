// Package parse parses the text of an AutoQuery request: query strings, argument names, values, lists, include calls,
// and the tags and templates of declared arguments. It needs no database.
package parse

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/sesame-orm/sesame/internal/value"
)

// Pair is one argument of a request.
type Pair struct {
	Name, Value string
	// List marks a value that came as a JSON array.
	List bool
	// Err is why the pair could not be decoded. Name is then fit only for a message.
	Err error
}

// Count returns the number of pairs in a query string, without decoding them.
func Count(query string) (n int) {
	for part := range strings.SplitSeq(query, "&") {
		if part != "" {
			n++
		}
	}
	return n
}

// Split decodes a query string or a form, in order. Unlike url.ParseQuery it drops nothing, and a semicolon is text.
func Split(query string) []Pair {
	pairs := make([]Pair, 0, Count(query))
	for part := range strings.SplitSeq(query, "&") {
		if part == "" {
			continue
		}
		rawName, rawValue, _ := strings.Cut(part, "=")
		var pair Pair
		pair.Name, pair.Err = unescape(rawName)
		if pair.Err != nil {
			pair.Name = strings.ToValidUTF8(rawName, "?")
		} else {
			pair.Value, pair.Err = unescape(rawValue)
		}
		pairs = append(pairs, pair)
	}
	return pairs
}

func unescape(raw string) (string, error) {
	text, err := url.QueryUnescape(raw)
	if err != nil {
		return "", fmt.Errorf("%w; write a percent sign as %%25", err)
	}
	return text, value.CheckText(text)
}

// Join encodes pairs as a query string.
func Join(pairs []Pair) string {
	var b strings.Builder
	for i, pair := range pairs {
		if i > 0 {
			b.WriteByte('&')
		}
		b.WriteString(url.QueryEscape(pair.Name))
		b.WriteByte('=')
		b.WriteString(url.QueryEscape(pair.Value))
	}
	return b.String()
}

// CutComparison splits a pair that has no equals sign, such as age>42, at its symbol.
func CutComparison(text string) (name string, op Operator, operand string, ok bool) {
	at := strings.IndexAny(text, "<>")
	if at < 1 {
		return "", "", "", false
	}
	name, op, operand = text[:at], Lt, text[at+1:]
	if text[at] == '>' {
		op = Gt
	} else if rest, unequal := strings.CutPrefix(operand, ">"); unequal {
		op, operand = Ne, rest
	}
	return name, op, operand, operand != ""
}
