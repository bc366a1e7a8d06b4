package route_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/internal/route"
)

func newTable(t *testing.T) *route.Table {
	t.Helper()
	table := &route.Table{Extensions: []string{"csv", "json"}}
	for pattern, endpoint := range map[string]string{
		"/order_details": "Details", "/files/{name}": "File", "/files/latest": "Latest", "/report.csv": "Report", "/static/": "",
	} {
		r, err := route.Parse(pattern)
		require.NoError(t, err)
		r.Endpoint = endpoint
		r.Subtree = strings.HasSuffix(pattern, "/")
		table.Add(r)
	}
	return table
}

func describe(m route.Match) string {
	if m.Route == nil {
		return "none"
	}
	return strings.TrimSpace(fmt.Sprintf("%s%s %v %s", m.Base, m.Route.Pattern, m.Values, m.Extension))
}

func TestMatch(t *testing.T) {
	table := newTable(t)
	for request, want := range map[string]string{
		"GET /OrderDetails/":     "/order_details []",
		"GET /orderDetails.CSV":  "/order_details [] csv",
		"GET /orderDetails.xml":  "none",
		"GET /files/latest":      "/files/latest []",
		"GET /files/a%2Fb":       "/files/{name} [a/b]",
		"GET /files/a.csv":       "/files/{name} [a] csv",
		"DELETE /files/a.csv":    "/files/{name} [a.csv]",
		"GET /report.csv":        "/report.csv []",
		"GET /static/a/app.json": "/static/ []",
		"GET /files":             "none",
	} {
		method, path, _ := strings.Cut(request, " ")
		assert.Equal(t, want, describe(table.Match(httptest.NewRequestWithContext(t.Context(), method, path, nil))), request)
	}
}

func TestMatchFindsThePrefix(t *testing.T) {
	table := newTable(t)
	var got string
	matching := http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { got = describe(table.Match(r)) })
	outer := http.NewServeMux()
	outer.Handle("/kept/", matching)
	outer.Handle("/stripped/", http.StripPrefix("/stripped", matching))
	for _, prefix := range []string{"/kept", "/stripped"} {
		outer.ServeHTTP(httptest.NewRecorder(), httptest.NewRequestWithContext(t.Context(), http.MethodGet, prefix+"/files/a", nil))
		assert.Equal(t, prefix+"/files/{name} [a]", got)
	}
}

func TestAPathLeadsBackToItsValues(t *testing.T) {
	table := newTable(t)
	for _, name := range []string{"a", "a.csv", "a.JSON", "a/b c", "100%"} {
		path := table.Path("/files/{name}", []string{name})
		m := table.Match(httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil))
		assert.Equal(t, []string{name}, m.Values, path)
	}
}

func TestOnlyAFallbackSharesAPath(t *testing.T) {
	table := newTable(t)
	r, err := route.Parse("/Files/{id}")
	require.NoError(t, err)
	require.EqualError(t, table.CheckFree(r), "the route /Files/{id} is taken by File")
	r.Fallback = true
	require.NoError(t, table.CheckFree(r))
}
