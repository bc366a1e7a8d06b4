package resilience

import (
	"encoding/json"
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// getUnless is a GET with If-None-Match, unless the tag is empty. Its Host is a load balancer's, the same for each process.
func (s *served) getUnless(t *testing.T, path, tag string) (status int, newTag string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.url+path, http.NoBody)
	require.NoError(t, err)
	request.Host = "localhost"
	if tag != "" {
		request.Header.Set("If-None-Match", tag)
	}
	response, err := s.client.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	require.NoError(t, second(io.Copy(io.Discard, response.Body)))
	return response.StatusCode, response.Header.Get("ETag")
}

// walk follows a query's links to its end, and asks the processes in turn.
func walk(t *testing.T, path string, processes ...*served) (ids []int) {
	t.Helper()
	for i := 0; path != ""; i++ {
		status, answer, err := processes[i%len(processes)].send(path, "")
		require.NoError(t, err)
		require.Equal(t, http.StatusOK, status, answer)
		var page struct {
			Results []struct{ ID int }
			Next    string
		}
		require.NoError(t, json.Unmarshal([]byte(answer), &page))
		for _, row := range page.Results {
			ids = append(ids, row.ID)
		}
		path = page.Next
		if path != "" {
			require.Contains(t, path, "cursor=")
		}
	}
	return ids
}

func TestTwoServersTakeEachOthersCursorsAndETags(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		shelve(db)
		one := serve(t, db.URL, "--write")
		other := serve(t, db.URL, "--write")

		for _, order := range []string{"id", "-price,name", "shelf.name,-price"} {
			whole := walk(t, "/item?orderBy="+order, one)
			require.Len(t, whole, 1000)
			assert.Equal(t, whole, walk(t, "/item?take=70&orderBy="+order, one, other), order)
		}

		const changing = "/shelf?take=3&orderBy=-id"
		tags := map[string]string{}
		for _, path := range []string{changing, "/item/7", "/item?take=5&include=shelf,total", "/item.csv", "/openapi.json"} {
			status, tag := one.getUnless(t, path, "")
			require.Equal(t, http.StatusOK, status, path)
			require.NotEmpty(t, tag, path)
			assert.Equal(t, results(http.StatusNotModified, tag), results(other.getUnless(t, path, tag)), path)
			tags[path] = tag
		}

		status, answer, err := one.send("/shelf", `{"id": 10, "name": "k"}`)
		require.NoError(t, err)
		require.Equal(t, http.StatusCreated, status, answer)
		status, tag := other.getUnless(t, changing, tags[changing])
		assert.Equal(t, http.StatusOK, status, "a write through one ends the tag on the other")
		assert.Equal(t, results(http.StatusNotModified, tag), results(one.getUnless(t, changing, tag)))
	})
}
