package main

import (
	"context"
	_ "embed"
	"encoding/csv"
	"hash/crc32"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

//go:embed catalogue.csv
var catalogue string

// seed creates the tables that are missing, and fills them if there are no artists yet. It changes no existing row.
func seed(ctx context.Context, s *session.Session) error {
	for _, model := range []any{(*Artist)(nil), (*Album)(nil), (*Track)(nil), (*Playlist)(nil), (*PlaylistTrack)(nil)} {
		if _, err := s.Bun(ctx).NewCreateTable().Model(model).IfNotExists().WithForeignKeys().Exec(ctx); err != nil {
			return err
		}
	}
	return s.InTx(ctx, func(ctx context.Context) error {
		if filled, err := fluent.From[Artist](s).Exists(ctx); err != nil || filled {
			return err
		}
		if err := addCatalogue(ctx, s); err != nil {
			return err
		}
		return addPlaylists(ctx, s)
	})
}

func addCatalogue(ctx context.Context, s *session.Session) error {
	lines, err := csv.NewReader(strings.NewReader(catalogue)).ReadAll()
	if err != nil {
		return err
	}
	var artist Artist
	var tracks []*Track
	for _, line := range lines[1:] {
		name, country, genre, title, date, songs := line[0], line[1], line[2], line[3], line[4], line[5]
		if name != artist.Name {
			artist = Artist{Name: name, Country: country}
			if err := fluent.Insert(ctx, s, &artist); err != nil { // this fills in artist.ID
				return err
			}
		}
		album := Album{Title: title, ArtistID: artist.ID}
		album.Released, err = time.Parse(time.DateOnly, date)
		if err != nil {
			return err
		}
		if err := fluent.Insert(ctx, s, &album); err != nil {
			return err
		}
		for song := range strings.SplitSeq(songs, "|") {
			tracks = append(tracks, newTrack(song, genre, album))
		}
	}
	return fluent.Insert(ctx, s, tracks...)
}

// newTrack makes up a length, a price and a rating, which are the same on every run.
func newTrack(name, genre string, album Album) *Track {
	dice := int(crc32.ChecksumIEEE([]byte(name)) >> 1)
	track := &Track{Name: name, Genre: genre, AlbumID: album.ID, Seconds: 140 + dice%170, Price: 0.99}
	if genre == "Ambient" || genre == "Jazz" || genre == "Metal" {
		track.Seconds += dice % 271
	}
	if track.Seconds > 420 {
		track.Price = 1.99
	} else if album.Released.Year() >= 2018 {
		track.Price = 1.29
	}
	if dice%7 > 0 {
		track.Rating = new(2 + dice/7%4)
	}
	return track
}

func addPlaylists(ctx context.Context, s *session.Session) error {
	t := fluent.Fields[Track]()
	for i, list := range []struct {
		name  string
		picks fluent.Cond
	}{
		{"Rainy Day", fluent.Text(&t.Name).Contains("Rain")},
		{"After Dark", fluent.Text(&t.Name).ContainsFold("night")},
		{"Love Songs", fluent.Text(&t.Name).Contains("Love")},
		{"Deep Focus", fluent.Col(&t.Genre).Eq("Ambient")},
		{"Road Trip", fluent.And(fluent.Col(&t.Genre).In("Rock", "Country", "Funk"), fluent.Col(t.Rating).Gte(4))},
	} {
		playlist := Playlist{Name: list.name, Created: time.Date(2025, time.August, 1+11*i, 18, 30, 0, 0, time.UTC)}
		if err := fluent.Insert(ctx, s, &playlist); err != nil {
			return err
		}
		tracks, err := fluent.From[Track](s).Where(list.picks).Get(ctx)
		if err != nil {
			return err
		}
		var entries []*PlaylistTrack
		for _, track := range tracks {
			entries = append(entries, &PlaylistTrack{PlaylistID: playlist.ID, TrackID: track.ID})
		}
		if err := fluent.Insert(ctx, s, entries...); err != nil {
			return err
		}
	}
	return nil
}
