package autoquery_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestAForeignKeyDoesNotLeadAroundAHook(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE buyer (id INT PRIMARY KEY, name VARCHAR(20))",
			"CREATE TABLE bill (id INT PRIMARY KEY, buyer_id INT, FOREIGN KEY (buyer_id) REFERENCES buyer (id))",
			"INSERT INTO buyer VALUES (1, 'x')", "INSERT INTO bill VALUES (1, 1), (2, 1), (3, 1)")
		api := autoquery.New(db.Session())
		narrow := autoquery.Hook(func(_ *autoquery.Request, q fluent.Query[fluent.Row]) (fluent.Query[fluent.Row], error) {
			return q.WhereOp("id", "<", 3), nil
		})
		require.NoError(t, autoquery.ExposeTable(t.Context(), api, "buyer", "/buyer"))
		require.NoError(t, autoquery.ExposeTable(t.Context(), api, "bill", "/bill", narrow))
		for _, c := range []struct {
			url, text string
			status    int
		}{
			{"/buyer?include=bills", "bills", http.StatusBadRequest},
			{"/bill?include=buyer&take=1", `take=1&cursor=`, http.StatusOK},
			{"/bill?orderBy=buyr.nam", `did you mean \"buyer.name\"`, http.StatusBadRequest},
		} {
			response := httptest.NewRecorder()
			api.ServeHTTP(response, httptest.NewRequestWithContext(t.Context(), http.MethodGet, c.url, nil))
			require.Equal(t, c.status, response.Code, response.Body)
			require.Contains(t, response.Body.String(), c.text)
		}
	})
}
