package values

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// TestEachValueOfEachColumnTypeIsFoundPagedAndWrittenBack goes by what the API shows of a table with no struct.
func TestEachValueOfEachColumnTypeIsFoundPagedAndWrittenBack(t *testing.T) {
	t.Parallel()
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		t.Parallel()
		var columns []column
		switch db.Kind {
		case testdb.SQLite:
			columns = sqliteColumns()
		case testdb.Postgres:
			db.Exec(postgresTypes...)
			columns = postgresColumns()
		case testdb.MySQL:
			columns = mysqlColumns(db)
		default:
			t.Skip("no column types are listed for this database")
		}
		for i, c := range columns {
			c.create(t, db, tableName(i))
		}
		api, err := server.Handler(t.Context(), db.Session(), server.Config{Write: true, Logger: slog.New(slog.DiscardHandler)})
		require.NoError(t, err)
		for i, c := range columns {
			t.Run(c.sqlType, func(t *testing.T) {
				w := sweep{T: t, db: db, api: api, table: tableName(i), column: c}
				w.rows = w.all("")
				require.Len(t, w.rows, 2*len(c.values)+2)
				w.equalityFindsEachRow()
				w.pagesVisitEachRowOnce()
				w.writingBackChangesNothing()
				w.aCopyShowsTheSame()
			})
		}
	})
}

func tableName(i int) string { return "t" + strconv.Itoa(i) }

// create makes a table that has each value twice, and NULL too.
func (c column) create(t *testing.T, db *testdb.DB, table string) {
	t.Helper()
	var rows []string
	for i, v := range slices.Repeat(append(slices.Clip(c.values), "NULL"), 2) {
		rows = append(rows, fmt.Sprintf("(%d, %s)", i+1, v))
	}
	conn, err := db.Bun.DB.Conn(t.Context())
	require.NoError(t, err)
	defer conn.Close()
	statements := []string{
		createTable(db, table, c.sqlType),
		"INSERT INTO " + table + " VALUES " + strings.Join(rows, ", "),
	}
	if db.Kind == testdb.MySQL { // as an older server let them be stored
		statements = []string{statements[0], "SET @mode = @@sql_mode, sql_mode = ''", statements[1], "SET sql_mode = @mode"}
	}
	for _, statement := range statements {
		_, err := conn.ExecContext(t.Context(), statement)
		require.NoError(t, err, "%.200s", statement)
	}
}

type shownRow struct {
	ID int             `json:"id"`
	V  json.RawMessage `json:"v"`
}

type sweep struct {
	*testing.T
	db     *testdb.DB
	api    http.Handler
	table  string
	column column
	rows   []shownRow
}

func (w sweep) do(method, path, body string) *httptest.ResponseRecorder {
	request := httptest.NewRequestWithContext(w.Context(), method, "http://localhost"+path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	response := httptest.NewRecorder()
	w.api.ServeHTTP(response, request)
	return response
}

// all returns the rows of every page of a query.
func (w sweep) all(query string) (rows []shownRow) {
	w.Helper()
	for path := "/" + w.table + "?" + query; path != ""; {
		response := w.do(http.MethodGet, path, "")
		var page struct {
			Results []shownRow `json:"results"`
			Next    string     `json:"next"`
		}
		if !assert.Equal(w, http.StatusOK, response.Code, "%.100s: %.300s", path, response.Body) {
			return rows
		}
		require.NoError(w, json.Unmarshal(response.Body.Bytes(), &page))
		rows = append(rows, page.Results...)
		require.Less(w, len(rows), 200, "the pages of %s do not end", query)
		path = page.Next
	}
	return rows
}

func ids(rows []shownRow) []int {
	all := make([]int, len(rows))
	for i, row := range rows {
		all[i] = row.ID
	}
	return all
}

// valueOf returns the SQL that a row of the first half was made with.
func (w sweep) valueOf(row shownRow) string { return w.column.values[row.ID-1] }

func (w sweep) equalityFindsEachRow() {
	for _, row := range w.rows[:len(w.rows)/2-1] {
		text := string(row.V)
		isDocument := strings.HasPrefix(w.column.sqlType, "json") && slices.Contains(documents, w.valueOf(row))
		if !isDocument {
			_ = json.Unmarshal(row.V, &text) // anything but a string stays as it is shown
		}
		quoted := `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		queries := []string{"vIn=" + url.QueryEscape(quoted)}
		if text != "" { // alone, that asks for NULL
			queries = append(queries, "v="+url.QueryEscape(text))
		}
		for _, query := range queries {
			found := ids(w.all(query))
			assert.Contains(w, found, row.ID, "%.100s", query)
			assert.NotContains(w, found, len(w.rows), "%.100s finds NULL", query)
		}
	}
}

func (w sweep) pagesVisitEachRowOnce() {
	for _, order := range []string{"orderBy=v", "orderBy=-v"} {
		paged := ids(w.all(order + "&take=1"))
		assert.ElementsMatch(w, ids(w.rows), paged, order)
		assert.Equal(w, ids(w.all(order)), paged, order)
	}
	assert.Equal(w, w.all("fields=DISTINCT+v"), w.all("fields=DISTINCT+v&take=1"), "distinct")
}

func (w sweep) writingBackChangesNothing() {
	before := storedIn(w, w.db, w.table)
	body, err := json.Marshal(w.rows)
	require.NoError(w, err)
	for _, method := range []string{http.MethodPut, http.MethodPatch} {
		response := w.do(method, "/"+w.table, string(body))
		assert.Equal(w, http.StatusOK, response.Code, "%s: %.300s", method, response.Body)
		assert.Equal(w, before, storedIn(w, w.db, w.table), method)
	}
}

// aCopyShowsTheSame posts each value as a new row. Only one that is not of its column's type may be refused.
func (w sweep) aCopyShowsTheSame() {
	for _, row := range w.rows[:len(w.column.values)] {
		response := w.do(http.MethodPost, "/"+w.table, fmt.Sprintf(`{"id":%d,"v":%s}`, 1000+row.ID, row.V))
		if response.Code == http.StatusBadRequest && w.isOutsideItsType(w.valueOf(row)) {
			continue
		}
		var created struct {
			Result shownRow `json:"result"`
		}
		if assert.Equal(w, http.StatusCreated, response.Code, "%.100s: %.300s", row.V, response.Body) {
			require.NoError(w, json.Unmarshal(response.Body.Bytes(), &created))
			assert.Equal(w, inUTC(row.V), inUTC(created.Result.V), "a copy")
		}
	}
}

// inUTC returns a shown value. A time is stored as its instant, and loses its zone.
func inUTC(shown json.RawMessage) string {
	text := string(shown)
	_ = json.Unmarshal(shown, &text) // anything but a string stays as it is shown
	if t, err := time.Parse(time.RFC3339, text); err == nil {
		return t.UTC().String()
	}
	return text
}

func (w sweep) isOutsideItsType(sql string) bool {
	if w.db.Kind == testdb.SQLite {
		return slices.Contains(anything, sql) || slices.Contains(noTimes, sql)
	}
	return w.db.Kind == testdb.MySQL && strings.Contains(sql, "-00") // a date that a strict server takes no more
}
