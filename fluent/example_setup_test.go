package fluent_test

import (
	"context"
	"log"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

type Artist struct {
	bun.BaseModel `bun:"table:artist"`

	ArtistID int64 `bun:",pk,autoincrement"`
	Name     string
	Albums   []Album `bun:"rel:has-many,join:artist_id=artist_id"`
}

type Album struct {
	bun.BaseModel `bun:"table:album"`

	AlbumID  int64 `bun:",pk,autoincrement"`
	Title    string
	Released time.Time
	ArtistID int64
	Artist   *Artist `bun:"rel:belongs-to,join:artist_id=artist_id"`
	Tracks   []Track `bun:"rel:has-many,join:album_id=album_id"`
}

type Track struct {
	bun.BaseModel `bun:"table:track"`

	TrackID  int64 `bun:",pk,autoincrement"`
	Name     string
	Composer *string
	Seconds  int64
	Price    float64
	AlbumID  int64
	Album    *Album `bun:"rel:belongs-to,join:album_id=album_id"`
}

// openMusic returns a new database with 3 artists, 3 albums and 6 tracks. The caller closes it.
func openMusic(opts ...session.Option) (context.Context, *session.Session) {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:", opts...)
	check(err)
	day := func(year int) time.Time { return time.Date(year, time.March, 1, 0, 0, 0, 0, time.UTC) }
	for _, rows := range []any{
		&[]Artist{{Name: "Harbour Lights"}, {Name: "Élan"}, {Name: "Quiet Engine"}},
		&[]Album{
			{Title: "Low Tide", Released: day(2019), ArtistID: 1},
			{Title: "North Pier", Released: day(2022), ArtistID: 1},
			{Title: "Été", Released: day(2021), ArtistID: 2},
		},
		&[]Track{
			{Name: "Salt", Composer: new("Harbour Lights"), Seconds: 210, Price: 1, AlbumID: 1},
			{Name: "Love at Sea", Seconds: 340, Price: 1.5, AlbumID: 1},
			{Name: "Anchor", Composer: new("Traditional"), Seconds: 185, Price: 1, AlbumID: 1},
			{Name: "Fog Horn", Seconds: 420, Price: 2, AlbumID: 2},
			{Name: "Glove Box", Composer: new("Traditional"), Seconds: 95, Price: 0.5, AlbumID: 2},
			{Name: "Éclair", Composer: new("Élan"), Seconds: 250, Price: 1.5, AlbumID: 3},
		},
	} {
		_, err = s.DB().NewCreateTable().Model(rows).Exec(ctx)
		check(err)
		_, err = s.DB().NewInsert().Model(rows).Exec(ctx)
		check(err)
	}
	return ctx, s
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
