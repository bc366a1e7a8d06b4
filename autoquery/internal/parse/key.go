package parse

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/names"
)

// CutKey takes a suffix off a key of a JSON document. No list says which keys there are, so the suffix must be a word of
// its own: widthAbove and width_above have one, and origin has none. A key has no prefix, or startDate and maxSpeed would.
func (cs Conventions) CutKey(text string) (key string, meaning Convention, ok bool) {
	return cs.cutWords(text, false)
}

// CutPrefix is CutKey for a prefix, which stands before the name of the JSON column: minAttributes.width.
func (cs Conventions) CutPrefix(text string) (rest string, meaning Convention, ok bool) {
	return cs.cutWords(text, true)
}

func (cs Conventions) cutWords(text string, isPrefix bool) (rest string, meaning Convention, ok bool) {
	breaks := wordBreaks(text)
	for _, c := range cs.matched {
		if c.Prefix != isPrefix || c.Template != nil || c.Format != "" {
			continue
		}
		for _, at := range breaks {
			affix, rest := text[at:], strings.TrimRight(text[:at], "_")
			if isPrefix {
				affix, rest = text[:at], strings.TrimLeft(text[at:], "_")
			}
			if rest != "" && names.Fold(affix) == c.folded {
				return rest, c, true
			}
		}
	}
	return text, Convention{Operator: Eq}, false
}

// longestAffixed bounds the work on a long name. A longer key has no affix.
const longestAffixed = 200

// wordBreaks returns the places inside text where a word may start.
func wordBreaks(text string) (breaks []int) {
	if len(text) > longestAffixed {
		return nil
	}
	isSymbol := func(r rune) bool { return strings.ContainsRune("_<>!", r) }
	for i, r := range text {
		previous, _ := utf8.DecodeLastRuneInString(text[:i])
		if i > 0 && (unicode.IsUpper(r) || isSymbol(r) != isSymbol(previous)) {
			breaks = append(breaks, i)
		}
	}
	return breaks
}

// CutGroup takes "or.", "or2." or the like off an argument's name. The group is that prefix in lower case, without its dot.
func CutGroup(name string) (group, rest string, ok bool) {
	prefix, rest, dotted := strings.Cut(name, ".")
	group = strings.ToLower(prefix)
	number, isOr := strings.CutPrefix(group, "or")
	if !dotted || !isOr || strings.Trim(number, "0123456789") != "" {
		return "", name, false
	}
	return group, rest, true
}

// CutWord takes a word, in any case, and a dot off an argument's name.
func CutWord(name, word string) (rest string, ok bool) {
	prefix, rest, dotted := strings.Cut(name, ".")
	if !dotted || !strings.EqualFold(prefix, word) {
		return name, false
	}
	return rest, true
}
