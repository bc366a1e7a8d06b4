package parse

import (
	"unicode"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/names"
)

// Camel returns the JSON key for a Go or SQL name.
func Camel(name string) string { return names.Camel(name) }

// Pascal is Camel with a capital first letter.
func Pascal(name string) string { return names.Capitalize(Camel(name)) }

// LowerFirst returns s with its first letter in lower case.
func LowerFirst(s string) string {
	if first, size := utf8.DecodeRuneInString(s); unicode.IsUpper(first) {
		return string(unicode.ToLower(first)) + s[size:]
	}
	return s
}
