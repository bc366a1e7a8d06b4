// Quickstart is the program in the README.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"time"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

type Album struct {
	ID    int64 `bun:",pk,autoincrement"`
	Title string
}

type Track struct {
	ID      int64 `bun:",pk,autoincrement"`
	Name    string
	Seconds int
	AlbumID int64
	Album   *Album `bun:"rel:belongs-to"`
}

func main() {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:") // or session.New(yourBunDB)
	check(err)
	check(s.DB().ResetModel(ctx, (*Album)(nil), (*Track)(nil)))
	check(fluent.Insert(ctx, s, &Album{Title: "Low Tide"}))
	check(fluent.Insert(ctx, s, &Track{Name: "Harbour Love", Seconds: 341, AlbumID: 1}))

	t := fluent.Fields[Track]() // a misspelt field or a wrong type does not compile
	long, err := fluent.From[Track](s).
		Where(fluent.Col(&t.Seconds).Gt(300), fluent.Text(&t.Album.Title).StartsWith("Low")).
		Include(&t.Album).
		Get(ctx)
	check(err)
	fmt.Println(long[0].Name, "on", long[0].Album.Title)

	api := autoquery.New(s, autoquery.Strict())
	check(autoquery.Expose[Track](api, "/tracks"))
	check(api.Check(ctx))
	fmt.Println("Try http://localhost:8080/tracks?nameContains=love&orderBy=-id")
	check((&http.Server{Addr: "localhost:8080", Handler: api, ReadTimeout: time.Minute}).ListenAndServe())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
