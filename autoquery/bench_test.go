package autoquery_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func BenchmarkThousandTables(b *testing.B) {
	db := testdb.New(b, testdb.SQLite)
	for i := range 1000 {
		db.Exec(fmt.Sprintf("CREATE TABLE t%d (id INTEGER PRIMARY KEY, name TEXT, price DECIMAL, at DATETIME, parent_id INT REFERENCES t%d)", i, i/2))
	}
	s := db.Session()
	expose := func() *autoquery.API {
		api := autoquery.New(s)
		require.NoError(b, autoquery.ExposeDatabase(b.Context(), api, autoquery.Writable(anyone), autoquery.Hide("price")))
		return api
	}
	expose() // the session keeps the catalog
	b.Run("expose", func(b *testing.B) {
		for b.Loop() {
			expose()
		}
	})
	b.Run("expose and describe", func(b *testing.B) {
		for b.Loop() {
			expose().ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/api", nil))
		}
	})
}
