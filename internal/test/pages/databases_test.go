package pages

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

func TestSQLiteNestsINForASharedRow(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	seedMusic(db)
	s := db.Session()

	besideSalt := fluent.From[Track](s).Where(relation.Any("Album.Tracks", fluent.Col(&track.Name).Eq("Salt")))

	assert.ElementsMatch(t, []string{"Salt", "Love at Sea", "Anchor"}, namesOf(rowsOf(t, besideSalt)))
	manual.CheckSQL(t, "databases.md", "Conditions on related rows", db.Log.Take())
}
