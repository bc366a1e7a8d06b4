package fluent_test

import (
	"database/sql"
	"errors"
	"fmt"
	"time"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleFrom() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	tracks, err := fluent.From[Track](s).
		Where(fluent.Col(&t.Seconds).Gt(300), fluent.Col(&t.Album.Artist.Name).Eq("Harbour Lights")).
		Include(&t.Album).
		OrderByDesc(&t.Seconds).
		Take(10).
		Get(ctx)
	check(err)
	for _, track := range tracks {
		fmt.Println(track.Name, "on", track.Album.Title)
	}
	// Output:
	// Fog Horn on North Pier
	// Love at Sea on Low Tide
}

func ExampleTable() {
	ctx, s := openMusic()
	defer s.Close()

	row, err := fluent.Table(s, "track").Select("name", "seconds").WhereOp("seconds", "<", 100).Single(ctx)
	check(err)
	fmt.Println(row.Columns(), row.Get("name"))
	// Output: [name seconds] Glove Box
}

func ExampleQuery_First() {
	ctx, s := openMusic()
	defer s.Close()

	tracks := fluent.From[Track](s)
	shortest, err := tracks.OrderBy("Seconds").First(ctx)
	check(err)
	missing, err := tracks.WhereOp("Seconds", ">", 999).FirstOrNil(ctx)
	check(err)
	fmt.Println(shortest.Name, missing)
	// Output: Glove Box <nil>
}

func ExampleQuery_Single() {
	ctx, s := openMusic()
	defer s.Close()

	_, err := fluent.From[Album](s).Single(ctx)
	fmt.Println(err)
	album, err := fluent.From[Album](s).WhereOp("ArtistID", "=", 2).SingleOrNil(ctx)
	fmt.Println(album.Title, err)
	// Output:
	// sesame: the query has more than one row
	// Été <nil>
}

func ExampleQuery_Find() {
	ctx, s := openMusic()
	defer s.Close()

	artist, err := fluent.From[Artist](s).WithTimeout(time.Minute).Find(ctx, 2)
	check(err)
	_, err = fluent.From[Artist](s).Find(ctx, 99)
	fmt.Println(artist.Name, errors.Is(err, sql.ErrNoRows))
	// Output: Élan true
}

func ExampleQuery_Count() {
	ctx, s := openMusic()
	defer s.Close()

	fmt.Println(fluent.From[Track](s).WhereNull("Composer").Count(ctx))
	// Output: 2 <nil>
}

func ExampleQuery_Exists() {
	ctx, s := openMusic()
	defer s.Close()

	fmt.Println(fluent.From[Track](s).WhereStartsWith("Name", "Fog").Exists(ctx))
	// Output: true <nil>
}

func ExampleQuery_GetWithTotal() {
	ctx, s := openMusic()
	defer s.Close()

	tracks, total, err := fluent.From[Track](s).OrderBy("Name").ForPage(2, 4).GetWithTotal(ctx)
	check(err)
	fmt.Println(len(tracks), "of", total)
	// Output: 2 of 6
}

func ExampleQuery_Page() {
	ctx, s := openMusic()
	defer s.Close()

	q := fluent.From[Track](s).OrderBy("-Price", "Name").Take(4)
	for cursor := ""; ; {
		page, err := q.Page(ctx, cursor)
		check(err)
		fmt.Println(len(page.Items), "tracks from", page.Items[0].Name)
		cursor = page.Next
		if cursor == "" {
			break
		}
	}
	// Output:
	// 4 tracks from Fog Horn
	// 2 tracks from Salt
}

func ExampleQuery_Stream() {
	ctx, s := openMusic()
	defer s.Close()

	for album, err := range fluent.From[Album](s).Include("Tracks").Stream(ctx) {
		check(err)
		fmt.Println(album.Title, len(album.Tracks))
	}
	// Output:
	// Low Tide 3
	// North Pier 2
	// Été 1
}

func ExampleQuery_Include() {
	ctx, s := openMusic()
	defer s.Close()

	artist, album := fluent.Fields[Artist](), fluent.Fields[Album]()
	first, err := fluent.From[Artist](s).Include(&artist.Albums).ThenInclude(&album.Tracks).First(ctx)
	check(err)
	fmt.Println(first.Albums[1].Tracks[0].Name)
	// Output: Fog Horn
}

func ExampleQuery_Scope() {
	ctx, s := openMusic()
	defer s.Close()

	long := func(q fluent.Query[Track]) fluent.Query[Track] { return q.WhereOp("Seconds", ">", 200) }
	cheap := func(q fluent.Query[Track]) fluent.Query[Track] { return q.WhereBetween("Price", 0, 1) }
	onSale := true
	fmt.Println(fluent.From[Track](s).Scope(long).When(onSale, cheap).Count(ctx))
	// Output: 1 <nil>
}

func ExampleQuery_ToSQL() {
	ctx, s := openMusic()
	defer s.Close()

	fmt.Println(fluent.From[Track](s).Select("Name").WhereIn("AlbumID", 1, 2).ToSQL(ctx))
	// Output: SELECT "track"."name" FROM "track" AS "track" WHERE "track"."album_id" IN (?, ?) [1 2] <nil>
}
