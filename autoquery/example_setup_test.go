package autoquery_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

type Album struct {
	ID     int64 `bun:",pk,autoincrement"`
	Title  string
	Tracks []Track `bun:"rel:has-many,join:id=album_id"`
}

type Track struct {
	ID      int64 `bun:",pk,autoincrement"`
	Name    string
	Seconds int64
	AddedBy string `json:"-"`
	AlbumID int64
	Album   *Album `bun:"rel:belongs-to,join:album_id=id"`
}

// openMusic returns a new database with 2 albums and 3 tracks. The caller closes it.
func openMusic(opts ...session.Option) *session.Session {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:", opts...)
	check(err)
	for _, rows := range []any{
		&[]Album{{Title: "Low Tide"}, {Title: "North Pier"}},
		&[]Track{
			{Name: "Salt", Seconds: 210, AddedBy: "ann", AlbumID: 1},
			{Name: "Love at Sea", Seconds: 340, AddedBy: "bob", AlbumID: 1},
			{Name: "Glove Box", Seconds: 95, AddedBy: "ann", AlbumID: 2},
		},
	} {
		_, err = s.DB().NewCreateTable().Model(rows).Exec(ctx)
		check(err)
		_, err = s.DB().NewInsert().Model(rows).Exec(ctx)
		check(err)
	}
	return s
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// show prints the answer to "METHOD url body", sent by the user ann.
func show(h http.Handler, request string) {
	parts := append(strings.SplitN(request, " ", 3), "")
	r := httptest.NewRequest(parts[0], parts[1], strings.NewReader(parts[2]))
	r.Header.Set("User", "ann")
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	fmt.Println(w.Code, strings.TrimSpace(strings.ReplaceAll(w.Body.String(), "\r", "")))
}

// userOf stands for the application's own authentication.
func userOf(r *http.Request) string { return r.Header.Get("User") }
