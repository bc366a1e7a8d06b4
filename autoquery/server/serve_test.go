package server_test

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestAMissingFileIsNotCreated(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "missing.db")
	for _, database := range []string{path, "sqlite:" + path, "sqlite://" + path + "?mode=rwc", "file:" + path} {
		for _, write := range []bool{false, true} {
			assert.ErrorContains(t, server.Serve(t.Context(), database, server.Config{Addr: "127.0.0.1:0", Write: write}), "does not exist")
		}
	}
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Empty(t, entries)

	require.NoError(t, os.WriteFile(path, []byte(strings.Repeat("text ", 100)), 0o600))
	assert.ErrorContains(t, server.Serve(t.Context(), path, server.Config{Addr: "127.0.0.1:0"}), "not a database")
}

func TestTheFileIsLeftAsItWas(t *testing.T) {
	for _, mode := range []string{"DELETE", "WAL"} {
		made, path := filepath.Join(t.TempDir(), "made.db"), filepath.Join(t.TempDir(), "100% #1 a=b.db")
		maker, err := session.Open(t.Context(), "sqlite:"+made+"?_pragma=journal_mode("+mode+")")
		require.NoError(t, err)
		_, err = maker.DB().ExecContext(t.Context(), "CREATE TABLE note (id INTEGER PRIMARY KEY)")
		require.NoError(t, err)
		require.NoError(t, maker.Close())
		require.NoError(t, os.Rename(made, path))
		contents := func() []byte {
			b, err := os.ReadFile(path)
			require.NoError(t, err)
			return b
		}
		before := contents()

		s := start(t, path, server.Config{})
		assert.Empty(t, s.all(t, "/note"))
		require.NoError(t, s.stop())
		assert.Equal(t, before, contents(), mode)

		s = start(t, path, server.Config{Write: true})
		assert.Equal(t, http.StatusCreated, s.do(t, "POST", "/note", "{}").status)
		require.NoError(t, s.stop())
		assert.NotEqual(t, before, contents())
		assert.Equal(t, before[18:20], contents()[18:20], "the header's journal mode")
	}
}

func TestHealthAndLog(t *testing.T) {
	s, log := notes(t).Open(), new(lockedBuffer)
	h, err := server.Handler(t.Context(), s, server.Config{Logger: slog.New(slog.NewTextHandler(log, nil))})
	require.NoError(t, err)
	status := func(path string) int {
		w := httptest.NewRecorder()
		h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "http://localhost"+path, nil))
		return w.Code
	}
	assert.Equal(t, http.StatusOK, status("/healthz"))
	assert.Equal(t, http.StatusBadRequest, status("/note?bdy=private"))
	assert.Contains(t, log.String(), "method=GET path=/note status=400")
	assert.NotContains(t, log.String(), "private")
	require.NoError(t, s.Close())
	assert.Equal(t, http.StatusServiceUnavailable, status("/healthz"))
}

// An export that is read for longer than the timeout is not cut, and a stop waits for it.
func TestALongExportEndsWhole(t *testing.T) {
	const rows, timeout = 400, time.Second
	db := testdb.New(t, testdb.SQLite)
	db.Exec(fmt.Sprintf(`CREATE VIEW wide AS WITH RECURSIVE n (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < %d)
		SELECT id, printf('%%.100000c', 'x') AS filler FROM n`, rows))
	s := start(t, db.URL, server.Config{Limits: autoquery.Limits{Take: 10, Timeout: timeout}})
	got, err := http.Get(s.url + "/wide.jsonl")
	require.NoError(t, err)
	defer got.Body.Close()
	stopped := make(chan error)
	go func() { stopped <- s.stop() }()
	reader := bufio.NewReader(got.Body)
	for i := range rows {
		_, err := reader.ReadString('\n')
		require.NoError(t, err, "row %d", i)
		if i < rows/2 {
			time.Sleep(3 * timeout / rows)
		}
	}
	_, err = reader.ReadByte()
	require.ErrorIs(t, err, io.EOF)
	require.NoError(t, <-stopped)
}

// Net/http closes a stalled client's connection itself, and to HTTP/1.0 a plain close is the end of the body.
func TestAnExportThatIsCutOffResetsAnHTTP10Connection(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Exec(`CREATE VIEW wide AS WITH RECURSIVE n (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 2000)
		SELECT id, printf('%.100000c', 'x') AS filler FROM n`)
	s := start(t, db.URL, server.Config{Limits: autoquery.Limits{Timeout: time.Second}})
	ask := func(path string) net.Conn {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.url, "http://"))
		require.NoError(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		_, err = fmt.Fprintf(conn, "GET %s HTTP/1.0\r\nHost: localhost\r\n\r\n", path)
		require.NoError(t, err)
		return conn
	}
	size, err := io.Copy(io.Discard, ask("/wide.csv?take=20"))
	require.NoError(t, err)
	require.Greater(t, size, int64(2_000_000))

	stalled := ask("/wide.csv")
	require.Eventually(t, func() bool { return strings.Contains(s.log.String(), "request aborted") }, 30*time.Second, 20*time.Millisecond)
	_, err = io.Copy(io.Discard, stalled)
	require.Error(t, err)
}
