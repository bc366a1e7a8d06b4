package autoquery_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestALongMatchIsAnsweredOrTimesOut(t *testing.T) {
	type Scroll struct {
		ID   int64 `bun:",pk"`
		Name string
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		long := map[string]string{testdb.MySQL: "longtext", testdb.SQLServer: "nvarchar(max)", testdb.SQLite: "text", testdb.Postgres: "text"}
		db.Exec("CREATE TABLE scrolls (id bigint PRIMARY KEY, name " + long[db.Kind] + ")")
		db.Seed(&Scroll{ID: 1, Name: strings.Repeat("a", 1<<20)})
		api := autoquery.New(db.Session(), quiet, autoquery.Limit(autoquery.Limits{Timeout: time.Second}))
		require.NoError(t, autoquery.Expose[Scroll](api, "/scrolls"))

		start := time.Now()
		response := httptest.NewRecorder()
		api.ServeHTTP(response, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/scrolls?nameContains="+strings.Repeat("a", 999)+"b", nil))
		t.Log(response.Code, time.Since(start))
		assert.Less(t, time.Since(start), 10*time.Second)
		if response.Code != http.StatusGatewayTimeout {
			assert.Equal(t, http.StatusOK, response.Code)
			assert.Contains(t, response.Body.String(), `"results":[]`)
		}
	})
}
