package property

// An API that refused every request would give no server error, and would put no request text into SQL.
// The checks in this file keep the tests of those two properties from passing in that way.

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// knownAnswer is a request, with the JSON that the target's rows call for.
type knownAnswer struct {
	method, uri, body string
	status            int
	want              string
}

// catalogAnswers follow from the rows of the awkward schema. The reads come last, to show that the writes were undone.
var catalogAnswers = []knownAnswer{
	{
		http.MethodPut, "/people", `{"id":31337,"name":"zq","parentId":1}`, http.StatusCreated,
		`{"id":31337,"result":{"id":31337,"name":"zq","password":null,"parentId":1},"count":1}`,
	},
	{
		http.MethodGet, "/people?parentId=1&nameNotEqualTo=zq&fields=name&orderBy=-name", "", http.StatusOK,
		`{"offset":0,"results":[{"name":"Cy"},{"name":"Bob"}]}`,
	},
}

// knownAnswers is catalogAnswers for the models. They follow from the rows in memory that tenant 1 can see.
func (w *world) knownAnswers(t testing.TB) []knownAnswer {
	var people []map[string]any
	for _, r := range w.rows["person"] {
		if r.TenantID == 1 && !r.deleted {
			people = append(people, map[string]any{"id": r.ID, "name": r.Name})
		}
	}
	require.NotEmpty(t, people)
	page, err := json.Marshal(map[string]any{"offset": 0, "results": people})
	require.NoError(t, err)
	return []knownAnswer{
		{
			http.MethodPost, "/people", `{"id":31337,"name":"zq","age":1,"big":2,"price":0.5}`, http.StatusCreated,
			`{"id":31337,"count":1,"result":{"id":31337,"name":"zq","note":null,"age":1,"score":null,"big":2,"ratio":null,` +
				`"price":0.5,"active":null,"seen":null,"extra":null}}`,
		},
		{http.MethodGet, "/people?idNotEqualTo=-31337&fields=id,name&orderBy=id", "", http.StatusOK, string(page)},
	}
}

func (api target) requireKnownAnswers(t testing.TB) {
	t.Helper()
	require.NotEmpty(t, api.known)
	for _, known := range api.known {
		got, err := api.send(t.Context(), known.method, known.uri, known.body)
		require.NoError(t, err)
		require.Equal(t, known.status, got.status, "%s: %s %s: %s", api.db.Kind, known.method, known.uri, got.body)
		require.JSONEq(t, known.want, got.body, "%s: %s %s", api.db.Kind, known.method, known.uri)
	}
}

// jsonRow holds the JSON text of each member of a row.
type jsonRow map[string]json.RawMessage

// rowsOf returns the rows of an answer. A refusal, a write and CSV have none.
func rowsOf(got answer) ([]jsonRow, error) {
	if !got.succeeded() || !got.isJSON {
		return nil, nil
	}
	var page struct{ Results []jsonRow }
	err := json.Unmarshal([]byte(got.body), &page)
	return page.Results, err
}

// isPartOf reports whether r has a column of whole, and the same value in each that it has. Included relations are ignored.
func (r jsonRow) isPartOf(whole jsonRow) bool {
	shared := 0
	for column, want := range whole {
		if got, has := r[column]; has {
			if string(got) != string(want) {
				return false
			}
			shared++
		}
	}
	return shared > 0
}

// successes checks the rows that odd requests return, and counts the requests that did real work.
type successes struct {
	api                                    target
	requests, reads, pages, groups, writes int
}

func (s *successes) add(t *testing.T, e describedEndpoint, method, uri string, got answer) error {
	s.requests++
	if method != http.MethodGet {
		if got.succeeded() && strings.Contains(got.body, `"count":1`) {
			s.writes++
		}
		return nil
	}
	rows, err := rowsOf(got)
	if err != nil || len(rows) == 0 {
		return err
	}
	if strings.Contains(uri, "aggregate=") { // groups are not rows of the endpoint
		s.groups++
		return nil
	}
	s.reads++
	if got.next != "" {
		s.pages++
	}

	listing, err := s.api.send(t.Context(), http.MethodGet, "/api/"+url.PathEscape(e.Name)+"?format=json", "")
	if err != nil {
		return err
	}
	all, err := rowsOf(listing)
	if err != nil {
		return err
	}
	for _, r := range rows {
		if !slices.ContainsFunc(all, r.isPartOf) {
			return fmt.Errorf("%.600s gave a row that the endpoint does not list: %.600s", uri, r)
		}
	}
	return nil
}

// assertEnough wants about half of what the requests usually achieve. A run of a few cases, to repeat a failure, is not judged.
func (s *successes) assertEnough(t *testing.T) {
	if s.requests < oddCases {
		return
	}
	assert.GreaterOrEqual(t, s.reads, s.requests/8, "reads that returned rows")
	assert.GreaterOrEqual(t, s.pages, s.requests/16, "reads that had a next page")
	assert.GreaterOrEqual(t, s.groups, s.requests/100, "reads that returned groups")
	assert.GreaterOrEqual(t, s.writes, s.requests/40, "writes that changed a row")
}
