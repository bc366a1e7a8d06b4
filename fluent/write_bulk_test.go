package fluent_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type bulkLabel struct {
	ID            int64 `bun:",pk"`
	Plain, Filled *string
}

func TestNilPointersInALargeInsertTakeTheTablesDefaults(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	db.Exec("CREATE TABLE bulk_labels (id bigint PRIMARY KEY, plain text, filled text DEFAULT 'by the table')")
	var rows []*bulkLabel
	for id := range int64(40) {
		rows = append(rows, &bulkLabel{ID: id})
		if id%2 == 0 {
			rows[id].Plain, rows[id].Filled = new("given"), new("given")
		}
	}
	s := db.Session()
	require.NoError(t, fluent.Insert(t.Context(), s, rows...))
	stored, err := fluent.From[bulkLabel](s).OrderBy("id").Get(t.Context())
	require.NoError(t, err)
	require.Equal(t, bulkLabel{38, new("given"), new("given")}, stored[38])
	require.Equal(t, bulkLabel{39, nil, new("by the table")}, stored[39])
	require.Equal(t, stored[39], *rows[39])
}

func TestCacheHitsShareNoPointers(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*bulkLabel)(nil))
		db.Seed(&bulkLabel{ID: 1, Plain: new("stored")})
		q := fluent.From[bulkLabel](db.Session(session.WithCache(cache.Memory(1 << 20)))).Cached(time.Minute)
		for range 4 {
			rows, err := q.Get(t.Context())
			require.NoError(t, err)
			require.Equal(t, []bulkLabel{{ID: 1, Plain: new("stored")}}, rows)
			rows[0].ID, *rows[0].Plain = 2, "changed"
		}
		require.Len(t, db.Log.Take(), 1)
	})
}
