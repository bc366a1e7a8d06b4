package pages

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestQueries(t *testing.T) {
	manual.RunExamples(t, "queries.md", seedMusic, []manual.Example{
		{Heading: "Queries", Run: firstQuery},
		{Heading: "Seeing the SQL", Run: seeTheSQL},
		{Heading: "Naming columns", Run: nameColumns},
		{Heading: "Conditions", Run: conditions},
		{Heading: "Subqueries", Run: subqueries},
		{Heading: "Computed values", Run: computedValues},
		{Heading: "Shorthands and scopes", Run: scopes},
		{Heading: "Running a query", Run: runQuery},
		{Heading: "Order and pages", Run: orderAndPages},
		{Heading: "Paging by cursor", Run: pageByCursor},
		{Heading: "Streaming", Run: stream},
		{Heading: "Selecting columns", Run: selectColumns},
		{Heading: "Groups", Run: groups},
		{Heading: "Joins", Run: joins},
		{Heading: "Tables with no struct", Run: noStruct},
	})
}

func firstQuery(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	tracks, err := fluent.From[Track](s).
		Where(fluent.Col(&track.Seconds).Gt(300), fluent.Col(&track.Album.Title).Eq("Low Tide")).
		OrderByDesc(&track.Seconds).
		Take(10).
		Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Love at Sea"}, namesOf(tracks))
}

func seeTheSQL(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	text, args, err := fluent.From[Track](s).Where(fluent.Col(&track.Seconds).Gt(300)).ToSQL(ctx)

	require.NoError(t, err)
	assert.Contains(t, text, "seconds")
	assert.Equal(t, []any{int64(300)}, args)
	assert.Empty(t, db.Log.Take())
}

func nameColumns(t *testing.T, db *testdb.DB) {
	s := db.Session()

	tracks := fluent.From[Track](s)
	byPointer := tracks.OrderBy(&track.Album.Title)
	byName := tracks.OrderBy("album.title")
	byExpression := tracks.OrderBy(fluent.Text(&track.Album.Title).Lower())

	for _, q := range []fluent.Query[Track]{byPointer, byName, byExpression} {
		assert.Equal(t, "Eclair", rowsOf(t, q)[5].Name)
	}
}

func conditions(t *testing.T, db *testdb.DB) {
	s := db.Session()

	short := fluent.Col(&track.Seconds).Lt(200)
	uncredited := fluent.Col(&track.Composer).IsNull()
	q := fluent.From[Track](s).Where(fluent.Col(&track.AlbumID).In(2, 3), fluent.Or(short, uncredited))

	assert.ElementsMatch(t, []string{"Fog Horn", "Glove Box"}, namesOf(rowsOf(t, q)))
}

func subqueries(t *testing.T, db *testdb.DB) {
	s := db.Session()

	composed := fluent.From[Track](s).Where(fluent.Col(track.Composer).EqCol(fluent.Col(&artist.Name)))
	composers := fluent.From[Artist](s).Where(fluent.Exists(composed))

	assert.ElementsMatch(t, []Artist{{ID: 1, Name: "Harbour Lights"}, {ID: 2, Name: "Elan"}}, rowsOf(t, composers))
}

func computedValues(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	size := fluent.Case(fluent.When(fluent.Col(&track.Seconds).Gt(300), "long"), fluent.Else("short"))
	labels, err := fluent.Pluck(ctx, fluent.From[Track](s), fluent.Concat(&track.Name, ": ", size))

	require.NoError(t, err)
	assert.Subset(t, labels, []string{"Salt: short", "Fog Horn: long"})
}

func scopes(t *testing.T, db *testdb.DB) {
	s, onSale := db.Session(), true

	long := func(q fluent.Query[Track]) fluent.Query[Track] { return q.WhereOp("Seconds", ">", 200) }
	cheap := func(q fluent.Query[Track]) fluent.Query[Track] { return q.WhereBetween("Price", 0, 1) }
	q := fluent.From[Track](s).Scope(long).When(onSale, cheap)

	assert.Equal(t, []string{"Salt"}, namesOf(rowsOf(t, q)))
}

func runQuery(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	first, err := fluent.From[Track](s).WhereOp("Seconds", ">", 300).First(ctx)

	require.NoError(t, err)
	assert.Equal(t, "Love at Sea", first.Name)
}

func orderAndPages(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	tracks, total, err := fluent.From[Track](s).OrderBy("-Price", &track.Name).Skip(2).Take(2).GetWithTotal(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Love at Sea", "Anchor"}, namesOf(tracks))
	assert.EqualValues(t, 6, total)
}

func pageByCursor(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	var cursor string
	for _, want := range [][]string{{"Glove Box", "Anchor", "Salt", "Eclair"}, {"Love at Sea", "Fog Horn"}} {
		page, err := fluent.From[Track](s).OrderBy(&track.Seconds).Take(4).Page(ctx, cursor)

		require.NoError(t, err)
		assert.Equal(t, want, namesOf(page.Items))
		cursor = page.Next
	}
	assert.Empty(t, cursor)
}

func stream(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	var seconds int64
	addUp := func() error {
		for row, err := range fluent.From[Track](s).Stream(ctx) {
			if err != nil {
				return err
			}
			seconds += row.Seconds
		}
		return nil
	}

	require.NoError(t, addUp())
	assert.EqualValues(t, 1500, seconds)
}

func selectColumns(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	type Listing struct{ Name, AlbumTitle string }
	names := fluent.From[Track](s).Select(&track.Name, &track.Album.Title)
	listings, err := fluent.As[Listing](names).Get(ctx)

	require.NoError(t, err)
	assert.Contains(t, listings, Listing{"Salt", "Low Tide"})
}

func groups(t *testing.T, db *testdb.DB) {
	s := db.Session()

	totals := fluent.From[Track](s).
		GroupBy(&track.AlbumID).
		Select(&track.AlbumID, fluent.Num(&track.Seconds).Sum().As("seconds")).
		Having(fluent.CountAll().Gt(1))

	assert.ElementsMatch(t, []Track{{AlbumID: 1, Seconds: 735}, {AlbumID: 2, Seconds: 515}}, rowsOf(t, totals))
}

func joins(t *testing.T, db *testdb.DB) {
	s := db.Session()

	later := fluent.Alias[Album]("later")
	sameArtist := fluent.Col(&later.ArtistID).EqCol(fluent.Col(&album.ArtistID))
	pairs := fluent.From[Album](s).
		Join(later, sameArtist, fluent.Col(&later.ID).GtCol(fluent.Col(&album.ID))).
		Select(&album.Title, &later.Title)

	rows := rowsOf(t, fluent.As[fluent.Row](pairs))
	require.Len(t, rows, 1)
	assert.Equal(t, []any{"Low Tide", "North Pier"}, rows[0].Values())
}

func noStruct(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	row, err := fluent.Table(s, "tracks").Select("name", "seconds").WhereOp("seconds", "<", 100).Single(ctx)

	require.NoError(t, err)
	assert.Equal(t, "Glove Box", row.Get("name"))
}
