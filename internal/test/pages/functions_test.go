package pages

import (
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

var searchIndexes = map[string][]string{
	testdb.Postgres: {"CREATE INDEX tracks_search ON tracks USING gin (to_tsvector('english', name || ' ' || coalesce(composer, '')))"},
	testdb.MySQL:    {"CREATE FULLTEXT INDEX tracks_search ON tracks (name, composer)"},
	testdb.SQLite: {
		"CREATE VIRTUAL TABLE tracks_search USING fts5(name, composer, content='tracks', content_rowid='id')",
		"INSERT INTO tracks_search (tracks_search) VALUES ('rebuild')",
	},
}

func seedMusicWithIndex(db *testdb.DB) {
	seedMusic(db)
	db.Exec(searchIndexes[db.Kind]...)
}

func TestFunctions(t *testing.T) {
	manual.RunExamples(t, "functions.md", seedMusicWithIndex, []manual.Example{
		{Heading: "Values inside JSON", Run: insideJSON},
		{Heading: "Searching for words", Run: search},
		{Heading: "Ranked search", Run: rankedSearch},
		{Heading: "Periods and parts of a time", Run: periods},
	})
}

func insideJSON(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	// Details holds {"format": "vinyl", "discs": [44, 38]}.
	format := fluent.JSON[string](&album.Details, "format")
	firstDisc := fluent.JSON[int](&album.Details, "discs", 0)
	vinyl, err := fluent.From[Album](s).Where(format.Eq("vinyl")).OrderBy(firstDisc).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"North Pier", "Low Tide"}, titlesOf(vinyl))
}

func search(t *testing.T, db *testdb.DB) {
	s := db.Session()

	found := fluent.From[Track](s).Where(fluent.Search("LOVE pier", &track.Name, &track.Album.Title))

	assert.Equal(t, []string{"Glove Box"}, namesOf(rowsOf(t, found)))
}

func rankedSearch(t *testing.T, db *testdb.DB) {
	ctx, s, text := t.Context(), db.Session(), "traditional anchor"

	best, err := fluent.From[Track](s).
		Where(fluent.FullText(text, &track.Name, track.Composer)).
		OrderByDesc(fluent.Relevance(text, &track.Name, track.Composer)).
		Take(20).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Anchor"}, namesOf(best))
}

func periods(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	zone, err := time.LoadLocation("America/New_York")
	require.NoError(t, err)

	type Monthly struct {
		Month  time.Time
		Albums int
	}
	month := fluent.StartOf(fluent.Month, &album.Released, zone)
	byMonth := fluent.From[Album](s).GroupBy(month).Select(month.As("month"), fluent.CountAll().As("albums"))
	counts, err := fluent.As[Monthly](byMonth).OrderBy(month).Get(ctx)

	require.NoError(t, err)
	require.Len(t, counts, 3)
	assert.Equal(t, "2019-02", counts[0].Month.Format("2006-01"))

	onFridays := fluent.PartOf(fluent.Weekday, &album.Released, time.UTC).Eq(int64(time.Friday))

	assert.Equal(t, []string{"Low Tide"}, titlesOf(rowsOf(t, fluent.From[Album](s).Where(onFridays))))
}
