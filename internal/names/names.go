// Package names splits names into words, compares them without regard to case or underscores, and finds the nearest to a misspelt one.
package names

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Fold returns name in lower case, without underscores and spaces.
func Fold(name string) string {
	// A request folds each of its names several times, and most are short and ASCII.
	var room [64]byte
	folded := room[:0]
	for i := range len(name) {
		switch c := name[i]; {
		case c >= utf8.RuneSelf:
			return foldRunes(name)
		case c >= 'A' && c <= 'Z':
			folded = append(folded, c+'a'-'A')
		case c != '_' && c != ' ':
			folded = append(folded, c)
		}
	}
	if string(folded) == name {
		return name
	}
	return string(folded)
}

func foldRunes(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '_' || r == ' ' {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// longestCompared bounds the work that a very long name can cause.
const longestCompared = 128

// Nearest returns the candidate that the fewest edits turn name into, or "" if there are no candidates.
func Nearest(name string, candidates []string) string {
	wanted := []rune(Fold(name))
	wanted = wanted[:min(len(wanted), longestCompared)]
	nearest, least := "", -1
	for _, candidate := range candidates {
		if d := distance(wanted, []rune(Fold(candidate))); least < 0 || d < least {
			nearest, least = candidate, d
		}
	}
	return nearest
}

// Hint returns the end of an error message that suggests the nearest candidate.
func Hint(name string, candidates []string) string {
	if nearest := Nearest(name, candidates); nearest != "" {
		return fmt.Sprintf("; did you mean %q?", nearest)
	}
	return ""
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b []rune) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := range a {
		current[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			current[j+1] = min(replace, previous[j+1]+1, current[j]+1)
			swapped := i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j]
			if swapped {
				current[j+1] = min(current[j+1], older[j-1]+1)
			}
		}
		older, previous, current = previous, current, older
	}
	return previous[len(b)]
}
