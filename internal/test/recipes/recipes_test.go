package recipes

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// recipes are run in this order, with the reads first, and each is named by its heading.
var recipes = []struct {
	heading string
	run     func(t *testing.T, db *testdb.DB)
}{
	{"A threaded comment tree", commentTree},
	{"Ranked search", rankedSearch},
	{"Filter on a JSON key", filterOnJSON},
	{"Counts by month in a time zone", countsByMonth},
	{"The top three by rank", topThree},
	{"A feed from two queries", feed},
	{"Favourite an article at most once", favoriteOnce},
	{`List articles with "favourited by me"`, favoritedByMe},
	{"Copy rows by a query", copyRows},
	{"Save an article with its tags", saveWithTags},
	{"Replace its tags", replaceTags},
	{"Claim a job and get it back", claimJob},
	{"Add to a counter in an upsert", addToCounter},
	{"Tell which unique field was taken", whichFieldIsTaken},
	{"Keep created and updated times", keepTimes},
	{"Log slow queries, and explain one", logAndExplain},
}

func TestRecipes(t *testing.T) {
	shown := shownSQL(t)
	require.Len(t, shown, len(recipes))
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("SQL Server has no time zones, full-text search or plans here")
		}
		seed(db)
		for _, recipe := range recipes {
			t.Run(recipe.heading, func(t *testing.T) {
				db.Log.Take()
				recipe.run(t, db)
				require.NotEmpty(t, shown[recipe.heading])
				if db.Kind == testdb.Postgres {
					checkSQL(t, shown[recipe.heading], db.Log.Take())
				}
			})
		}
	})
}

// shownSQL returns the statements under each heading of the page that has some.
func shownSQL(t *testing.T) map[string][]string {
	page, err := os.ReadFile("../../../docs/recipes.md")
	require.NoError(t, err)
	statements := map[string][]string{}
	for section := range strings.SplitSeq(strings.ReplaceAll(string(page), "\r\n", "\n"), "\n## ") {
		heading, text, _ := strings.Cut(section, "\n")
		if _, rest, hasSQL := strings.Cut(text, "```sql\n"); hasSQL {
			block, _, _ := strings.Cut(rest, "```")
			statements[heading] = strings.Split(block, ";\n")
		}
	}
	return statements
}

// leftOut is what the page does not show: quotes, casts, the numbers of parameters, and spacing.
var leftOut = regexp.MustCompile(`"|::\w+(\[\])?|\$\d+|\?|\s`)

// checkSQL looks for each shown statement among those that were sent. In one that is shown, … stands for any text.
func checkSQL(t *testing.T, shown, sent []string) {
	t.Helper()
	for _, statement := range shown {
		pattern := regexp.QuoteMeta(leftOut.ReplaceAllString(statement, ""))
		whole := regexp.MustCompile("^" + strings.ReplaceAll(pattern, "…", ".*") + "$")
		matches := func(sql string) bool { return whole.MatchString(leftOut.ReplaceAllString(sql, "")) }
		assert.True(t, slices.ContainsFunc(sent, matches), "the page shows\n%s\nand these were sent:\n%s", statement, strings.Join(sent, "\n"))
	}
}
