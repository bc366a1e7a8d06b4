package recipes

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/manual"
)

// recipes are run in this order, with the reads first, and each is named by its heading.
var recipes = []manual.Example{
	{Heading: "A threaded comment tree", Run: commentTree},
	{Heading: "Ranked search", Run: rankedSearch},
	{Heading: "Filter on a JSON key", Run: filterOnJSON},
	{Heading: "Counts by month in a time zone", Run: countsByMonth},
	{Heading: "The top three by rank", Run: topThree},
	{Heading: "A feed from two queries", Run: feed},
	{Heading: "Favourite an article at most once", Run: favoriteOnce},
	{Heading: `List articles with "favourited by me"`, Run: favoritedByMe},
	{Heading: "Copy rows by a query", Run: copyRows},
	{Heading: "Save an article with its tags", Run: saveWithTags},
	{Heading: "Replace its tags", Run: replaceTags},
	{Heading: "Claim a job and get it back", Run: claimJob},
	{Heading: "Add to a counter in an upsert", Run: addToCounter},
	{Heading: "Tell which unique field was taken", Run: whichFieldIsTaken},
	{Heading: "Keep created and updated times", Run: keepTimes},
	{Heading: "Log slow queries, and explain one", Run: logAndExplain},
}

func TestRecipes(t *testing.T) {
	require.Len(t, manual.ShownSQL(t, "recipes.md"), len(recipes), "each recipe shows its SQL")
	manual.RunExamples(t, "recipes.md", seed, recipes)
}
