package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// TestMain lets a test start this binary as the program itself.
func TestMain(m *testing.M) {
	if os.Getenv("MUSICSTORE_RUN_MAIN") != "" {
		main()
		return
	}
	m.Run()
}

// readTour returns all that the program prints at start-up.
func readTour(out io.Reader) string {
	var printed strings.Builder
	for lines := bufio.NewScanner(out); !strings.Contains(printed.String(), "curl ") && lines.Scan(); {
		printed.WriteString(lines.Text() + "\n")
	}
	return printed.String()
}

func start(t *testing.T, db string) (printed string, stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	reader, writer := io.Pipe()
	done := make(chan error, 1)
	go func() {
		done <- run(ctx, db, "127.0.0.1:0", writer)
		writer.Close()
	}()
	printed = readTour(reader)
	if !strings.Contains(printed, "curl ") {
		require.NoError(t, <-done)
	}
	return printed, func() {
		cancel()
		require.NoError(t, <-done)
	}
}

var printedURL = regexp.MustCompile(`(http://\S+)(?: -d (\S+))?`)

func fetchAll(t *testing.T, printed string) {
	found := printedURL.FindAllStringSubmatch(printed, -1)
	require.Len(t, found, strings.Count(tour, "%[1]s"), printed)
	for _, match := range found {
		url, form, method := match[1], match[2], http.MethodGet
		if form != "" {
			method = http.MethodPost
		}
		request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(form))
		require.NoError(t, err)
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		require.Less(t, response.StatusCode, 300, "%s: %s", url, body)
		require.Greater(t, len(body), 50, url)

		var page struct {
			Results []any
			Meta    map[string]string
		}
		if json.Unmarshal(body, &page) == nil && page.Results != nil {
			require.Positive(t, len(page.Results)+len(page.Meta), "%s finds nothing", url)
		}
	}
}

func TestRunsTwiceBesideOtherTables(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("bun has no CREATE TABLE IF NOT EXISTS for SQL Server")
		}
		db.Exec("CREATE TABLE track (id int)", "INSERT INTO track VALUES (7)")
		for range 2 {
			printed, stop := start(t, db.URL)
			require.Contains(t, printed, "9:22  Revolving Door, from Lobby Hours")
			fetchAll(t, printed)
			stop()
		}
		for table, want := range map[string]int64{"track": 1, "musicstore_track": 251, "musicstore_playlist": 5 + 2} {
			count, err := db.Bun.NewSelect().Table(table).Count(t.Context())
			require.NoError(t, err)
			require.EqualValues(t, want, count, table)
		}
	})
}

func TestStopsOnInterrupt(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent an interrupt")
	}
	program := exec.CommandContext(t.Context(), os.Args[0], "-addr", "127.0.0.1:0")
	program.Env = append(os.Environ(), "MUSICSTORE_RUN_MAIN=1")
	program.Stderr = os.Stderr
	out, err := program.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, program.Start())
	fetchAll(t, readTour(out))
	require.NoError(t, program.Process.Signal(os.Interrupt))
	require.NoError(t, program.Wait())
}
