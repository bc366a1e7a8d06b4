package dialect

import (
	"slices"
	"strings"
	"unicode"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// mostKeptMatches is how many patterns a statement that stays prepared may have. Users decide how many a search has.
const mostKeptMatches = 32

func (p *printer) match(left *ir.Expr, pattern ir.Pattern) {
	p.matches++
	if p.matches > mostKeptMatches {
		p.oneShot = true
	}
	p.syntax.match(p, left, pattern)
}

// wildcardStyle is how GLOB or LIKE writes a pattern.
type wildcardStyle struct {
	anyRun, anyRune byte
	// special is the characters that must be escaped: after escape, or if there is none, by putting them in brackets.
	special string
	escape  byte
}

var (
	// escapedLike goes with ESCAPE '!'. It has no character classes, so it is only for patterns that respect case.
	escapedLike = wildcardStyle{anyRun: '%', anyRune: '_', special: "%_!", escape: '!'}
	bracketLike = wildcardStyle{anyRun: '%', anyRune: '_', special: "%_["}
	glob        = wildcardStyle{anyRun: '*', anyRune: '?', special: "*?["}
)

func (s wildcardStyle) spell(pattern ir.Pattern) string {
	var b strings.Builder
	for _, r := range pattern.Runes {
		isSpecial := strings.ContainsRune(s.special, r)
		switch {
		case r == ir.AnyRun:
			b.WriteByte(s.anyRun)
		case r == ir.AnyRune:
			b.WriteByte(s.anyRune)
		case pattern.Fold && hasOtherCases(r), isSpecial && s.escape == 0:
			writeClass(&b, r)
		case isSpecial:
			b.WriteByte(s.escape)
			b.WriteRune(r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// segmentsOf returns the parts between the AnyRun wildcards. The first and the last may be empty.
func segmentsOf(pattern ir.Pattern) []ir.Pattern {
	var segments []ir.Pattern
	rest := pattern.Runes
	for {
		end := slices.Index(rest, ir.AnyRun)
		if end < 0 {
			return append(segments, ir.Pattern{Runes: rest, Fold: pattern.Fold})
		}
		segments = append(segments, ir.Pattern{Runes: rest[:end], Fold: pattern.Fold})
		rest = rest[end+1:]
	}
}

// longestSearch returns the length of the longest segment that must be searched for, which is any but the first.
// LIKE and GLOB may compare that many characters at each position of the text.
func longestSearch(segments []ir.Pattern) int {
	longest := 0
	for _, segment := range segments[1:] {
		longest = max(longest, len(segment.Runes))
	}
	return longest
}

// regexpSegments returns the parts between the AnyRun wildcards, as regular expressions.
func regexpSegments(pattern ir.Pattern) []string {
	var segments []string
	var b strings.Builder
	for _, r := range pattern.Runes {
		switch {
		case r == ir.AnyRun:
			segments = append(segments, b.String())
			b.Reset()
		case r == ir.AnyRune:
			b.WriteByte('.')
		case pattern.Fold && hasOtherCases(r):
			writeClass(&b, r)
		case strings.ContainsRune(`\.+*?()|[]{}^$`, r):
			b.WriteByte('\\')
			b.WriteRune(r)
		default:
			b.WriteRune(r)
		}
	}
	return append(segments, b.String())
}

func hasOtherCases(r rune) bool { return unicode.SimpleFold(r) != r }

// writeClass writes r in all of its cases, as [éÉ]. That needs no help from the database's locale.
func writeClass(b *strings.Builder, r rune) {
	b.WriteByte('[')
	b.WriteRune(r)
	for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
		b.WriteRune(other)
	}
	b.WriteByte(']')
}
