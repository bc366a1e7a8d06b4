package autoquery_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// withinNginxLimits fails the test for a request line or for response headers that nginx refuses by default.
func withinNginxLimits(t *testing.T, h http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.Less(t, len("GET  HTTP/1.1\r\n")+len(r.URL.RequestURI()), 8<<10)
		h.ServeHTTP(w, r)
		var headers bytes.Buffer
		assert.NoError(t, w.Header().Write(&headers))
		assert.Less(t, headers.Len(), 4<<10-len("HTTP/1.1 200 OK\r\nDate: Mon, 02 Jan 2006 15:04:05 GMT\r\nConnection: close\r\n\r\n"))
	})
}

// idList returns the ids 1 to 4, and then random ones up to a size in bytes.
func idList(size int) string {
	random, list := rand.New(rand.NewPCG(1, 2)), "1,2,3,4"
	for len(list) < size {
		list += fmt.Sprint(",", 1000+random.IntN(9_000_000))
	}
	return list
}

func TestLinksWorkWithLongSortValues(t *testing.T) {
	type Essay struct {
		ID   int64 `bun:",pk"`
		Body string
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		text := map[string]string{testdb.SQLite: "TEXT", testdb.Postgres: "TEXT", testdb.MySQL: "MEDIUMTEXT", testdb.SQLServer: "NVARCHAR(MAX)"}
		db.Exec("CREATE TABLE essays (id BIGINT PRIMARY KEY, body " + text[db.Kind] + ")")
		rest := strings.Repeat("x", 76_000)
		db.Seed(&[]Essay{{1, "c" + rest}, {2, "a" + rest}, {3, "a" + rest}, {4, "b" + rest}})
		servers := [2]*autoquery.API{autoquery.New(db.Session()), autoquery.New(db.Session())}
		require.NoError(t, autoquery.Expose[Essay](servers[0], "/essays"))
		require.NoError(t, autoquery.ExposeDatabase(t.Context(), servers[1]))
		requests := 0
		c := caller{t, withinNginxLimits(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			requests++
			servers[requests%2].ServeHTTP(w, r)
		})), 1}
		for query, want := range map[string]string{"orderBy=body": "2 3 4 1", "orderBy=-body&fields=id": "1 4 2 3", "orderBy=body&idIn=" + idList(4<<10): "2 3 4 1"} {
			ids, _ := c.all("/essays?take=1&"+query, "id")
			assert.Equal(t, want, ids)
		}

		next := c.get("/essays?take=1&orderBy=body").Next
		db.Exec("DELETE FROM essays WHERE id = 2")
		assert.Equal(t, "3", c.get(next).ids())
		db.Exec("DELETE FROM essays WHERE id = 3")
		assert.Equal(t, "StaleCursor", c.send(http.StatusConflict, http.MethodGet, next, "").ResponseStatus.ErrorCode)
	})
}

func TestLinksWorkWithLongArguments(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	s := helpDesk(db)
	var seen string
	api := autoquery.New(s, autoquery.Ignore("note_to_self"), autoquery.Authorize(func(r *autoquery.Request) error {
		seen = r.HTTP.URL.Query().Get("idIn")
		return nil
	}))
	require.NoError(t, autoquery.Expose[Ticket](api, "/tickets"))
	require.NoError(t, autoquery.Expose[Member](api, "/members", autoquery.Limit(autoquery.Limits{Arguments: 2, QueryBytes: 20})))
	run := func(name string, test func(t *testing.T, c caller)) {
		t.Run(name, func(t *testing.T) { test(t, caller{t, withinNginxLimits(t, api), 1}) })
	}

	run("in the header", func(t *testing.T, c caller) {
		list, own := idList(4<<10), "&note_to_self="+strings.Repeat("n", 200)
		ids, links := c.all("/tickets?take=1&idIn="+list+own, "id")
		assert.Equal(t, "1 2 3 4", ids)
		assert.Equal(t, list, seen)
		assert.Contains(t, links[0], own)
		assert.Equal(t, "2", c.get(strings.ReplaceAll(links[0], "~", "%7E")).ids())

		link := c.get("/tickets.csv?fields=id&take=3&idIn=" + list).Header().Get("Link")
		assert.Equal(t, "id\r\n4\r\n", c.get(strings.TrimSuffix(link[1:], `>; rel="next"`)).text())
	})
	run("in the body alone", func(t *testing.T, c caller) {
		for _, first := range []reply{
			c.get("/tickets?take=3&idIn=" + idList(8100)),
			c.send(http.StatusOK, http.MethodPost, "/api/QueryTicket", `{"take":3,"id":[`+idList(10_000)+`]}`),
		} {
			assert.Empty(t, first.Header().Get("Link"))
			assert.Equal(t, "4", c.get(first.Next).ids())
		}
	})
	t.Run("beside other headers", func(t *testing.T) {
		crowded := caller{t, withinNginxLimits(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Security-Policy", strings.Repeat("p", 2000))
			api.ServeHTTP(w, r)
		})), 1}
		assert.NotEmpty(t, crowded.get("/tickets?take=1").Header().Get("Link"))
		assert.NotEmpty(t, crowded.get("/tickets?take=1&idIn="+idList(4<<10)).Next)
	})
	run("at the limits", func(t *testing.T, c caller) {
		ids, _ := c.all("/members?take=1&idAbove=00000", "id")
		assert.Equal(t, "1 2", ids)
	})
	run("packed values keep to the limits", func(_ *testing.T, c caller) {
		half := "&title=" + parse.Pack(strings.Repeat("a", 33<<10))
		c.get("/tickets?" + half)
		c.send(http.StatusRequestURITooLong, http.MethodGet, "/tickets?"+half+half, "")
	})
	run("text that only looks packed", func(t *testing.T, c caller) {
		db.Exec("UPDATE tickets SET title = '~z~eJzz' WHERE id = 2")
		assert.Equal(t, "2", c.get("/tickets?title=~z~eJzz").ids())
	})
	// Clients store links. If this fails, change the code and not the text.
	run("the format is pinned", func(t *testing.T, c caller) { assert.Equal(t, "1 3", c.get("/tickets?idIn=~z~eJwz1DEGAAEhAJE").ids()) })
}

func TestALongKeyGetsNoLocation(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Exec("CREATE TABLE words (word TEXT PRIMARY KEY)")
	api := autoquery.New(db.Session())
	require.NoError(t, autoquery.ExposeDatabase(t.Context(), api, autoquery.Writable(anyone)))
	w := httptest.NewRecorder()
	body := strings.NewReader(`{"word":"` + strings.Repeat("é", 1000) + `"}`)
	withinNginxLimits(t, api).ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/words", body))
	assert.Equal(t, http.StatusCreated, w.Code)
}
