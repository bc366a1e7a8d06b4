package autoquery_test

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Reading struct {
	Label string
	ID    int64 `bun:",pk"`
	Level int64
}

// download speaks a version of HTTP itself, since Go's client has no HTTP/1.0.
func download(t *testing.T, server *httptest.Server, version, path string) ([]byte, error) {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", server.Listener.Addr().String())
	require.NoError(t, err)
	defer conn.Close()
	if server.TLS != nil {
		config := server.Client().Transport.(*http.Transport).TLSClientConfig.Clone()
		config.ServerName = "127.0.0.1"
		conn = tls.Client(conn, config)
	}
	_, err = fmt.Fprintf(conn, "GET %s HTTP/%s\r\nHost: localhost\r\n\r\n", path, version)
	require.NoError(t, err)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	require.Equal(t, http.StatusOK, response.StatusCode)
	return io.ReadAll(response.Body)
}

// rowsIn counts the rows of an export as a program would read them.
func rowsIn(format string, export []byte) (int, error) {
	if format == "csv" {
		records, err := csv.NewReader(bytes.NewReader(export)).ReadAll()
		return len(records) - 1, err
	}
	rows := 0
	for line := range bytes.Lines(export) {
		if !json.Valid(line) {
			return 0, errors.New("a line is not JSON")
		}
		rows++
	}
	return rows, nil
}

func TestAFailedExportDoesNotLookWhole(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE readings (id BIGINT PRIMARY KEY, label VARCHAR(4000), level VARCHAR(10))")
		readings := make([]Reading, 200)
		for i := range readings {
			readings[i] = Reading{ID: int64(i + 1), Label: strings.Repeat("a,b", 1000)}
		}
		db.Seed(&readings)
		db.Exec("UPDATE readings SET level = 'no number' WHERE id = 200")
		api := autoquery.New(db.Session(), quiet)
		require.NoError(t, autoquery.Expose[Reading](api, "/readings"))
		plain, secure := httptest.NewServer(api), httptest.NewTLSServer(api)
		defer plain.Close()
		defer secure.Close()
		// This middleware hides the connection and swallows the panic, so only the body can tell.
		wrapped := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			defer func() { _ = recover() }()
			api.ServeHTTP(struct{ http.ResponseWriter }{w}, r)
		}))
		defer wrapped.Close()

		for _, format := range []string{"csv", "jsonl"} {
			path := "/readings." + format + "?orderBy=id"
			for _, version := range []string{"1.0", "1.1"} {
				for _, server := range []*httptest.Server{plain, secure} {
					_, err := download(t, server, version, path)
					require.Error(t, err, "%s over HTTP/%s", format, version)

					whole, err := download(t, server, version, path+"&idBelow=200")
					require.NoError(t, err)
					rows, err := rowsIn(format, whole)
					require.NoError(t, err)
					assert.Equal(t, 199, rows)
				}
				cut, err := download(t, wrapped, version, path)
				require.NoError(t, err)
				assert.True(t, bytes.HasSuffix(cut, []byte("is not complete")))
				_, err = rowsIn(format, cut)
				require.Error(t, err)
				_, err = rowsIn(format, cut[:bytes.LastIndex(cut, []byte("\r\n"))])
				require.Error(t, err, "a process that dies between two parts leaves no whole file either")
			}
		}
	})
}
