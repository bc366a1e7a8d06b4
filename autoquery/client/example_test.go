package client_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/client"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

type Track struct {
	ID    int64  `bun:",pk,autoincrement"`
	Name  string `bun:",unique"`
	Genre string
	Price float64
}

type SearchTracks struct {
	Text     string `autoquery:"q,column:Name,op:contains"`
	Genres   []string
	MaxPrice float64
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// serveTracks starts an API with four tracks.
func serveTracks() (baseURL string, stop func()) {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:")
	check(err)
	_, err = s.Bun(ctx).NewCreateTable().Model((*Track)(nil)).Exec(ctx)
	check(err)
	check(fluent.Insert(ctx, s,
		&Track{Name: "Neon Rain", Genre: "Electronic", Price: 1.25}, &Track{Name: "Soft Rain", Genre: "Folk", Price: 1},
		&Track{Name: "Market Day", Genre: "Folk", Price: 1.5}, &Track{Name: "Blue Ice", Genre: "Ambient", Price: 2}))
	api := autoquery.New(s, autoquery.Strict())
	check(autoquery.Expose[Track](api, "/tracks", autoquery.Writable(func(*autoquery.Request) error { return nil })))
	check(autoquery.Expose[Track](api, "/search", autoquery.Declare[SearchTracks]()))
	server := httptest.NewServer(api)
	return server.URL, func() { server.Close(); check(s.Close()) }
}

func connect() (context.Context, client.Endpoint[Track], func()) {
	baseURL, stop := serveTracks()
	c, err := client.New(baseURL)
	check(err)
	return context.Background(), client.For[Track](c, "/tracks"), stop
}

func Example() {
	baseURL, stop := serveTracks()
	defer stop()
	ctx, token := context.Background(), "example"

	c, err := client.New(baseURL, client.Header("Authorization", "Bearer "+token))
	check(err)
	tracks := client.For[Track](c, "/tracks")

	page, err := tracks.Query(ctx, client.Args{"genre": "Folk", "orderBy": "-price", "include": "total,SUM(price)"})
	check(err)
	fmt.Println(page.Results[0].Name, *page.Total, page.Meta["SUM(price)"])
	// Output: Market Day 2 2.5
}

func ExampleEndpoint_Query() {
	baseURL, stop := serveTracks()
	defer stop()
	ctx := context.Background()
	c, err := client.New(baseURL)
	check(err)

	search := client.For[Track](c, "/search")
	page, err := search.Query(ctx, SearchTracks{Text: "rain", Genres: []string{"Folk", "Pop"}}, client.Args{"take": 10})
	check(err)
	fmt.Println(page.Results)
	// Output: [{2 Soft Rain Folk 1}]
}

func ExampleEndpoint_All() {
	ctx, tracks, stop := connect()
	defer stop()

	for track, err := range tracks.All(ctx, client.Args{"orderBy": "name", "take": 2}) {
		check(err)
		fmt.Println(track.Name)
	}
	// Output:
	// Blue Ice
	// Market Day
	// Neon Rain
	// Soft Rain
}

func ExampleEndpoint_Create() {
	ctx, tracks, stop := connect()
	defer stop()

	created, err := tracks.Create(ctx, Track{Name: "Gulls", Genre: "Indie Rock", Price: 1})
	check(err)
	patched, err := tracks.Patch(ctx, client.Args{"price": 0}, created.ID)
	check(err)
	deleted, err := tracks.Delete(ctx, created.ID)
	check(err)
	fmt.Println(created.Result, patched.Result, deleted.Count)
	// Output: {5 Gulls Indie Rock 1} {5 Gulls Indie Rock 0} 1
}

func ExampleEndpoint_Update() {
	ctx, tracks, stop := connect()
	defer stop()

	track, err := tracks.Get(ctx, 4)
	check(err)
	track.Price = 1.75
	updated, err := tracks.Update(ctx, track)
	check(err)
	saved, err := tracks.Save(ctx, Track{Name: "Moraine"}) // it has no key, so it is created
	check(err)
	fmt.Println(updated.Result.Price, saved.ID)
	// Output: 1.75 5
}

func ExampleEndpoint_DeleteWhere() {
	ctx, tracks, stop := connect()
	defer stop()

	count, err := tracks.DeleteWhere(ctx, client.Args{"nameEndsWith": "rain"})
	check(err)
	fmt.Println(count)
	// Output: 2
}

func ExampleEndpoint_Batch() {
	ctx, tracks, stop := connect()
	defer stop()

	_, err := tracks.Batch(ctx, client.Create, []Track{{Name: "Gulls"}, {Name: "Blue Ice"}})
	if refused, ok := errors.AsType[*client.Error](err); ok {
		fmt.Println(refused.Status, refused.Code, refused.BatchIndex)
	}
	// Output: 409 DuplicateKey 1
}
