package httpmanual

import (
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// setUp builds the API that a section of a page describes. Check fails the test on an error.
type setUp func(t *testing.T, s *session.Session, check func(error)) http.Handler

// checkPage sends each section's requests to its API. It compares the responses on every database, and the SQL on PostgreSQL.
func checkPage(t *testing.T, page string, sections map[string]setUp) {
	t.Helper()
	exchanges, statements := shownExchanges(t, page), manual.ShownSQL(t, page)
	require.ElementsMatch(t, slices.Collect(maps.Keys(sections)), slices.Collect(maps.Keys(exchanges)), "the sections with requests")
	require.Subset(t, slices.Collect(maps.Keys(sections)), slices.Collect(maps.Keys(statements)), "the sections with SQL")
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("the pages' tables have no types for SQL Server")
		}
		for heading, build := range sections {
			t.Run(heading, func(t *testing.T) {
				seed(t, db)
				handler := build(t, db.Session(), func(err error) { require.NoError(t, err) })
				db.Log.Take()
				for _, exchange := range exchanges[heading] {
					checkExchange(t, handler, exchange)
				}
				if db.Kind == testdb.Postgres && statements[heading] != nil {
					manual.CheckSQL(t, page, heading, db.Log.Take())
				}
			})
		}
	})
}

func readPage(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile("../../../docs/" + page)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

var headingOrBlock = regexp.MustCompile("(?ms)^#+ ([^\n]+)|^```(\\w*)\n(.*?)^```")

// shownExchanges returns the http blocks under each heading that has some.
func shownExchanges(t *testing.T, page string) map[string][]string {
	t.Helper()
	exchanges := map[string][]string{}
	var heading string
	for _, match := range headingOrBlock.FindAllStringSubmatch(readPage(t, page), -1) {
		if match[1] != "" {
			heading = match[1]
		}
		if match[2] == "http" {
			exchanges[heading] = append(exchanges[heading], strings.TrimSpace(match[3]))
		}
	}
	return exchanges
}

// checkExchange takes a block whose last paragraph is a status and a body. There, … stands for any text, and an indented
// line continues the one before it.
func checkExchange(t *testing.T, handler http.Handler, exchange string) {
	t.Helper()
	request, shown, found := cutLast(exchange, "\n\n")
	require.True(t, found, "no response in\n%s", exchange)
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, parseRequest(t, request))

	got := strconv.Itoa(w.Code) + " " + strings.TrimSpace(strings.ReplaceAll(w.Body.String(), "\r\n", "\n"))
	pattern := regexp.QuoteMeta(strings.ReplaceAll(shown, "\n  ", ""))
	assert.Regexp(t, "^"+strings.ReplaceAll(pattern, "…", ".*")+"$", got, request)
}

func cutLast(text, separator string) (before, after string, found bool) {
	at := strings.LastIndex(text, separator)
	if at < 0 {
		return text, "", false
	}
	return text[:at], text[at+len(separator):], true
}

// parseRequest reads a method and a URL, then any headers. The body follows the URL, or else is a paragraph of its own.
func parseRequest(t *testing.T, request string) *http.Request {
	t.Helper()
	head, file, _ := strings.Cut(request, "\n\n")
	first, headers, _ := strings.Cut(head, "\n")
	method, rest, _ := strings.Cut(first, " ")
	url, body, _ := strings.Cut(rest, " ")
	r := httptest.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body+file))
	for line := range strings.Lines(headers) {
		name, value, _ := strings.Cut(line, ":")
		r.Header.Set(name, strings.TrimSpace(value))
	}
	return r
}
