package explorer_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/explorer"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func serve(h http.Handler, method, target string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(method, target, nil))
	return w
}

var reference = regexp.MustCompile(`(?:href|src)="([^"]*)"`)

func TestThePageFindsItsFilesUnderAnyPrefix(t *testing.T) {
	s := testdb.New(t, testdb.SQLite).Session()
	mounts := map[string]func(*autoquery.API) http.Handler{
		"":      func(api *autoquery.API) http.Handler { return api },
		"/a/v1": func(api *autoquery.API) http.Handler { return http.StripPrefix("/a/v1", api) },
		"/mux": func(api *autoquery.API) http.Handler {
			mux := http.NewServeMux()
			mux.Handle("/mux/", api)
			mux.Handle("/mux", http.StripPrefix("/mux", api))
			return mux
		},
	}
	for prefix, mount := range mounts {
		for path, spellings := range map[string][]string{"/": {"/", "?x=/"}, "/explorer": {"/explorer", "/Explorer/"}, "/admin/data/": {"/admin/data", "/admin/data/"}} {
			api := autoquery.New(s)
			require.NoError(t, explorer.Mount(api, path))
			h := mount(api)
			for _, spelling := range spellings {
				address := (&url.URL{Path: "/"}).ResolveReference(must(url.Parse(prefix + spelling)))
				page := serve(h, http.MethodGet, address.String())
				require.Equal(t, http.StatusOK, page.Code, address)
				links := reference.FindAllStringSubmatch(page.Body.String(), -1)
				require.NotEmpty(t, links)
				for _, link := range links {
					file := must(address.Parse(link[1])).String()
					require.Regexp(t, "^"+prefix+explorer.FilesPath, file, address)
					response := serve(h, http.MethodGet, file)
					require.Equal(t, http.StatusOK, response.Code, file)
					require.Regexp(t, "^(text/javascript|text/css|image/svg)", response.Header().Get("Content-Type"))
				}
			}
		}
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestThePageIsLockedDown(t *testing.T) {
	s := newShop(t)
	page := serve(s, http.MethodGet, "/")
	policy := page.Header().Get("Content-Security-Policy")
	for _, directive := range []string{"default-src 'none'", "script-src 'self';", "frame-ancestors 'none'", "trusted-types 'none'"} {
		assert.Contains(t, policy, directive)
	}
	assert.NotContains(t, policy, "unsafe")
	assert.NotContains(t, page.Body.String(), "Item", "the page is public, so it must not name an endpoint")
	assert.Equal(t, http.StatusMethodNotAllowed, serve(s, http.MethodPost, "/").Code)
	for _, path := range []string{"", "app.js", "000000000000/app.js", "../items"} {
		assert.Equal(t, http.StatusNotFound, serve(s, http.MethodGet, explorer.FilesPath+path).Code, path)
	}
}

func TestMountNamesWhatIsWrong(t *testing.T) {
	api := autoquery.New(testdb.New(t, testdb.SQLite).Session())
	require.ErrorContains(t, explorer.Mount(nil, "/"), "the API is nil")
	require.ErrorContains(t, explorer.Mount(api, "explorer"), "starts with a slash")
	require.ErrorContains(t, explorer.Mount(api, "/api"), "/api is taken")
	require.NoError(t, explorer.Mount(api, "/"))
	require.ErrorContains(t, explorer.Mount(api, "/again"), "is taken")
}
