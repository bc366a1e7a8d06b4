package parse

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/names"
)

func FuzzKeyAndPrefixes(f *testing.F) {
	addSeeds(f, "widthAbove", "min_width", "minWidth", "origin", "loggedIn", "In", "_in", "min__", "a!", "<>a", ">a<", "maxÜber", "min\xff", "",
		"or.a", "OR12.not.a", "or.", "or", "order.a", "or1x2.a", "or-1.a", "Not.a.b", "nota.b", ".", "not", strings.Repeat("aIn", 100))
	isGroup, isNot := regexp.MustCompile(`^[oO][rR][0-9]*\.`), regexp.MustCompile(`^[nN][oO][tT]\.`)
	f.Fuzz(func(t *testing.T, name string) {
		group, rest, ok := CutGroup(name)
		prefix := isGroup.FindString(name)
		require.Equal(t, prefix != "", ok)
		require.Equal(t, strings.ToLower(strings.TrimSuffix(prefix, ".")), group)
		require.Equal(t, name[len(prefix):], rest)

		rest, ok = CutWord(name, "not")
		prefix = isNot.FindString(name)
		require.Equal(t, prefix != "", ok)
		require.Equal(t, name[len(prefix):], rest)

		key, meaning, ok := Defaults.CutKey(name)
		if !ok {
			require.Equal(t, name, key)
			require.Equal(t, Eq, meaning.Operator)
			return
		}
		require.NotEmpty(t, key)
		require.Contains(t, Operators, meaning.Operator)
		require.Equal(t, names.Fold(name), names.Fold(meaning.Around(key)), "a name is one key and one affix")
		require.False(t, meaning.Prefix)
		require.True(t, strings.HasPrefix(name, key), "the key %q keeps its case", key)
	})
}
