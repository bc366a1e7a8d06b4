package recipes

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/manual"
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
	require.Len(t, manual.ShownSQL(t, "recipes.md"), len(recipes))
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("SQL Server has no time zones, full-text search or plans here")
		}
		seed(db)
		for _, recipe := range recipes {
			t.Run(recipe.heading, func(t *testing.T) {
				db.Log.Take()
				recipe.run(t, db)
				if db.Kind == testdb.Postgres {
					manual.CheckSQL(t, "recipes.md", recipe.heading, db.Log.Take())
				}
			})
		}
	})
}
