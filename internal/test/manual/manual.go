// Package manual compares the SQL that a page of docs/ shows with the statements that a test has sent.
//
// A page shows SQL in sql blocks, with a semicolon at the end of each line that ends a statement. It may leave out
// quotes and casts, space the text freely, and add -- comments. An ellipsis, …, stands for any text. A block that
// starts with CREATE, ALTER, GRANT, SET or SHOW is for the reader to run, so it is not compared.
//
// Spell out the page and the heading as string literals in the package that checks them. That is how package release finds
// SQL that no test checks.
package manual

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// CheckSQL fails the test unless each statement under a heading of a page, such as "queries.md", is among those sent.
// The heading is given without its # marks, and its section ends at the next heading of any level.
func CheckSQL(t testing.TB, page, heading string, sent []string) {
	t.Helper()
	shown := ShownSQL(t, page)[heading]
	require.NotEmpty(t, shown, "%s shows no SQL under %q", page, heading)
	for _, statement := range shown {
		assert.True(t, isAmong(statement, sent), "%s shows\n%s\nand these were sent:\n%s", page, statement, strings.Join(sent, "\n"))
	}
}

// ShownSQL returns the generated statements under each heading of a page that has some.
func ShownSQL(t testing.TB, page string) map[string][]string {
	t.Helper()
	text, err := fs.ReadFile(os.DirFS(moduleRoot(t)), path.Join("docs", page))
	require.NoError(t, err)
	return statementsByHeading(strings.ReplaceAll(string(text), "\r\n", "\n"))
}

func moduleRoot(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	require.NoError(t, err)
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		require.NotEqual(t, dir, filepath.Dir(dir), "the test runs outside the module")
		dir = filepath.Dir(dir)
	}
}

var (
	// headingOrBlock takes a block whole, so that a line in it that starts with # is no heading.
	headingOrBlock = regexp.MustCompile("(?ms)^#+ ([^\n]+)|^```(\\w*)\n(.*?)^```")
	comment        = regexp.MustCompile(`(?m)(^|\s)-- .*`)
	readersOwn     = regexp.MustCompile(`^\s*(CREATE|ALTER|GRANT|SET|SHOW)\s`)
)

func statementsByHeading(page string) map[string][]string {
	statements := map[string][]string{}
	var heading string
	for _, match := range headingOrBlock.FindAllStringSubmatch(page, -1) {
		title, language, block := match[1], match[2], comment.ReplaceAllString(match[3], "")
		if title != "" {
			heading = title
		}
		if language != "sql" || readersOwn.MatchString(block) {
			continue
		}
		for statement := range strings.SplitSeq(block, ";\n") {
			if statement = strings.TrimSpace(statement); statement != "" {
				statements[heading] = append(statements[heading], statement)
			}
		}
	}
	return statements
}

var (
	leftOut   = regexp.MustCompile("[\"`]|::\\w+(\\[\\])?|\\s")
	parameter = regexp.MustCompile(`\$\d+`)
)

// essence drops quotes, casts, spacing, and the numbers of parameters.
func essence(statement string) string {
	return leftOut.ReplaceAllString(parameter.ReplaceAllString(statement, "?"), "")
}

func isAmong(shown string, sent []string) bool {
	pattern := strings.ReplaceAll(regexp.QuoteMeta(essence(shown)), "…", ".*")
	whole := regexp.MustCompile("^" + pattern + "$")
	return slices.ContainsFunc(sent, func(statement string) bool { return whole.MatchString(essence(statement)) })
}
