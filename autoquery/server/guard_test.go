package server_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func notes(t *testing.T) *testdb.DB {
	db := testdb.New(t, testdb.SQLite)
	db.Exec("CREATE TABLE note (id INTEGER PRIMARY KEY, body text)", "INSERT INTO note VALUES (1, 'first')")
	return db
}

func TestReadOnlyByDefault(t *testing.T) {
	s := start(t, notes(t).URL, server.Config{})
	for _, request := range [][2]string{{"POST", "/note"}, {"PUT", "/note/1"}, {"PATCH", "/note/1"}, {"DELETE", "/note/1"}} {
		assert.Equal(t, http.StatusMethodNotAllowed, s.do(t, request[0], request[1], `{"body":"x"}`).status, request)
	}
	assert.Equal(t, http.StatusNotFound, s.do(t, "POST", "/api/CreateNote", `{"body":"x"}`).status)
	assert.Equal(t, `"first"`, column(s.all(t, "/note"), "body"))
}

func TestOnlyLocalHostNamesAreAnswered(t *testing.T) {
	s := start(t, notes(t).URL, server.Config{Hosts: []string{"db.example.com"}})
	for host, status := range map[string]int{
		"localhost": 200, "LOCALHOST:8080": 200, "app.localhost": 200, "127.0.0.1:1": 200, "[::1]:80": 200, "[::1]": 200, "db.example.com:443": 200,
		"example.com": 403, "localhost.example.com": 403, "127.0.0.1.example.com": 403, "notlocalhost": 403, "192.0.2.1": 403,
	} {
		for _, path := range []string{"/note", "/api", "/healthz"} {
			assert.Equal(t, status, s.do(t, "GET", path, "", "Host", host).status, "%s%s", host, path)
		}
	}
}

func TestWritesFromOtherOrigins(t *testing.T) {
	s := start(t, notes(t).URL, server.Config{Write: true, Origins: []string{"*", "https://App.example.com/"}})
	for _, c := range []struct {
		header, value string
		status        int
	}{
		{"Origin", "https://example.com", 403}, {"Origin", "null", 403}, {"Origin", "http://127.0.0.1:1", 403},
		{"Sec-Fetch-Site", "cross-site", 403}, {"Sec-Fetch-Site", "same-site", 403},
		{"Origin", s.url, 201}, {"Origin", "https://app.example.com", 201}, {"User-Agent", "curl", 201},
	} {
		assert.Equal(t, c.status, s.do(t, "POST", "/note", `{"body":"x"}`, c.header, c.value).status, c)
	}
	assert.Len(t, s.all(t, "/note"), 4)
}

func TestCORS(t *testing.T) {
	const allowOrigin, app = "Access-Control-Allow-Origin", "https://app.example.com"
	db := notes(t)
	assert.Empty(t, start(t, db.URL, server.Config{}).do(t, "GET", "/note", "", "Origin", app).header.Get(allowOrigin))
	assert.Equal(t, "*", start(t, db.URL, server.Config{Origins: []string{"*"}}).do(t, "GET", "/note", "", "Origin", app).header.Get(allowOrigin))

	s := start(t, db.URL, server.Config{Origins: []string{app}, Token: "t"})
	preflight := s.do(t, "OPTIONS", "/note", "", "Origin", app, "Access-Control-Request-Method", "PATCH")
	assert.Equal(t, http.StatusNoContent, preflight.status)
	assert.Equal(t, app, preflight.header.Get(allowOrigin))
	assert.Contains(t, preflight.header.Get("Access-Control-Allow-Methods"), "PATCH")
	other := s.do(t, "GET", "/note", "", "Origin", "https://example.com", "Authorization", "Bearer t")
	assert.Empty(t, other.header.Get(allowOrigin))
	assert.Contains(t, other.header.Values("Vary"), "Origin")

	for _, origin := range []string{"example.com", "https://example.com/app", "https://*.example.com", "null"} {
		_, err := server.Handler(t.Context(), db.Session(), server.Config{Origins: []string{origin}})
		assert.ErrorContains(t, err, "is not an origin", origin)
	}
}

func TestAPageFromAnotherOriginCanRevalidate(t *testing.T) {
	const app = "https://app.example.com"
	for _, allowed := range []string{app, "*"} {
		s := start(t, notes(t).URL, server.Config{Origins: []string{allowed}})
		preflight := s.do(t, "OPTIONS", "/note", "", "Origin", app, "Access-Control-Request-Method", "GET")
		assert.Subset(t, strings.Split(preflight.header.Get("Access-Control-Allow-Headers"), ", "),
			[]string{"Authorization", "Cache-Control", "Content-Type", "If-None-Match"})

		first := s.do(t, "GET", "/note", "", "Origin", app)
		second := s.do(t, "GET", "/note", "", "Origin", app, "If-None-Match", first.header.Get("ETag"))
		assert.Equal(t, http.StatusNotModified, second.status)
		for _, header := range []http.Header{first.header, second.header} {
			assert.Equal(t, allowed, header.Get("Access-Control-Allow-Origin"))
			assert.Subset(t, strings.Split(header.Get("Access-Control-Expose-Headers"), ", "),
				[]string{"Allow", "Content-Disposition", "ETag", "Link", "Location", "WWW-Authenticate"})
		}
	}
}

func TestToken(t *testing.T) {
	s := start(t, notes(t).URL, server.Config{Write: true, Token: "open-sesame"})
	for _, header := range []string{"", "Bearer", "Bearer open", "Bearer open-sesame!", "Basic open-sesame", "open-sesame"} {
		for _, request := range [][2]string{{"GET", "/note"}, {"GET", "/api"}, {"DELETE", "/note/1"}, {"GET", "/healthz/../note"}} {
			got := s.do(t, request[0], request[1], "", "Authorization", header)
			assert.Equal(t, http.StatusUnauthorized, got.status, "%v with %q", request, header)
			assert.Contains(t, got.header.Get("WWW-Authenticate"), "Bearer")
			assert.Contains(t, got.body, `"errors":[]`, "OpenAPI promises the list")
		}
	}
	assert.Equal(t, http.StatusOK, s.do(t, "GET", "/health", "").status)
	assert.Equal(t, http.StatusOK, s.do(t, "DELETE", "/note/1", "", "Authorization", "bearer open-sesame").status)
	assert.NotContains(t, s.log.String(), "open-sesame")
}

func TestWritesBeyondLoopbackNeedAToken(t *testing.T) {
	s := notes(t).Session()
	for _, config := range []server.Config{{Addr: ":8080"}, {Addr: "0.0.0.0:8080"}, {Addr: "[::]:8080"}, {Hosts: []string{"db.example.com"}}} {
		config.Write = true
		_, err := server.Handler(t.Context(), s, config)
		require.ErrorContains(t, err, "token", config.Addr)
		config.Token = "t"
		_, err = server.Handler(t.Context(), s, config)
		require.NoError(t, err)
	}
}
