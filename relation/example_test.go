package relation_test

import (
	"context"
	"fmt"
	"log"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

type Album struct {
	ID     int64 `bun:",pk"`
	Title  string
	Tracks []Track `bun:"rel:has-many,join:id=album_id"`
}

type Track struct {
	ID      int64 `bun:",pk"`
	Name    string
	Seconds int64
	AlbumID int64
}

func openMusic() (context.Context, *session.Session) {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:")
	check(err)
	for _, rows := range []any{
		&[]Album{{ID: 1, Title: "Low Tide"}, {ID: 2, Title: "North Pier"}, {ID: 3, Title: "Unreleased"}},
		&[]Track{{1, "Salt", 210, 1}, {2, "Love at Sea", 340, 1}, {3, "Anchor", 185, 1}, {4, "Fog Horn", 420, 2}},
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

func ExampleOf() {
	ctx, s := openMusic()
	defer s.Close()

	album, track := fluent.Fields[Album](), fluent.Fields[Track]()
	longest := relation.Of(&album.Tracks).Where(fluent.Col(&track.Seconds).Gt(100)).OrderByDesc(&track.Seconds).Take(2)
	albums, err := fluent.From[Album](s).Include(longest).Get(ctx)
	check(err)
	for _, a := range albums {
		fmt.Println(a.Title, a.Tracks)
	}
	// Output:
	// Low Tide [{2 Love at Sea 340 1} {1 Salt 210 1}]
	// North Pier [{4 Fog Horn 420 2}]
	// Unreleased []
}

func ExampleLoad() {
	ctx, s := openMusic()
	defer s.Close()

	albums := []Album{{ID: 1}, {ID: 2}}
	err := relation.Load(ctx, s, albums, "Tracks")
	fmt.Println(len(albums[0].Tracks), len(albums[1].Tracks), err)
	// Output: 3 1 <nil>
}

func ExampleAny() {
	ctx, s := openMusic()
	defer s.Close()

	album, track := fluent.Fields[Album](), fluent.Fields[Track]()
	withLong := fluent.From[Album](s).Where(relation.Any(&album.Tracks, fluent.Col(&track.Seconds).Gt(300)))
	fmt.Println(fluent.Pluck(ctx, withLong, fluent.Col(&album.ID)))
	// Output: [1 2] <nil>
}

func ExampleNone() {
	ctx, s := openMusic()
	defer s.Close()

	album, err := fluent.From[Album](s).Where(relation.None("Tracks")).Single(ctx)
	fmt.Println(album.Title, err)
	// Output: Unreleased <nil>
}

func ExampleAll() {
	ctx, s := openMusic()
	defer s.Close()

	allLong := fluent.From[Album](s).Where(relation.All("Tracks", fluent.Named("Seconds").Gt(300)))
	fmt.Println(fluent.Pluck(ctx, allLong, fluent.Named("ID")))
	// Output: [2 3] <nil>
}
