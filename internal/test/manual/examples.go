package manual

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// Example is the code under one heading of a page, with checks of its results.
type Example struct {
	Heading string
	Run     func(t *testing.T, db *testdb.DB)
}

// RunExamples runs a page's examples in order on each database, after seed has filled it. On PostgreSQL it also checks
// the SQL that the page shows under their headings.
func RunExamples(t *testing.T, page string, seed func(*testdb.DB), examples []Example) {
	t.Helper()
	shown := ShownSQL(t, page)
	for heading := range shown {
		isIt := func(example Example) bool { return example.Heading == heading }
		assert.True(t, slices.ContainsFunc(examples, isIt), "%s shows SQL under %q, which has no example", page, heading)
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("the examples use time zones, full-text search and plans, which Sesame lacks on SQL Server")
		}
		seed(db)
		for _, example := range examples {
			t.Run(example.Heading, func(t *testing.T) {
				db.Log.Take()
				example.Run(t, db)
				if db.Kind == testdb.Postgres && len(shown[example.Heading]) > 0 {
					CheckSQL(t, page, example.Heading, db.Log.Take())
				}
			})
		}
	})
}
