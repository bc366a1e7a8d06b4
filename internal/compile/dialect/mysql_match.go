package dialect

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

// mysqlExact makes a comparison respect case and accents, whatever the column's character set and collation.
const mysqlExact = "CONVERT(§ USING utf8mb4) COLLATE utf8mb4_bin"

func (s mysql) match(p *printer, left *ir.Expr, pattern ir.Pattern) {
	if pattern.Fold {
		s.matchInAnyCase(p, left, pattern)
		return
	}
	p.text("(")
	// An index can use a looser test on the start of the text. That takes ASCII only, which fits every character set.
	if prefix := asciiPrefix(pattern); len(prefix.Runes) > 0 && left.Column != nil && left.Kind == value.Text {
		p.template("§ LIKE ", left)
		p.param(escapedLike.spell(prefix) + "%")
		p.text(" ESCAPE '!' AND ")
	}
	p.template(mysqlExact+" LIKE ", left)
	p.param(escapedLike.spell(pattern))
	p.text(" ESCAPE '!')")
}

// mostReplacements keeps the nesting of REPLACE well inside the server's stack.
const mostReplacements = 128

// matchInAnyCase uses a regular expression, except where that must search the text for a later part of the pattern:
// MySQL gives up on such a search in a long text. There each letter of the pattern is brought to one case, in both.
func (s mysql) matchInAnyCase(p *printer, left *ir.Expr, pattern ir.Pattern) {
	segments := regexpSegments(pattern)
	isPrefix := len(segments) == 1 || len(segments) == 2 && segments[1] == ""
	inOneCase, replacements := toOneCase(pattern)
	if s.mariaDB || isPrefix || isOnlyContains(segments) || len(replacements) > mostReplacements {
		p.template(mysqlExact+" REGEXP ", left)
		p.param(mysqlRegexp(segments))
		return
	}
	for range replacements {
		p.text("REPLACE(")
	}
	p.template(mysqlExact, left)
	for _, r := range replacements {
		p.text(", ")
		p.param(string(r.from))
		p.text(", ")
		p.param(string(r.to))
		p.text(")")
	}
	p.text(" LIKE ")
	p.param(escapedLike.spell(inOneCase))
	p.text(" ESCAPE '!'")
}

type replacement struct{ from, to rune }

// toOneCase returns a pattern that respects case, and the replacements after which it matches the texts that pattern does.
func toOneCase(pattern ir.Pattern) (ir.Pattern, []replacement) {
	var replacements []replacement
	chosen := map[rune]rune{}
	runes := slices.Clone(pattern.Runes)
	for i, r := range runes {
		if to, known := chosen[r]; known {
			runes[i] = to
			continue
		}
		chosen[r] = r
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			chosen[other] = r
			replacements = append(replacements, replacement{from: other, to: r})
		}
	}
	return ir.Pattern{Runes: runes}, replacements
}

func isOnlyContains(segments []string) bool {
	return len(segments) == 3 && segments[0] == "" && segments[2] == ""
}

// asciiPrefix returns a pattern up to its first wildcard or character outside ASCII.
func asciiPrefix(pattern ir.Pattern) ir.Pattern {
	end := slices.IndexFunc(pattern.Runes, func(r rune) bool { return r == ir.AnyRun || r == ir.AnyRune || r >= utf8.RuneSelf })
	if end >= 0 {
		pattern.Runes = pattern.Runes[:end]
	}
	return pattern
}

// mysqlRegexp takes the first place that fits each middle segment and never goes back, so many wildcards stay cheap.
func mysqlRegexp(segments []string) string {
	last := len(segments) - 1
	if isOnlyContains(segments) {
		return "(?s)" + segments[1]
	}
	expression := `(?s)\A` + segments[0]
	for i := 1; i < last; i++ {
		expression += "(?>.*?" + segments[i] + ")"
	}
	switch {
	case last == 0:
		return expression + `\z`
	case segments[last] == "":
		return expression
	}
	return expression + ".*" + segments[last] + `\z`
}
