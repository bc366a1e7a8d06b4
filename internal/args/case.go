package args

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Camel returns the JSON key for a Go or SQL name: TrackID, track_id and "Track Id" all give trackId.
func Camel(name string) string {
	var b strings.Builder
	for i, word := range words(name) {
		if word = strings.ToLower(word); i > 0 {
			word = UpperFirst(word)
		}
		b.WriteString(word)
	}
	if b.Len() == 0 {
		return name
	}
	return b.String()
}

// Pascal is Camel with a capital first letter.
func Pascal(name string) string { return UpperFirst(Camel(name)) }

func words(name string) (found []string) {
	separates := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r) }
	for part := range strings.FieldsFuncSeq(name, separates) {
		runes, start := []rune(part), 0
		for i := 1; i < len(runes); i++ {
			if startsWord(runes, i) {
				found, start = append(found, string(runes[start:i])), i
			}
		}
		found = append(found, string(runes[start:]))
	}
	return found
}

func startsWord(runes []rune, i int) bool {
	lower := func(at int) bool { return at < len(runes) && unicode.IsLower(runes[at]) }
	if !unicode.IsUpper(runes[i]) {
		return false
	}
	if !unicode.IsUpper(runes[i-1]) {
		return true
	}
	// The last capital of a run starts the next word (HTTPServer), unless only a plural's s follows (IDs).
	return lower(i+1) && (runes[i+1] != 's' || lower(i+2))
}

// UpperFirst returns s with its first letter in upper case.
func UpperFirst(s string) string { return mapFirst(s, unicode.ToUpper) }

// LowerFirst returns s with its first letter in lower case.
func LowerFirst(s string) string { return mapFirst(s, unicode.ToLower) }

func mapFirst(s string, change func(rune) rune) string {
	first, size := utf8.DecodeRuneInString(s)
	if changed := change(first); changed != first {
		return string(changed) + s[size:]
	}
	return s
}
