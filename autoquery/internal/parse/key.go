package parse

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/names"
)

// CutKey takes a prefix or a suffix off a key of a JSON document. No list says which keys there are, so the affix must be
// a word of its own: widthAbove and min_width have one, and origin and total have none.
func (cs Conventions) CutKey(text string) (key string, meaning Convention, ok bool) {
	breaks := wordBreaks(text)
	for _, c := range cs.matched {
		if c.Template != nil || c.Format != "" {
			continue
		}
		for _, at := range breaks {
			before, after := text[:at], text[at:]
			switch {
			case c.Prefix && names.Fold(before) == c.folded:
				key = LowerFirst(strings.TrimLeft(after, "_"))
			case !c.Prefix && names.Fold(after) == c.folded:
				key = strings.TrimRight(before, "_")
			}
			if key != "" {
				return key, c, true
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
