package openapi_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/session"
)

// Every API serves its document.
func Example() {
	s, err := session.Open(context.Background(), "sqlite::memory:")
	if err != nil {
		log.Fatal(err)
	}
	api := autoquery.New(s)
	if err := autoquery.Expose[Record](api, "/records"); err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	response := httptest.NewRecorder()
	api.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/openapi.json", nil))
	var document struct{ Paths map[string]any }
	fmt.Println(json.Unmarshal(response.Body.Bytes(), &document), slices.Sorted(maps.Keys(document.Paths)))
	// Output: <nil> [/api/QueryRecord /records /records.csv /records.json /records.jsonl /records/{id}]
}
