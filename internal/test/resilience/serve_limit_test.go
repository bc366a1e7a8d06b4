package resilience

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestEachLimitRefusesUnderAMemoryCap(t *testing.T) {
	repeat := strings.Repeat
	cases := []struct {
		limit, path, body string
		status            int
	}{
		{"QueryBytes", "/item?name=" + repeat("x", 70<<10), "", http.StatusRequestURITooLong},
		{"Arguments", "/item?" + repeat("id=1&", 101), "", http.StatusBadRequest},
		{"Arguments", "/api/QueryItem", "{" + repeat(`"id":1,`, 1<<20) + `"id":1}`, http.StatusBadRequest},
		{"ListItems", "/item?ids=" + repeat("1,", 10_000) + "1", "", http.StatusBadRequest},
		{"ListItems", "/api/QueryItem", `{"ids":[` + repeat("1,", 4<<20) + "1]}", http.StatusBadRequest},
		{"ListItems", "/api/QueryItem", `{"ids":"` + repeat("1,", 4<<20) + `1"}`, http.StatusBadRequest},
		{"BatchItems", "/item", "[" + repeat("{},", 3<<20) + "{}]", http.StatusRequestEntityTooLarge},
		{"Depth", "/item?include=" + repeat("shelf.items.", 3) + "shelf", "", http.StatusBadRequest},
		{"Depth", "/item?include=" + repeat("shelf.items.", 5000) + "shelf", "", http.StatusBadRequest},
		{"Depth", "/item?" + repeat("shelf.items.", 5000) + "id=1", "", http.StatusBadRequest},
		{"Includes", "/item?include=" + repeat("shelf,", 32) + "shelf", "", http.StatusBadRequest},
		// Inside the depth, these cycles stand for ten million rows.
		{"Rows", "/shelf?include=items.shelf.items.shelf.items", "", http.StatusBadRequest},
		{"Rows", "/item?include=shelf.items.shelf.items.shelf", "", http.StatusBadRequest},
		{"Rows", "/shelf.jsonl?include=items.shelf.items.shelf.items", "", http.StatusBadRequest},
		{"BodyBytes", "/item", `{"name":"` + repeat("x", 10<<20) + `"}`, http.StatusRequestEntityTooLarge},
		{"BodyNesting", "/item", `{"name":` + repeat("[", 4<<20) + repeat("]", 4<<20) + "}", http.StatusBadRequest},
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		shelve(db)
		s := serve(t, db.URL, "--write")
		for _, c := range cases {
			start := time.Now()
			status, answer, err := s.send(c.path, c.body)
			require.NoError(t, err, c.limit)
			t.Logf("%-11s %4d ms, %3d MiB at most so far", c.limit, time.Since(start).Milliseconds(), s.mebibytes(t, "VmHWM"))
			assert.Equal(t, c.status, status, "%.80s", c.path)
			assert.Contains(t, answer[:min(len(answer), 1000)], "("+c.limit+")", "%.80s", c.path)
		}
		assert.Less(t, s.mebibytes(t, "VmHWM"), 200)
		assert.Equal(t, http.StatusOK, s.status("/item"))

		status, answer, err := serve(t, db.URL, "--timeout=200ms").send("/endless?take=0&include=max(a),max(b),max(c)", "")
		require.NoError(t, err)
		assert.Equal(t, http.StatusGatewayTimeout, status)
		assert.Contains(t, answer, "200ms (Timeout)")
		if db.Kind == testdb.Postgres || db.Kind == testdb.MySQL {
			assert.Eventually(t, func() bool { return running(t, db, "SELECT%endless%") == 0 }, patience, tick, "the statement is stopped")
		}
	})
}
