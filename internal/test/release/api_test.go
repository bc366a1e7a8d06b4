package release

import (
	"flag"
	"go/build"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite "+currentList)

const (
	// releasedList is the API of the last release. A release replaces it with a copy of currentList, and nothing else changes it.
	releasedList = "testdata/api-released.txt"
	// currentList is the API of this commit. It is checked in so that each addition shows in a diff.
	currentList = "testdata/api-current.txt"
)

// genericMethod starts the fact of a method that exists only from Go 1.27 on.
const genericMethod = "generic method"

// unseen returns the lines that this version of Go cannot check.
func unseen(lines []string) []string {
	if slices.Contains(build.Default.ReleaseTags, "go1.27") {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return !strings.Contains(line, ": "+genericMethod) })
}

func TestAPI(t *testing.T) {
	released := readLines(t, releasedList)
	require.NotEmpty(t, released)
	current := append(listAPI(loadPublicPackages(t), released), unseen(readLines(t, currentList))...)
	slices.Sort(current)

	t.Run("holds all that was released", func(t *testing.T) {
		if lost := broken(released, current); len(lost) > 0 {
			t.Errorf("Programs may use these, which are gone or have changed:\n%s", strings.Join(lost, "\n"))
		}
	})

	t.Run("is listed", func(t *testing.T) {
		if *update {
			require.NoError(t, os.WriteFile(currentList, []byte(strings.Join(current, "\n")+"\n"), 0o644))
		}
		listed := readLines(t, currentList)
		const stale = currentList + " is stale. Rewrite it with: go test ./internal/test/release -run TestAPI -update"
		assert.Empty(t, without(current, listed), "These are not listed. "+stale)
		assert.Empty(t, without(listed, current), "These no longer exist. "+stale)
	})
}

// broken returns the released lines that the current API does not honour.
func broken(released, current []string) []string {
	return slices.DeleteFunc(without(released, current), func(line string) bool {
		// A pointer has the methods of its value, so a method may move from the pointer to the value.
		return slices.Contains(current, strings.Replace(line, " pointer method", " method", 1))
	})
}

func without(lines, unwanted []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(unwanted, line) })
}

func readLines(t *testing.T, path string) []string {
	t.Helper()
	return strings.FieldsFunc(read(t, path), func(r rune) bool { return r == '\n' || r == '\r' })
}
