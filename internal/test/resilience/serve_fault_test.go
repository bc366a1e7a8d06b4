package resilience

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
)

func eachServer(t *testing.T, test func(t *testing.T, db *testdb.DB)) {
	for _, kind := range []string{testdb.Postgres, testdb.MySQL} {
		t.Run(kind, func(t *testing.T) {
			db := testdb.New(t, kind)
			shelve(db)
			test(t, db)
		})
	}
}

// startExport reads the first mebibyte of an export that has no end.
func startExport(t *testing.T, s *served, format string) io.ReadCloser {
	response, err := s.client.Get(s.url + "/endless." + format)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, response.StatusCode)
	require.NoError(t, second(io.CopyN(io.Discard, response.Body, 1<<20)))
	return response.Body
}

func TestServingWhileTheDatabaseIsGone(t *testing.T) {
	eachServer(t, func(t *testing.T, db *testdb.DB) {
		proxy := testserver.NewProxy(t, db.URL)
		s := serve(t, proxy.URL, "--write")
		for _, format := range []string{"csv", "jsonl"} {
			export := startExport(t, s, format)
			proxy.Cut()
			assert.ErrorIs(t, second(io.Copy(io.Discard, export)), io.ErrUnexpectedEOF, "a broken %s must not look whole", format)
			require.NoError(t, export.Close())
		}
		proxy.Refuse()
		for path, body := range map[string]string{"/item": "", "/item.csv": "", "/item/1": "", "/healthz": "", "/shelf": `{"id":20,"name":"x"}`} {
			status, answer, err := s.send(path, body)
			require.NoError(t, err)
			assert.Equal(t, http.StatusServiceUnavailable, status, path)
			assert.Contains(t, answer, "the database cannot be reached", path)
			assert.NotContains(t, answer, "127.0.0.1", path)
		}
		proxy.Restore()
		assert.Equal(t, http.StatusOK, s.status("/item"))
	})
}

func TestAClientThatLeavesOrStallsFreesItsStatement(t *testing.T) {
	eachServer(t, func(t *testing.T, db *testdb.DB) {
		awaitRunning := func(want int, why string) {
			require.Eventually(t, func() bool { return running(t, db, "SELECT%endless%") == want }, patience/3, tick, why)
		}
		s := serve(t, db.URL, "--timeout=10m")
		ctx, leave := context.WithCancel(t.Context())
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.url+"/endless?take=0&include=max(a),max(b),max(c)", nil)
		require.NoError(t, err)
		left := make(chan error)
		go func() { left <- second(s.client.Do(request)) }() //nolint:bodyclose // there is no response
		awaitRunning(1, "the aggregate starts")
		leave()
		require.ErrorIs(t, <-left, context.Canceled)
		awaitRunning(0, "the client left before the first byte")

		export := startExport(t, s, "csv")
		awaitRunning(1, "the export is under way")
		require.NoError(t, export.Close())
		awaitRunning(0, "the client left an export")

		s = serve(t, db.URL, "--timeout=2s")
		export = startExport(t, s, "jsonl")
		defer export.Close()
		awaitRunning(0, "the client stopped reading")
		assert.Error(t, second(io.Copy(io.Discard, export)))
		assert.Less(t, s.mebibytes(t, "VmHWM"), 100, "rows do not pile up for a slow client")
	})
}

func batch(size int) string {
	items := make([]string, size)
	for i := range items {
		items[i] = fmt.Sprintf(`{"id":%d,"shelfId":1,"name":"new"}`, 2000+i)
	}
	return "[" + strings.Join(items, ",") + "]"
}

func TestTheServerIsKilledDuringABatch(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		shelve(db)
		// The last row's trigger is slow, so the kill comes when the others have been written.
		var sleepers string
		inLastRow := func() bool {
			var n int
			return assert.NoError(t, db.Bun.QueryRow(sleepers).Scan(&n)) && n > 0
		}
		switch db.Kind {
		case testdb.Postgres:
			db.Exec("CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(600); RETURN NEW; END'",
				"CREATE TRIGGER slow BEFORE INSERT ON item FOR EACH ROW WHEN (NEW.id = 3499) EXECUTE FUNCTION slow()")
			sleepers = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"
		case testdb.MySQL:
			db.Exec("CREATE TRIGGER slow BEFORE INSERT ON item FOR EACH ROW IF NEW.id = 3499 THEN DO SLEEP(600); END IF")
			sleepers = "SELECT count(*) FROM information_schema.processlist WHERE db = DATABASE() AND state = 'User sleep'"
		case testdb.SQLite:
			// The filler spills from SQLite's page cache into the log, where it can be seen.
			db.Exec("CREATE TABLE filler (id integer PRIMARY KEY, data blob)",
				"CREATE TRIGGER slow BEFORE INSERT ON item WHEN NEW.id = 3499 BEGIN "+
					"INSERT INTO filler VALUES (1, zeroblob(8000000)); SELECT max(a || b || c) FROM endless; END")
			inLastRow = func() bool { return logSize(db) > 4<<20 }
		default:
			t.Skip("there is no slow trigger for this database")
		}
		s, failed := serve(t, db.URL, "--write", "--timeout=10m"), make(chan error, 1)
		go func() {
			_, answer, err := s.send("/item", batch(1500))
			assert.Empty(t, answer)
			failed <- err
		}()
		require.Eventually(t, inLastRow, patience, 4*tick)
		require.NoError(t, s.Process.Kill())
		require.Error(t, <-failed)
		_, answer, err := serve(t, db.URL).send("/item?take=0&include=total", "")
		require.NoError(t, err)
		assert.Contains(t, answer, `"total":1000,`)
	})
}

func logSize(db *testdb.DB) int64 {
	path, _, _ := strings.Cut(strings.TrimPrefix(db.URL, "sqlite:"), "?")
	info, err := os.Stat(path + "-wal")
	if err != nil {
		return 0
	}
	return info.Size()
}
