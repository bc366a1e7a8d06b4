package autoquery_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/session"
)

func ExampleOpenAPIBearer() {
	s, err := session.Open(context.Background(), "sqlite::memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()

	api := autoquery.New(s, autoquery.Strict(), autoquery.OpenAPIBearer(), autoquery.OpenAPIKeyHeader("X-API-Key"))

	response := httptest.NewRecorder()
	api.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/openapi.json", nil))
	var document struct{ Security json.RawMessage }
	fmt.Println(json.Unmarshal(response.Body.Bytes(), &document), string(document.Security))
	// Output: <nil> [{"bearerAuth":[]},{"headerAuth":[]}]
}
