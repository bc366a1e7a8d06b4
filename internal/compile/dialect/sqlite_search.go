package dialect

import (
	"encoding/json"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// A long text is searched piece by piece, in a recursive query that SQLite can interrupt between its rows. Each segment
// of the pattern takes the first place that fits after the one before it, which is all that a pattern needs.
//
// The query's columns start with an underscore, so that they hide no column that raw SQL names:
//
//	_segment  the index of the segment to find
//	_offset   the byte at which its search has arrived. Unlike a character, a byte is reached without reading those before it
//	_width    how many positions to try at once
//	_wanted   the segment, as a searchedSegment in JSON
//	_piece    the text from _offset on, with at least the characters that those positions need
//	_found    whether the segment starts at one of them: 'yes', 'no', or 'maybe' if they are too many for GLOB
//
// A round takes three rows: one reads the piece, one tests it, and one moves on.
const (
	searchedLength = "(_wanted ->> 'length')"
	searchedText   = "substr(_piece, 1, _width + " + searchedLength + " - 1)"
	// searchedInOneCase has mostSearchReplacements calls. One that is given the empty text replaces nothing.
	searchedInOneCase = "replace(replace(replace(replace(" + searchedText +
		", _wanted ->> '$.from[0]', _wanted ->> '$.to[0]'), _wanted ->> '$.from[1]', _wanted ->> '$.to[1]')" +
		", _wanted ->> '$.from[2]', _wanted ->> '$.to[2]'), _wanted ->> '$.from[3]', _wanted ->> '$.to[3]')"

	// searchTest gives no row once the text is too short for the segment, which ends the search.
	searchTest = "SELECT _segment, _offset, _width, _wanted, _piece, CASE " +
		"WHEN " + searchedText + " NOT GLOB (_wanted ->> 'rarest') THEN 'no' " +
		"WHEN instr(" + searchedInOneCase + ", _wanted ->> 'literal') = 0 THEN 'no' " +
		"WHEN _width > (_wanted ->> 'globWidth') THEN 'maybe' " +
		"WHEN " + searchedText + " GLOB (_wanted ->> 'glob') THEN 'yes' ELSE 'no' END " +
		"FROM _search WHERE _found IS NULL AND length(_piece) >= " + searchedLength

	// searchSkip passes over positions that have failed, and tries more at once.
	searchSkip = "SELECT _segment, _offset + length(CAST(substr(_piece, 1, _width) AS BLOB)), " +
		"min(2 * _width, _wanted ->> 'mostWidth'), NULL, NULL, NULL FROM _search WHERE _found = 'no'"
	// searchNarrow tries the first half of the positions.
	searchNarrow = "SELECT _segment, _offset, _width / 2, NULL, NULL, NULL FROM _search WHERE _found <> 'no' AND _width > 1"
	// searchNext goes on to the next segment, once only one position is left.
	searchNext = "SELECT _segment + 1, _offset + length(CAST(" + searchedText + " AS BLOB)), 1, NULL, NULL, NULL " +
		"FROM _search WHERE _found = 'yes' AND _width = 1"
)

// matchLongText prints whether a text matches the segments, if it is known to start with the first.
func (p *printer) matchLongText(left *ir.Expr, segments []ir.Pattern) {
	last := len(segments) - 1
	suffix := segments[last]
	p.text("(")
	if len(suffix.Runes) > 0 {
		p.template("substr(CAST(§ AS TEXT), ", left)
		p.param(int64(-len(suffix.Runes)))
		p.text(") GLOB ")
		p.param(glob.spell(suffix))
		p.text(" AND ")
	}
	// The search must still leave room for the suffix.
	room := ir.Pattern{Runes: slices.Repeat([]rune{ir.AnyRune}, len(suffix.Runes))}
	p.search(left, append(slices.Clone(segments[:last]), room))
	p.text(")")
}

// search prints whether the segments are in a text, one after the other.
func (p *printer) search(left *ir.Expr, segments []ir.Pattern) {
	var wanted []searchedSegment
	longest := 0
	for _, segment := range segments {
		if len(segment.Runes) > 0 {
			wanted = append(wanted, newSearchedSegment(segment))
			longest = max(longest, len(segment.Runes))
		}
	}
	list, err := json.Marshal(wanted)
	p.fail(err)

	p.text("EXISTS (WITH RECURSIVE _search(_segment, _offset, _width, _wanted, _piece, _found) AS (SELECT 0, 1, 1, NULL, NULL, NULL")
	// The piece has 4 bytes for each character, which is the most in UTF-8 and UTF-16.
	p.text(" UNION ALL SELECT _segment, _offset, _width, ")
	p.param(string(list))
	p.template(" -> _segment, CAST(substr(CAST(§ AS BLOB), _offset, 4 * (_width + ", left)
	p.param(int64(longest))
	p.text(")) AS TEXT), NULL FROM _search WHERE _piece IS NULL")
	for _, step := range []string{searchTest, searchSkip, searchNarrow, searchNext} {
		p.text(" UNION ALL ", step)
	}
	p.text(") SELECT 1 FROM _search WHERE _found = 'yes' AND _segment = ")
	p.param(int64(len(wanted) - 1))
	p.text(")")
}

// mostSearchReplacements is enough for the segments that are slowest to search for, which repeat a few letters.
const mostSearchReplacements = 4

// searchedSegment is a segment as the search needs it.
type searchedSegment struct {
	Length int    `json:"length"`
	Glob   string `json:"glob"`
	// GlobWidth is how many positions Glob may try at once, and MostWidth how many the faster tests may.
	GlobWidth int `json:"globWidth"`
	MostWidth int `json:"mostWidth"`

	// The rest is for two tests that rule out most pieces many times faster than Glob does.

	// Rarest is a GLOB for the character that the segment has least often.
	Rarest string `json:"rarest"`
	// Literal is in every piece that has the segment, once each of From is replaced by its To.
	Literal string                         `json:"literal"`
	From    [mostSearchReplacements]string `json:"from"`
	To      [mostSearchReplacements]string `json:"to"`
}

func newSearchedSegment(segment ir.Pattern) searchedSegment {
	s := searchedSegment{Length: len(segment.Runes), Glob: "*" + glob.spell(segment) + "*"}
	s.GlobWidth = mostComparisons / s.Length
	s.MostWidth = min(16*s.GlobWidth, mostComparisons/longestPlainSearch)
	inOneCase := segment
	var replacements []replacement
	if segment.Fold {
		inOneCase, replacements = toOneCase(segment)
	}
	s.Rarest = glob.spell(ir.Pattern{Runes: []rune{ir.AnyRun, rarest(inOneCase.Runes), ir.AnyRun}, Fold: segment.Fold})
	var unreplaced []rune // the letters that may still be in another case
	for i, r := range replacements {
		if i < mostSearchReplacements {
			s.From[i] = string(r.from)
			s.To[i] = string(r.to)
		} else {
			unreplaced = append(unreplaced, r.to)
		}
	}
	s.Literal = longestRun(inOneCase.Runes, func(r rune) bool { return hasOneEncoding(r) && !slices.Contains(unreplaced, r) })
	return s
}

// rarest returns the character that occurs least often, or AnyRune if there are only wildcards.
func rarest(runes []rune) rune {
	counts := map[rune]int{}
	for _, r := range runes {
		counts[r]++
	}
	found := runes[0]
	for _, r := range runes {
		if found == ir.AnyRune || r != ir.AnyRune && counts[r] < counts[found] {
			found = r
		}
	}
	return found
}

// hasOneEncoding is false for a wildcard, and for the characters that GLOB also finds in bytes which are not UTF-8.
func hasOneEncoding(r rune) bool {
	isStrayByte := r >= utf8.RuneSelf && r < 0xC0
	isReplaced := r >= unicode.ReplacementChar && r <= 0xFFFF
	return r != ir.AnyRune && !isStrayByte && !isReplaced
}

// longestRun returns the longest stretch of runes that all pass a test.
func longestRun(runes []rune, passes func(rune) bool) string {
	var longest []rune
	start := 0
	for i, r := range runes {
		if !passes(r) {
			start = i + 1
		} else if run := runes[start : i+1]; len(run) > len(longest) {
			longest = run
		}
	}
	return string(longest)
}
