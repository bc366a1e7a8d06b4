package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// The models have the shape of Chinook's, and serve bun, GORM and Sesame alike.
type (
	artist struct {
		bun.BaseModel `bun:"table:artists" gorm:"-"`

		ID     int64 `bun:",pk,autoincrement"`
		Name   string
		Albums []album `bun:"rel:has-many,join:id=artist_id"`
	}
	album struct {
		bun.BaseModel `bun:"table:albums" gorm:"-"`

		ID       int64 `bun:",pk,autoincrement"`
		Title    string
		ArtistID int64
		Tracks   []track `bun:"rel:has-many,join:id=album_id"`
	}
	track struct {
		bun.BaseModel `bun:"table:tracks" gorm:"-" json:"-"`

		ID           int64   `bun:",pk,autoincrement" json:"id"`
		Name         string  `json:"name"`
		AlbumID      int64   `json:"albumId"`
		MediaTypeID  int64   `json:"mediaTypeId"`
		GenreID      int64   `json:"genreId"`
		Composer     *string `json:"composer"`
		Milliseconds int64   `json:"milliseconds"`
		Bytes        int64   `json:"bytes"`
		UnitPrice    float64 `json:"unitPrice"`
	}
)

const (
	trackValues  = "name, album_id, media_type_id, genre_id, composer, milliseconds, bytes, unit_price"
	trackColumns = "id, " + trackValues

	// Chinook's sizes.
	artistCount, albumCount, trackCount = 275, 347, 3503
)

func (t *track) destinations() []any {
	return []any{&t.ID, &t.Name, &t.AlbumID, &t.MediaTypeID, &t.GenreID, &t.Composer, &t.Milliseconds, &t.Bytes, &t.UnitPrice}
}

func (t *track) appendValues(args []any) []any {
	return append(args, t.Name, t.AlbumID, t.MediaTypeID, t.GenreID, t.Composer, t.Milliseconds, t.Bytes, t.UnitPrice)
}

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
func fill(ctx context.Context, s *session.Session, scale int) error {
	for _, model := range []any{(*artist)(nil), (*album)(nil), (*track)(nil)} {
		if _, err := s.DB().NewCreateTable().Model(model).Exec(ctx); err != nil {
			return err
		}
	}
	g := newGenerator()
	artists, albums, tracks := artistCount*scale, albumCount*scale, trackCount*scale
	steps := []func() error{
		func() error { return insertAll(ctx, s, artists, func(int) *artist { return &artist{Name: g.text(2)} }) },
		func() error {
			return insertAll(ctx, s, albums, func(i int) *album { return &album{Title: g.text(3), ArtistID: int64(1 + i*artists/albums)} })
		},
		func() error {
			return insertAll(ctx, s, tracks, func(i int) *track { return g.track(int64(1 + i*albums/tracks)) })
		},
		func() error {
			_, err := fluent.Exec(ctx, s, "CREATE INDEX albums_artist ON albums (artist_id); CREATE INDEX tracks_album ON tracks (album_id); ANALYZE")
			return err
		},
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return fmt.Errorf("fill the database: %w", err)
		}
	}
	return nil
}

func insertAll[T any](ctx context.Context, s *session.Session, count int, row func(i int) *T) error {
	const batchSize = 20_000
	for start := 0; start < count; start += batchSize {
		batch := make([]*T, min(batchSize, count-start))
		for i := range batch {
			batch[i] = row(start + i)
		}
		if err := fluent.Insert(ctx, s, batch...); err != nil {
			return err
		}
	}
	return nil
}
