package args

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/names"
)

// Camel returns the JSON key for a Go or SQL name: TrackID, track_id and "Track Id" all give trackId.
func Camel(name string) string {
	var b strings.Builder
	for i, word := range names.Words(name) {
		if i > 0 {
			word = names.Capitalize(word)
		}
		b.WriteString(word)
	}
	if b.Len() == 0 {
		return name
	}
	return b.String()
}

// Pascal is Camel with a capital first letter.
func Pascal(name string) string { return names.Capitalize(Camel(name)) }

// LowerFirst returns s with its first letter in lower case.
func LowerFirst(s string) string {
	if first, size := utf8.DecodeRuneInString(s); unicode.IsUpper(first) {
		return string(unicode.ToLower(first)) + s[size:]
	}
	return s
}
