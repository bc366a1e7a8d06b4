package main

import (
	"context"
	"math/rand/v2"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

var words = strings.Fields("amber harbour midnight paper river signal static summer velvet wire winter lantern echo glass north")

type generator struct{ *rand.Rand }

func newGenerator() generator { return generator{rand.New(rand.NewPCG(1, 2))} } //nolint:gosec // seeded test data

func (g generator) text(wordCount int) string {
	picked := make([]string, wordCount)
	for i := range picked {
		picked[i] = words[g.IntN(len(words))]
	}
	return strings.Join(picked, " ")
}

func (g generator) track(albumID int64) *track {
	t := &track{
		Name: g.text(2 + g.IntN(2)), AlbumID: albumID, MediaTypeID: 1 + g.Int64N(5), GenreID: 1 + g.Int64N(25),
		Milliseconds: 60_000 + g.Int64N(480_000), Bytes: 1_000_000 + g.Int64N(15_000_000), UnitPrice: 0.99,
	}
	if g.IntN(100) < 72 {
		t.Composer = new(g.text(4))
	}
	return t
}

// fill creates the tables with scale times Chinook's rows.
func (db *database) fill(ctx context.Context, scale int) {
	s, g := db.drivers[0].sesame, newGenerator()
	artists, albums, tracks := artistCount*scale, albumCount*scale, trackCount*scale
	createTable(ctx, s, artists, func(int) *artist { return &artist{Name: g.text(2)} })
	createTable(ctx, s, albums, func(i int) *album { return &album{Title: g.text(3), ArtistID: int64(1 + i*artists/albums)} })
	createTable(ctx, s, tracks, func(i int) *track { return g.track(int64(1 + i*albums/tracks)) })
	must(fluent.Exec(ctx, s, "CREATE INDEX albums_artist ON albums (artist_id)"))
	must(fluent.Exec(ctx, s, "CREATE INDEX tracks_album ON tracks (album_id)"))
	switch scale {
	case 1:
		addAlbumDetails(ctx, s, g)
		addPlaylists(ctx, s, g)
	case millionScale:
		must(fluent.Exec(ctx, s, "CREATE INDEX tracks_genre_length ON tracks (genre_id, milliseconds, id)"))
	}
	analyze := "ANALYZE"
	if db.name == mariaDBName {
		analyze = "ANALYZE TABLE artists, albums, tracks"
	}
	must(fluent.Exec(ctx, s, analyze))
}

func addAlbumDetails(ctx context.Context, s *session.Session, g generator) {
	createTable(ctx, s, 3*albumCount, func(i int) *review { return &review{AlbumID: int64(1 + i/3), Text: g.text(12)} })
	createTable(ctx, s, 4*albumCount, func(i int) *credit { return &credit{AlbumID: int64(1 + i/4), Name: g.text(2)} })
	must(fluent.Exec(ctx, s, "CREATE INDEX reviews_album ON reviews (album_id)"))
	must(fluent.Exec(ctx, s, "CREATE INDEX credits_album ON credits (album_id)"))
}

// playlistSizes are those of Chinook's playlists.
var playlistSizes = []int{3290, 0, 213, 0, 1477, 0, 0, 3290, 1, 213, 39, 75, 25, 25, 25, 15, 26, 1}

func addPlaylists(ctx context.Context, s *session.Session, g generator) {
	var entries []playlistTrack
	for i, size := range playlistSizes {
		for _, position := range g.Perm(trackCount)[:size] {
			entries = append(entries, playlistTrack{PlaylistID: int64(1 + i), TrackID: int64(1 + position)})
		}
	}
	createTable(ctx, s, len(playlistSizes), func(int) *playlist { return &playlist{Name: g.text(2)} })
	createTable(ctx, s, len(entries), func(i int) *playlistTrack { return &entries[i] })
	must(fluent.Exec(ctx, s, "CREATE INDEX playlist_tracks_track ON playlist_tracks (track_id)"))
}

func createTable[T any](ctx context.Context, s *session.Session, count int, row func(i int) *T) {
	must(s.DB().NewCreateTable().Model((*T)(nil)).Exec(ctx))
	const batchSize = 20_000
	for start := 0; start < count; start += batchSize {
		batch := make([]*T, min(batchSize, count-start))
		for i := range batch {
			batch[i] = row(start + i)
		}
		check(fluent.Insert(ctx, s, batch...))
	}
}
