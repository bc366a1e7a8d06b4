package explorer_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/explorer"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

func ExampleMount() {
	s, err := session.Open(context.Background(), "sqlite::memory:")
	if err != nil {
		log.Fatal(err)
	}

	api := autoquery.New(s, autoquery.Strict())
	if err := explorer.Mount(api, "/explorer"); err != nil {
		log.Fatal(err)
	}
	mux := http.NewServeMux()
	mux.Handle("/v1/", http.StripPrefix("/v1", api)) // the page is at /v1/explorer

	page := httptest.NewRecorder()
	mux.ServeHTTP(page, httptest.NewRequest(http.MethodGet, "/v1/explorer", nil))
	fmt.Println(page.Code, page.Header().Get("Content-Type"))
	s.Close()
	// Output: 200 text/html; charset=utf-8
}
