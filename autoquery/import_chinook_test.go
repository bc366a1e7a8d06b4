package autoquery_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/chinook"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestChinookSurvivesAnExportAndAnImport(t *testing.T) {
	parentsFirst := []string{
		"genre", "media_type", "artist", "album", "track", "employee", "customer", "invoice", "invoice_line", "playlist", "playlist_track",
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		chinook.Load(t, db.Bun)
		api := autoquery.New(db.Session(), quiet, autoquery.Writable(anyone), autoquery.Limit(autoquery.Limits{Export: 10_000}))
		require.NoError(t, autoquery.ExposeDatabase(t.Context(), api))
		c := caller{t: t, handler: api}
		stored := func(table string) (rows []map[string]any) {
			require.NoError(t, db.Bun.NewRaw("SELECT * FROM "+table+" ORDER BY 1, 2").Scan(t.Context(), &rows))
			return rows
		}
		want, exports := map[string][]map[string]any{}, map[string]string{}
		for _, table := range parentsFirst {
			want[table], exports[table] = stored(table), c.get("/"+table+".csv").text()
			require.NotEmpty(t, want[table])
		}
		db.Exec("UPDATE employee SET reports_to = NULL")
		for _, table := range slices.Backward(parentsFirst) {
			db.Exec("DELETE FROM " + table)
		}
		for i, table := range parentsFirst {
			db.Log.Take()
			if i%2 == 0 {
				c.upload(201, "POST /"+table, "text/csv", exports[table])
			} else {
				c.upload(200, "PUT /"+table, "text/csv", exports[table])
			}
			require.Less(t, len(db.Log.Take()), 20+len(want[table])/20, "the rows of %s share statements", table)
			require.Equal(t, want[table], stored(table), table)
		}
	})
}
