package server_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/internal/test/awkward"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// TestEverythingThatIsDescribedWorks tries each column and relation of each table in the ways that /api offers.
func TestEverythingThatIsDescribedWorks(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		awkward.Load(t, db.Bun)
		s := start(t, db.URL, server.Config{})
		var api apidesc.API
		require.NoError(t, json.Unmarshal([]byte(s.do(t, http.MethodGet, "/api", "").body), &api))
		require.Greater(t, len(api.Endpoints), 20)
		for _, e := range api.Endpoints {
			t.Run(e.Title, func(t *testing.T) {
				w := sweep{t, s, e, s.get(t, e.Route).Results}
				w.exports()
				w.items()
				for _, c := range e.Columns {
					w.orders(c)
					w.filters(c)
					w.aggregates(c)
				}
				for _, r := range e.Relations {
					w.relation(r, api)
				}
			})
		}
	})
}

type sweep struct {
	*testing.T
	server   *running
	endpoint apidesc.Endpoint
	rows     []row
}

func (w sweep) path(pairs ...string) string {
	query := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		query.Add(pairs[i], pairs[i+1])
	}
	return w.endpoint.Route + "?" + query.Encode()
}

func texts(rows []row) []string {
	all := make([]string, len(rows))
	for i, r := range rows {
		all[i] = fmt.Sprintf("%s", r)
	}
	return all
}

func (w sweep) exports() {
	records, err := csv.NewReader(strings.NewReader(w.server.do(w, http.MethodGet, w.path("format", "csv"), "").body)).ReadAll()
	assert.NoError(w, err)
	assert.Len(w, records, len(w.rows)+1)
	var lines []row
	for line := range strings.Lines(w.server.do(w, http.MethodGet, w.endpoint.Route+".jsonl", "").body) {
		lines = append(lines, nil)
		assert.NoError(w, json.Unmarshal([]byte(line), &lines[len(lines)-1]))
	}
	assert.ElementsMatch(w, texts(w.rows), texts(lines))
	assert.ElementsMatch(w, texts(w.rows), texts(w.server.all(w, w.path("take", "1"))))
}

func (w sweep) items() {
	for _, r := range w.rows {
		path := w.endpoint.Route
		for _, key := range w.endpoint.Keys {
			path += "/" + strings.ReplaceAll(url.PathEscape(plain(r[key])), ".", "%2E")
		}
		if len(w.endpoint.Keys) > 0 && !strings.HasSuffix(path, "/") {
			assert.Equal(w, texts([]row{r}), texts(w.server.get(w, path).Results), path)
		}
	}
}

func (w sweep) orders(c apidesc.Column) {
	for _, order := range []string{c.Name, "-" + c.Name} {
		if c.Sortable {
			whole := texts(w.server.get(w, w.path("orderBy", order)).Results)
			assert.Len(w, whole, len(w.rows), order)
			assert.Equal(w, whole, texts(w.server.all(w, w.path("orderBy", order, "take", "1"))), "pages by %s", order)
		}
	}
	distinct := w.server.get(w, w.path("fields", "DISTINCT "+c.Name)).Results
	assert.Equal(w, texts(distinct), texts(w.server.all(w, w.path("fields", "DISTINCT "+c.Name, "take", "1"))), "distinct %s", c.Name)
}

// filters looks for each row by its own value.
func (w sweep) filters(c apidesc.Column) {
	hasOrder := w.endpoint.Title != "mismatch" // a word is neither more nor less than the numbers of its column
	for _, r := range w.rows {
		value := plain(r[c.Name])
		arguments := map[string]string{"eq": value, "gte": value, "lte": value, "in": `"` + strings.ReplaceAll(value, `"`, `""`) + `"`}
		if c.Type == "text" && hasOrder {
			arguments["contains"] = strings.TrimSpace(value) // a char(n) is padded
		}
		if string(r[c.Name]) == "null" {
			arguments = map[string]string{"isNull": "true"}
			if c.Type == "json" && w.finds(w.path(c.Operators["eq"], "null"), r) { // it is JSON's null
				continue
			}
		} else if value == "" {
			continue
		}
		for operator, argument := range arguments {
			name, ok := c.Operators[operator]
			if !ok {
				continue
			}
			path := w.path(name, argument)
			if hasOrder || operator != "gte" && operator != "lte" {
				assert.True(w, w.finds(path, r), "%s misses its row", path)
			} else if got := w.server.do(w, http.MethodGet, path, ""); got.status >= 500 {
				w.Errorf("%s: %s", path, got.body)
			}
		}
	}
	for _, name := range c.Operators {
		if got := w.server.do(w, http.MethodGet, w.path(name, "nonsense"), ""); got.status >= 500 {
			w.Errorf("%s=nonsense: %s", name, got.body)
		}
	}
}

func (w sweep) finds(path string, r row) bool {
	return slices.Contains(texts(w.server.get(w, path).Results), texts([]row{r})[0])
}

func (w sweep) aggregates(c apidesc.Column) {
	for _, call := range []string{"COUNT(DISTINCT %s)", "MIN(%s)", "MAX(%s)", "SUM(%s)", "AVG(%s)", "FIRST(%s)", "TOP(%s)"} {
		path := w.path("take", "0", "include", fmt.Sprintf(call, c.Name))
		if got := w.server.do(w, http.MethodGet, path, ""); got.status >= 500 {
			w.Errorf("%s: %s", path, got.body)
		}
	}
}

// relation compares what an include loads with what the related endpoint gives for the same keys.
func (w sweep) relation(r apidesc.Relation, api apidesc.API) {
	target := api.Endpoints[slices.IndexFunc(api.Endpoints, func(e apidesc.Endpoint) bool { return e.Name == r.Endpoint })]
	require.NotEmpty(w, r.Keys, r.Name)
	for _, parent := range w.server.get(w, w.path("include", r.Name)).Results {
		loaded := string(parent[r.Name])
		if !r.Many {
			loaded = "[" + strings.TrimSuffix(loaded, "null") + "]"
		}
		var included []row
		require.NoError(w, json.Unmarshal([]byte(loaded), &included), r.Name)
		query := url.Values{}
		for _, key := range r.Keys {
			query.Set(key.To, plain(parent[key.From]))
		}
		assert.ElementsMatch(w, texts(w.server.get(w, target.Route+"?"+query.Encode()).Results), texts(included), "%s %s", r.Name, query)
	}
}
