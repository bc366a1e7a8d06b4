package compile

import (
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

// The databases refuse longer patterns, each at a size of its own. Ignoring case multiplies a pattern's size.
const (
	longestPattern       = 10_000
	longestFoldedPattern = 1_000
)

// parsePattern reads a LIKE pattern with backslash escapes.
func parsePattern(text string, fold bool) (ir.Pattern, error) {
	if err := value.CheckText(text); err != nil {
		return ir.Pattern{}, err
	}
	runes := make([]rune, 0, len(text))
	escaped, length := false, 0
	for _, r := range text {
		switch {
		case escaped:
			escaped = false
		case r == '\\':
			escaped = true
			continue
		case r == '_':
			r = ir.AnyRune
		case r == '%':
			if len(runes) == 0 || runes[len(runes)-1] != ir.AnyRun {
				runes = append(runes, ir.AnyRun)
			}
			continue
		}
		runes = append(runes, r)
		length++
	}
	if escaped {
		return ir.Pattern{}, errors.New(`the pattern ends with a lone \; write \\ for a backslash`)
	}
	most := longestPattern
	if fold {
		most = longestFoldedPattern
	}
	if length > most {
		return ir.Pattern{}, fmt.Errorf("it has %d characters, and the limit is %d", length, most)
	}
	return ir.Pattern{Runes: runes, Fold: fold}, nil
}
