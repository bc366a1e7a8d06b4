package openapi_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/test/awkward"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// tryEveryFilter sends each documented filter of each query with a value of its type.
func (c *checker) tryEveryFilter() {
	for path, item := range c.Paths.Map() {
		if item.Get == nil || strings.Contains(path, "{") {
			continue
		}
		for _, p := range item.Get.Parameters {
			if strings.HasPrefix(p.Value.Description, "`") && p.Ref == "" {
				line := fmt.Sprintf("GET %s?take=0&%s=%s", path, url.QueryEscape(p.Value.Name), url.QueryEscape(sample(p.Value.Schema.Value)))
				response := c.serve(c.request(line, ""))
				assert.Equal(c.t, http.StatusOK, response.Code, "%s: %s", line, response.Body)
			}
		}
	}
}

func TestAwkwardCatalog(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		awkward.Load(t, db.Bun)
		awkward.Exec(t, db.Bun, `CREATE TABLE "ErrorResponse" (id int PRIMARY KEY);
CREATE TABLE "openapi.json" (id int PRIMARY KEY);
CREATE TABLE "2 + 2" (id int PRIMARY KEY);
CREATE TABLE "+" ("$ref" int PRIMARY KEY, "{x}" int);
CREATE TABLE post_page (id int PRIMARY KEY);
CREATE TABLE post_by_key (id int PRIMARY KEY);
`)
		api := aq.New(db.Session())
		require.NoError(t, aq.ExposeDatabase(t.Context(), api, aq.Hide("people.password"), aq.Writable(staff)))
		c := load(t, api, "", "staff")
		assert.NotContains(t, c.text, "password")

		var listed apidesc.API
		require.NoError(t, json.Unmarshal(c.serve(c.request("GET /api", "")).Body.Bytes(), &listed))
		require.Greater(t, len(listed.Endpoints), 25)
		for _, e := range listed.Endpoints {
			// These hold values that their columns' types do not describe, or cannot be read at all.
			if e.Title == "mismatch" || e.Title == "extremes" || e.Title == "broken" {
				continue
			}
			var relations []string
			for _, r := range e.Relations {
				relations = append(relations, r.Name)
			}
			c.expect(200, "GET "+e.Route+"?include="+url.QueryEscape(strings.Join(append(relations, "total"), ",")), "")
		}
		c.expect(201, "POST /people", `{"id":9,"name":"Nine","parentId":null}`)
		c.expect(200, "PATCH /Order%20Details/1/1", `{"unitPrice":1.5}`)
		c.expect(201, "POST /heap", `{"n":4}`)
		c.expect(200, "DELETE /heap?n=4", "")
		c.expect(409, "DELETE /people/1", "")
		if db.Kind != testdb.SQLite {
			assert.Contains(t, c.Components.Schemas["Kinds"].Value.Properties["mood"].Value.Enum, "Happy")
		}
	})
}

func BenchmarkThousandTables(b *testing.B) {
	db := testdb.New(b, testdb.SQLite)
	for i := range 1000 {
		db.Exec(fmt.Sprintf(`CREATE TABLE t%d (id INTEGER PRIMARY KEY, name TEXT NOT NULL, note TEXT, price DECIMAL, stock INT,
			added DATETIME, active BOOLEAN, parent_id INT REFERENCES t%d (id))`, i, i/2))
	}
	api := aq.New(db.Session())
	require.NoError(b, aq.ExposeDatabase(b.Context(), api))
	for b.Loop() {
		response := httptest.NewRecorder()
		api.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/openapi.json", nil))
		require.Equal(b, http.StatusOK, response.Code)
		b.ReportMetric(float64(response.Body.Len())/1e6, "MB")
	}
}
