package parse

import (
	"errors"
	"strings"
)

// ErrListTooLong is List's error for more items than it may return.
var ErrListTooLong = errors.New("too many items")

// List splits a value at its commas. Brackets may surround it, and double quotes an item, in which "" is a quote.
func List(text string, limit int) ([]string, error) {
	text = trimBrackets(text)
	if strings.TrimSpace(text) == "" {
		return nil, nil
	}
	var items []string
	for more := true; more; {
		if len(items) >= limit {
			return nil, ErrListTooLong
		}
		var item string
		if trimmed := strings.TrimLeft(text, " "); strings.HasPrefix(trimmed, `"`) {
			var closed bool
			item, text, closed = cutQuoted(trimmed)
			if !closed {
				return nil, errors.New("a quote in the list is not closed")
			}
			text, more = strings.CutPrefix(strings.TrimLeft(text, " "), ",")
			if !more && text != "" {
				return nil, errors.New(`a comma must follow a quoted item; write a quote inside one as ""`)
			}
		} else {
			item, text, more = strings.Cut(text, ",")
		}
		items = append(items, item)
	}
	return items, nil
}

// trimBrackets removes the square brackets around a list, if it has them.
func trimBrackets(text string) string {
	if trimmed := strings.TrimSpace(text); strings.HasPrefix(trimmed, "[") && strings.HasSuffix(trimmed, "]") {
		return trimmed[1 : len(trimmed)-1]
	}
	return text
}

// cutQuoted reads the quoted text that s starts with. A doubled quote stands for one.
func cutQuoted(s string) (content, rest string, closed bool) {
	quote := s[:1]
	for i := 1; i < len(s); i++ {
		if s[i] != s[0] {
			continue
		}
		if i+1 == len(s) || s[i+1] != s[0] {
			return strings.ReplaceAll(s[1:i], quote+quote, quote), s[i+1:], true
		}
		i++
	}
	return "", "", false
}

// JoinList is the reverse of List.
func JoinList(items []string) string {
	var b strings.Builder
	for i, item := range items {
		if i > 0 {
			b.WriteByte(',')
		}
		if strings.TrimSpace(item) == "" || strings.ContainsAny(item, `,"[]`) {
			item = `"` + strings.ReplaceAll(item, `"`, `""`) + `"`
		}
		b.WriteString(item)
	}
	return b.String()
}

// Names splits a list of names, such as that of orderBy, and drops spaces and empty items.
func Names(text string, limit int) ([]string, error) {
	items, err := List(text, limit)
	kept := items[:0]
	for _, item := range items {
		item = strings.TrimSpace(item)
		if item != "" {
			kept = append(kept, item)
		}
	}
	return kept, err
}
