package server_test

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/server"
)

// running is a server on a free loopback port.
type running struct {
	url  string
	log  *lockedBuffer
	stop func() error
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func start(t testing.TB, database string, config server.Config) *running {
	t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	ready, done := make(chan string, 1), make(chan error, 1)
	s := &running{log: new(lockedBuffer), stop: sync.OnceValue(func() error { cancel(); return <-done })}
	config.Addr = "127.0.0.1:0"
	config.Ready = func(url string) { ready <- url }
	config.Logger = slog.New(slog.NewTextHandler(s.log, nil))
	go func() { done <- server.Serve(ctx, database, config) }()
	select {
	case s.url = <-ready:
	case err := <-done:
		require.FailNow(t, "the server did not start", "%v", err)
	}
	t.Cleanup(func() {
		http.DefaultClient.CloseIdleConnections()
		require.NoError(t, s.stop())
		for line := range strings.Lines(s.log.String()) {
			if t.Failed() && strings.Contains(line, "level=ERROR") {
				t.Log(line)
			}
		}
	})
	return s
}

type response struct {
	status int
	header http.Header
	body   string
}

// do sends a request. The headers are pairs of a name and a value.
func (s *running) do(t testing.TB, method, path, body string, headers ...string) response {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, s.url+strings.ReplaceAll(path, " ", "%20"), strings.NewReader(body))
	require.NoError(t, err)
	if body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	got, err := http.DefaultClient.Do(request)
	require.NoError(t, err, path)
	defer got.Body.Close()
	text, err := io.ReadAll(got.Body)
	require.NoError(t, err, path)
	return response{got.StatusCode, got.Header, string(text)}
}

type row = map[string]json.RawMessage

type page struct {
	Total   int
	Results []row
	Meta    map[string]string
	Next    string
}

// get returns an empty page for a failed request, so that a test can go on and list every failure.
func (s *running) get(t testing.TB, path string) (p page) {
	t.Helper()
	if got := s.do(t, http.MethodGet, path, ""); got.status != http.StatusOK {
		t.Errorf("%s: %d %s", path, got.status, got.body)
	} else {
		assert.NoError(t, json.Unmarshal([]byte(got.body), &p), path)
	}
	return p
}

// all follows the links to the last page.
func (s *running) all(t testing.TB, path string) (rows []row) {
	t.Helper()
	for pages := 0; path != "" && pages < 50; pages++ {
		p := s.get(t, path)
		rows = append(rows, p.Results...)
		path = p.Next
	}
	return rows
}

// column returns one key's JSON from each row, with commas between.
func column(rows []row, key string) string {
	values := make([]string, len(rows))
	for i, r := range rows {
		values[i] = string(r[key])
	}
	return strings.Join(values, ",")
}

// plain returns a JSON value as an argument spells it.
func plain(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) != nil {
		return string(value)
	}
	return text
}
