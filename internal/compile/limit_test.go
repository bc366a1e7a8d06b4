package compile_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestPostgresKeepsThePlanOfAPage(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	if testdb.Pooled() {
		t.Skip("no statement stays prepared behind a pooler")
	}
	db.Create((*event)(nil))
	db.Exec("INSERT INTO event SELECT n, n, now(), n FROM generate_series(1, 20000) AS n", "ANALYZE event")
	s := db.Open(session.WithMaxConnections(1)) // pg_prepared_statements is of one connection
	events := fluent.From[event](s).OrderBy("ID")
	for n := range 20 {
		_, err := events.WhereOp("ID", ">", n).Take(20).Get(t.Context())
		require.NoError(t, err)
		_, err = events.WhereOp("ID", ">", n).Take(20).Page(t.Context(), "")
		require.NoError(t, err)
	}
	const query = `SELECT generic_plans FROM pg_prepared_statements WHERE statement LIKE 'SELECT "event".%'`
	reused, err := fluent.Raw[int64](s, query).Get(t.Context())
	require.NoError(t, err)
	require.Equal(t, []int64{15, 15}, reused, "the server plans the first five calls of any statement")
}

func TestEveryTakeIsServedByAFewStatements(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		events, statements := fluent.From[event](db.Session()).WithoutTieBreak(), map[string]bool{}
		for take := range 5000 {
			for _, skip := range []int{0, take} {
				sql, _, err := events.Skip(skip).Take(take).ToSQL(t.Context())
				require.NoError(t, err)
				statements[sql] = true
			}
		}
		require.LessOrEqual(t, len(statements), 32)
	})
}
