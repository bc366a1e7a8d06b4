package names

import (
	"strings"
	"unicode"
)

// Words splits a name at punctuation and at changes of case, and returns the words in lower case.
// "HTTPStatus", "http_status" and "Http Status" all give http and status.
func Words(name string) []string {
	var words []string
	for _, part := range strings.FieldsFunc(name, isSeparator) {
		runes, start := []rune(part), 0
		for i := 1; i <= len(runes); i++ {
			if i == len(runes) || startsWord(runes, i) {
				words = append(words, strings.ToLower(string(runes[start:i])))
				start = i
			}
		}
	}
	return words
}

func isSeparator(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) }

func startsWord(runes []rune, i int) bool {
	if !unicode.IsUpper(runes[i]) {
		return false
	}
	if !unicode.IsUpper(runes[i-1]) {
		return true
	}
	rest := runes[i+1:]
	return len(rest) > 0 && unicode.IsLower(rest[0]) && string(rest) != "s" // "IDs" is one word
}

// Capitalize returns word with its first letter in upper case.
func Capitalize(word string) string {
	for _, first := range word {
		return string(unicode.ToUpper(first)) + strings.TrimPrefix(word, string(first))
	}
	return ""
}

// Camel returns the JSON key for a Go or SQL name: TrackID, track_id and "Track Id" all give trackId.
func Camel(name string) string {
	var b strings.Builder
	for i, word := range Words(name) {
		if i > 0 {
			word = Capitalize(word)
		}
		b.WriteString(word)
	}
	if b.Len() == 0 {
		return name
	}
	return b.String()
}
