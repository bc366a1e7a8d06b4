package resilience

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// shelveLarge adds large values to what shelve makes. Poster 1 has 1 MiB of text, and poster 2 has 1 MiB that is six times
// as long in JSON. Poster 4 has about as much as a request can write. The 1,000 photos are all of poster 1, and have 200 kB
// each. A view repeats them to 200 GB.
func shelveLarge(t *testing.T, db *testdb.DB) {
	shelve(db)
	text, blob := "text", "blob"
	switch db.Kind {
	case testdb.Postgres:
		blob = "bytea"
	case testdb.MySQL:
		text, blob = "longtext", "longblob"
	}
	db.Exec(
		fmt.Sprintf("CREATE TABLE poster (id int PRIMARY KEY, stars integer, words %s, picture %s)", text, blob),
		fmt.Sprintf("CREATE TABLE photo (id int PRIMARY KEY, poster_id integer, picture %s, FOREIGN KEY (poster_id) REFERENCES poster (id))", blob),
		"CREATE TABLE sticker (poster_id integer, item_id integer, PRIMARY KEY (poster_id, item_id), "+
			"FOREIGN KEY (poster_id) REFERENCES poster (id), FOREIGN KEY (item_id) REFERENCES item (id))",
	)
	_, err := db.Bun.ExecContext(t.Context(), "INSERT INTO poster VALUES (1, 0, ?, NULL), (2, 0, ?, NULL), (3, 0, '', ?), (4, 0, ?, NULL)",
		strings.Repeat("x", 1<<20), strings.Repeat("<", 1<<20), bytes.Repeat([]byte{0xff}, 200_000), strings.Repeat("x", 10_000_000))
	require.NoError(t, err)
	db.Exec(
		"INSERT INTO photo SELECT item.id, 1, poster.picture FROM item, poster WHERE poster.id = 3",
		"INSERT INTO sticker SELECT 2, id FROM item",
		"CREATE VIEW endless_photo AS SELECT photo.picture FROM photo, item",
	)
}

// largeRequest is within every limit but that on memory.
type largeRequest struct{ method, path, body string }

func largeRequests() []largeRequest {
	thousand := func(item string) string { return "[" + strings.Repeat(item+",", 999) + item + "]" }
	var maxima, tops, photos []string
	for i := range 32 {
		maxima = append(maxima, fmt.Sprintf("max(words)+as+m%d", i))
		tops = append(tops, fmt.Sprintf("top(words)+as+t%d", i))
	}
	for id := 1; id <= 1000; id++ {
		photos = append(photos, fmt.Sprintf(`{"id":%d}`, id))
	}
	return []largeRequest{
		{"GET", "/photo", ""},
		{"GET", "/photo?take=300", ""}, // the rows fit, but not with their base64
		{"GET", "/endless_photo", ""},
		{"GET", "/photo?fields=distinct+id,picture", ""},
		{"GET", "/photo?fields=id&include=poster", ""},
		{"GET", "/photo?fields=id,poster.words", ""},
		{"GET", "/poster?include=photos", ""},
		{"GET", "/poster.csv?include=photos", ""},
		{"GET", "/item?include=posters", ""},
		{"GET", "/shelf?include=items.posters", ""},
		{"GET", "/poster?id=4&take=0&include=" + strings.Join(maxima, ","), ""},
		{"GET", "/poster?id=2&include=" + strings.Join(tops, ","), ""},
		{"PATCH", "/poster", thousand(`{"id":1,"stars":5}`)},
		{"PUT", "/poster?words=" + strings.Repeat("<", 60_000), thousand(`{"id":3,"stars":5}`)},
		{"DELETE", "/photo", "[" + strings.Join(photos, ",") + "]"},
		{"DELETE", "/photo?ids=" + strings.Repeat("1,", 9999) + "1", thousand("{}")},
	}
}

func (s *served) refusesForMemory(t *testing.T, r largeRequest) {
	request, err := http.NewRequestWithContext(t.Context(), r.method, s.url+r.path, strings.NewReader(r.body))
	if !assert.NoError(t, err) {
		return
	}
	response, err := s.client.Do(request)
	if !assert.NoError(t, err, "%s %.60s", r.method, r.path) {
		return
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(io.LimitReader(response.Body, 1000))
	assert.NoError(t, err)
	assert.Equal(t, http.StatusBadRequest, response.StatusCode, "%s %.60s", r.method, r.path)
	assert.Contains(t, string(answer), "67108864 (MemoryBytes)", "%s %.60s", r.method, r.path)
}

// lineCounter counts the lines of an export, which is too long to keep.
type lineCounter struct{ lines int }

func (c *lineCounter) Write(p []byte) (int, error) {
	c.lines += bytes.Count(p, []byte("\n"))
	return len(p), nil
}

func (s *served) linesIn(t *testing.T, path string) int {
	response, err := s.client.Get(s.url + path)
	require.NoError(t, err)
	defer response.Body.Close()
	require.Equal(t, http.StatusOK, response.StatusCode, path)
	var counter lineCounter
	_, err = io.Copy(&counter, response.Body)
	require.NoError(t, err, path)
	return counter.lines
}

func TestLargeValuesUnderAMemoryCap(t *testing.T) {
	if build, ok := debug.ReadBuildInfo(); ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the program has no race detector, so this would only repeat a slow test")
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		shelveLarge(t, db)
		s := serve(t, db.URL, "--write")
		measure := func(name string, run func()) {
			start := time.Now()
			run()
			t.Logf("%-50.50s %5d ms, %3d MiB at most so far", name, time.Since(start).Milliseconds(), s.mebibytes(t, "VmHWM"))
		}
		measure("exports", func() {
			assert.Equal(t, 1000, s.linesIn(t, "/photo.jsonl"))
			assert.Equal(t, 1+400, s.linesIn(t, "/photo.csv?take=400&fields=id,picture,poster.id&include=poster"))
		})
		assert.Less(t, s.mebibytes(t, "VmHWM"), 150)

		for _, r := range largeRequests() {
			measure(r.method+" "+r.path, func() { s.refusesForMemory(t, r) })
		}
		assert.Less(t, s.mebibytes(t, "VmHWM"), memoryCap>>20/2)
		assert.Equal(t, 1000, s.linesIn(t, "/photo.jsonl?fields=id"), "the deletes were rolled back")
		assert.Equal(t, 4, s.linesIn(t, "/poster.jsonl?fields=id&stars=0"), "the updates were rolled back")

		// Eight would hold 512 MiB, which with the runtime and the garbage can pass the cap.
		for _, path := range []string{"/photo", "/photo?fields=id&include=poster", "/photo?take=300"} {
			measure("six at once: "+path, func() {
				var clients sync.WaitGroup
				for range 6 {
					clients.Go(func() { s.refusesForMemory(t, largeRequest{method: "GET", path: path}) })
				}
				clients.Wait()
			})
		}
		assert.Equal(t, 1, s.linesIn(t, "/photo.jsonl?take=1"))
	})
}
