package conformance

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/test/needs"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type suiteCase struct {
	Name, Endpoint, Query string
	Expect                struct {
		Count, Total, Offset *int
		Meta                 map[string]string
		Column, Set          map[string][]any
		Absent               []string
	}
}

type response struct {
	Offset, Total *int
	Results       []map[string]any
	Meta          map[string]string
}

func readSuite(t *testing.T, name string) []byte {
	t.Helper()
	folder := needs.Variable(t, "SESAME_DATA")
	data, err := os.ReadFile(filepath.Join(folder, "rockstars", name))
	require.NoError(t, err)
	return data
}

func readCases(t *testing.T) (cases []suiteCase) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(readSuite(t, "cases.jsonl")))
	decoder.DisallowUnknownFields() // a key that the runner does not check is a failure
	for decoder.More() {
		var c suiteCase
		require.NoError(t, decoder.Decode(&c))
		cases = append(cases, c)
	}
	require.NotEmpty(t, cases)
	return cases
}

// load creates T's table, and fills it from rows whose keys are its fields' names in snake_case.
func load[T any](t *testing.T, db *bun.DB, rows []map[string]json.RawMessage) {
	t.Helper()
	models := make([]T, len(rows))
	for i, row := range rows {
		for key, text := range row {
			field := reflect.ValueOf(&models[i]).Elem().FieldByNameFunc(func(name string) bool {
				return strings.EqualFold(name, strings.ReplaceAll(key, "_", ""))
			})
			if _, err := time.Parse(`"2006-01-02"`, string(text)); err == nil {
				text = []byte(strings.TrimSuffix(string(text), `"`) + `T00:00:00Z"`)
			} else if strings.HasSuffix(key, "_as_int") && string(text) != "null" {
				text = []byte(`"Value` + string(text) + `"`)
			}
			require.NoError(t, json.Unmarshal(text, field.Addr().Interface()), key)
		}
	}
	_, err := db.NewCreateTable().Model((*T)(nil)).Exec(t.Context())
	require.NoError(t, err)
	_, err = db.NewInsert().Model(&models).Exec(t.Context())
	require.NoError(t, err)
}

func get(t *testing.T, api http.Handler, url string) []byte {
	t.Helper()
	w := httptest.NewRecorder()
	api.ServeHTTP(w, httptest.NewRequest(http.MethodGet, url, nil))
	require.Equal(t, http.StatusOK, w.Code, "%s: %s", url, w.Body)
	return w.Body.Bytes()
}

func query(t *testing.T, api http.Handler, url string) (r response) {
	t.Helper()
	require.NoError(t, json.Unmarshal(get(t, api, url), &r))
	return r
}

func (r response) column(name string) []any {
	values := make([]any, len(r.Results))
	for i, row := range r.Results {
		values[i] = row[name]
	}
	return values
}

func (c suiteCase) check(t *testing.T, got response) {
	t.Helper()
	want := c.Expect
	if want.Count != nil {
		assert.Len(t, got.Results, *want.Count)
	}
	if want.Total != nil {
		assert.Equal(t, want.Total, got.Total, "total")
	}
	if want.Offset != nil {
		assert.Equal(t, want.Offset, got.Offset, "offset")
	}
	for key, text := range want.Meta {
		assert.Equal(t, text, got.Meta[key], "meta %s", key)
	}
	for name, values := range want.Column {
		assert.Equal(t, values, got.column(name), name)
	}
	for name, values := range want.Set {
		assert.ElementsMatch(t, values, got.column(name), name)
	}
	for _, name := range want.Absent {
		assert.NotEmpty(t, got.Results)
		for _, v := range got.column(name) {
			assert.Contains(t, []any{nil, 0.0, "", "0001-01-01T00:00:00Z"}, v, name)
		}
	}
}

func TestRockstars(t *testing.T) {
	cases := readCases(t)
	var data map[string][]map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(readSuite(t, "data.json"), &data))
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := db.Open()
		plain := db.Bun
		load[Rockstar](t, plain, data["rockstars"])
		load[RockstarAlbum](t, plain, data["albums"])
		load[RockstarGenre](t, plain, data["genres"])
		load[Movie](t, plain, data["movies"])
		load[PagingTest](t, plain, data["paging"])
		load[TypeWithEnum](t, plain, data["enums"])
		api, err := newAPI(s)
		require.NoError(t, err)

		for _, c := range cases {
			t.Run(c.Name, func(t *testing.T) {
				if strings.HasPrefix(c.Name, "raw_sql_") && plain.Dialect().Name() != dialect.SQLite {
					t.Skip("the raw SQL cases are written for SQLite")
				}
				c.check(t, query(t, api, "/api/"+c.Endpoint+"?"+c.Query))
				c.check(t, query(t, api, "/json/reply/"+c.Endpoint+"?"+c.Query))
			})
		}
		t.Run("assertions_outside_the_case_format", func(t *testing.T) { checkTheRest(t, api) })
	})
}

func checkTheRest(t *testing.T, api http.Handler) {
	t.Helper()
	living := query(t, api, "/query/rockstars?DateDiedIsNotNull").column("dateDied")
	assert.NotEmpty(t, living)
	assert.NotContains(t, living, nil)
	assert.NotContains(t, string(get(t, api, "/query/rockstars?Include=FOO(1),%20Total")), "meta")

	average, err := strconv.ParseFloat(query(t, api, "/query/rockstars?Include=Avg(Age)&OrderBy=Id").Meta["Avg(Age)"], 64)
	require.NoError(t, err)
	assert.InDelta(t, 37.857, average, 0.001)

	assert.Equal(t, map[string]any{"id": 1.0, "firstName": "Jimi", "age": 27.0}, query(t, api, "/query/rockstars?Fields=id,firstname,age").Results[0])
	assert.Len(t, query(t, api, "/customrockstars?fields=firstname,age,rockstaralbumname").Results[0], 3)
	assert.Contains(t, query(t, api, "/api/QueryJoinedRockstarAlbumsCustomSelect").column("age"), 54.0)
	assert.Subset(t, query(t, api, "/api/QueryMultiJoinRockstar").column("rockstarGenreName"), []any{"Rock", "Grunge", "Alternative Rock", "Folk Rock"})

	for _, url := range []string{"/query/rockstar-references?Age=27", "/query/rockstar-references?Age=27&Fields=Id,FirstName,Age,Albums"} {
		albums := query(t, api, url).column("albums")
		for i, want := range []int{1, 0, 5} {
			assert.Len(t, albums[i], want, url)
		}
	}
	for url, header := range map[string]string{
		"/movies/search.csv?ratings=G,PG-13": "Id,ImdbId,Title,Rating,Score,Director,ReleaseDate,TagLine,Genres",
		"/query/rockstars.csv?Age=27":        "Id,FirstName,LastName,Age,DateOfBirth,DateDied,LivingStatus",
		"/customrockstars.csv":               "FirstName,LastName,Age,RockstarAlbumName,RockstarGenreName",
	} {
		first, _, _ := strings.Cut(string(get(t, api, url)), "\r\n")
		assert.Equal(t, header, first)
	}
}
