package client_test

import (
	"context"
	"fmt"
	"net/http/httptest"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/client"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func ExampleOr() {
	ctx, tracks, stop := connect()
	defer stop()

	page, err := tracks.Query(ctx,
		client.Search("rain"),
		client.Or(client.Args{"genre": "Folk", "priceAbove": 1}),
		client.Not(client.Args{"nameStartsWith": "soft"}))
	check(err)
	fmt.Println(page.Results)
	// Output: [{1 Neon Rain Electronic 1.25}]
}

func ExampleGroupBy() {
	ctx, tracks, stop := connect()
	defer stop()

	type Sales struct {
		Genre   string
		Revenue float64
		N       int
	}
	page, err := client.As[Sales](tracks).Query(ctx,
		client.GroupBy("genre"), client.Aggregate("SUM(price) revenue", "COUNT n"), client.Args{"nAbove": 1})
	check(err)
	fmt.Println(page.Results)
	// Output: [{Folk 2.5 2}]
}

type Artist struct {
	ID     int64 `bun:",pk,autoincrement"`
	Name   string
	Albums []Album `bun:"rel:has-many,join:id=artist_id"`
}

type Album struct {
	ID       int64 `bun:",pk,autoincrement"`
	Title    string
	Year     int
	ArtistID int64
}

func ExampleInclude() {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:")
	check(err)
	defer s.Close()
	for _, model := range []any{(*Artist)(nil), (*Album)(nil)} {
		_, err = s.Bun(ctx).NewCreateTable().Model(model).Exec(ctx)
		check(err)
	}
	check(fluent.Insert(ctx, s, &Artist{Name: "Glacier Choir"}))
	check(fluent.Insert(ctx, s, &Album{Title: "Meltwater", Year: 2011, ArtistID: 1}, &Album{Title: "Moraine", Year: 2019, ArtistID: 1}))
	api := autoquery.New(s, autoquery.Strict())
	check(autoquery.Expose[Artist](api, "/artists", autoquery.Open("Albums")))
	server := httptest.NewServer(api)
	defer server.Close()
	c, err := client.New(server.URL)
	check(err)
	artists := client.For[Artist](c, "/artists")

	type Counted struct {
		Artist
		AlbumsCount int
	}
	page, err := client.As[Counted](artists).Query(ctx,
		client.Counts("albums"), client.Include("albums", client.Args{"orderBy": "-year", "take": 1}))
	check(err)
	fmt.Println(page.Results[0].AlbumsCount, page.Results[0].Albums[0].Title)
	// Output: 2 Moraine
}
