package compile

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/sesame-orm/sesame/internal/value"
)

// pattern is a LIKE pattern: characters and the two wildcards.
type pattern struct {
	runes []rune
	fold  bool
}

const (
	anyRun  rune = -1 // %
	anyRune rune = -2 // _
)

// The databases refuse longer patterns, each at a size of its own. Ignoring case multiplies a pattern's size.
const (
	longestPattern       = 10_000
	longestFoldedPattern = 1_000
)

func parsePattern(text string, fold bool) (pattern, error) {
	if err := value.CheckText(text); err != nil {
		return pattern{}, err
	}
	p, escaped, length := pattern{make([]rune, 0, len(text)), fold}, false, 0
	for _, r := range text {
		switch {
		case escaped:
			escaped = false
		case r == '\\':
			escaped = true
			continue
		case r == '_':
			r = anyRune
		case r == '%':
			if len(p.runes) == 0 || p.runes[len(p.runes)-1] != anyRun {
				p.runes = append(p.runes, anyRun)
			}
			continue
		}
		p.runes = append(p.runes, r)
		length++
	}
	if escaped {
		return pattern{}, errors.New(`the pattern ends with a lone \; write \\ for a backslash`)
	}
	most := longestPattern
	if fold {
		most = longestFoldedPattern
	}
	if length > most {
		return pattern{}, fmt.Errorf("it has %d characters, and the limit is %d", length, most)
	}
	return p, nil
}

// hasCase reports whether r matches other characters too.
func (p pattern) hasCase(r rune) bool { return p.fold && unicode.SimpleFold(r) != r }

// writeClass writes r in all of its cases, as [éÉ]. That needs no help from the database's locale.
func writeClass(b *strings.Builder, r rune) {
	b.WriteByte('[')
	b.WriteRune(r)
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		b.WriteRune(other)
	}
	b.WriteByte(']')
}

// wildcards writes the pattern for GLOB or LIKE. The special characters are put in brackets, or after an ! if bang is set.
func (p pattern) wildcards(run, one byte, special string, bang bool) string {
	var b strings.Builder
	for _, r := range p.runes {
		switch {
		case r == anyRun:
			b.WriteByte(run)
		case r == anyRune:
			b.WriteByte(one)
		case p.hasCase(r), !bang && strings.ContainsRune(special, r):
			writeClass(&b, r)
		case strings.ContainsRune(special, r):
			b.WriteByte('!')
			fallthrough
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// like writes a pattern that respects case, for LIKE … ESCAPE '!'.
func (p pattern) like() string { return p.wildcards('%', '_', "%_!", true) }

// segments returns the parts between the % wildcards, as regular expressions.
func (p pattern) segments() []string {
	var segments []string
	var b strings.Builder
	for _, r := range p.runes {
		switch {
		case r == anyRun:
			segments = append(segments, b.String())
			b.Reset()
		case r == anyRune:
			b.WriteByte('.')
		case p.hasCase(r):
			writeClass(&b, r)
		case strings.ContainsRune(`\.+*?()|[]{}^$`, r):
			b.WriteByte('\\')
			fallthrough
		default:
			b.WriteRune(r)
		}
	}
	return append(segments, b.String())
}
