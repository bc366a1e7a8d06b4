package pages

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Artist struct {
	ID     int64 `bun:",pk,autoincrement"`
	Name   string
	Albums []Album `bun:"rel:has-many"`
}

type Album struct {
	ID       int64 `bun:",pk,autoincrement"`
	Title    string
	Released time.Time
	Details  map[string]any
	ArtistID int64
	Artist   *Artist `bun:"rel:belongs-to"`
	Tracks   []Track `bun:"rel:has-many"`
}

type Track struct {
	ID       int64 `bun:",pk,autoincrement"`
	Name     string
	Composer *string
	Seconds  int64
	Price    float64
	AlbumID  int64
	Album    *Album `bun:"rel:belongs-to"`
}

var artist, album, track = fluent.Fields[Artist](), fluent.Fields[Album](), fluent.Fields[Track]()

// seedMusic stores 3 artists, 3 albums and 6 tracks.
func seedMusic(db *testdb.DB) {
	db.Create((*Artist)(nil), (*Album)(nil), (*Track)(nil))
	march := func(year int) time.Time { return time.Date(year, time.March, 1, 0, 0, 0, 0, time.UTC) }
	details := func(format string, discs ...int) map[string]any {
		return map[string]any{"format": format, "discs": discs}
	}
	db.Seed(
		&[]Artist{{Name: "Harbour Lights"}, {Name: "Elan"}, {Name: "Quiet Engine"}},
		&[]Album{
			{Title: "Low Tide", Released: march(2019), Details: details("vinyl", 44, 38), ArtistID: 1},
			{Title: "North Pier", Released: march(2022), Details: details("vinyl", 9), ArtistID: 1},
			{Title: "Summer", Released: march(2021), Details: details("tape", 30), ArtistID: 2},
		},
		&[]Track{
			{Name: "Salt", Composer: new("Harbour Lights"), Seconds: 210, Price: 1, AlbumID: 1},
			{Name: "Love at Sea", Seconds: 340, Price: 1.5, AlbumID: 1},
			{Name: "Anchor", Composer: new("Traditional"), Seconds: 185, Price: 1, AlbumID: 1},
			{Name: "Fog Horn", Seconds: 420, Price: 2, AlbumID: 2},
			{Name: "Glove Box", Composer: new("Traditional"), Seconds: 95, Price: 0.5, AlbumID: 2},
			{Name: "Eclair", Composer: new("Elan"), Seconds: 250, Price: 1.5, AlbumID: 3},
		})
}

func namesOf(tracks []Track) (names []string) {
	for _, one := range tracks {
		names = append(names, one.Name)
	}
	return names
}

func titlesOf(albums []Album) (titles []string) {
	for _, one := range albums {
		titles = append(titles, one.Title)
	}
	return titles
}

// rowsOf runs a query that a page only builds.
func rowsOf[T any](t *testing.T, q fluent.Query[T]) []T {
	t.Helper()
	rows, err := q.Get(t.Context())
	require.NoError(t, err)
	return rows
}
