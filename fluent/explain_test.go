package fluent_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestExplainGivesTheCurrentPlanOfWhatGetSends(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*errand)(nil))
		errands := make([]errand, 1000)
		for i := range errands {
			errands[i] = errand{ID: int64(i), State: "done", Priority: int64(i)}
		}
		db.Seed(&errands)
		s, ctx := db.Session(session.Tenant("priority", func(context.Context) (int64, error) { return 7, nil })), t.Context()
		q := fluent.From[errand](s).WhereOp("state", "<>", "1.5'; --").OrderBy("state").Take(3).Cached(time.Minute)
		if db.Kind == testdb.SQLServer {
			require.ErrorIs(t, failureOf(fluent.Explain(ctx, q)), fluent.ErrInvalidQuery)
			return
		}
		plan := func(ctx context.Context, q fluent.Query[errand]) string {
			t.Helper()
			plan, err := fluent.Explain(ctx, q)
			require.NoError(t, err)
			require.Contains(t, plan, "errand")
			return plan
		}
		sql, _, err := q.ToSQL(ctx)
		require.NoError(t, err)
		db.Log.Take()
		require.NotContains(t, plan(ctx, q), "by_priority")
		var sent []string
		for _, statement := range db.Log.Take() {
			if strings.Contains(statement, "errands") {
				sent = append(sent, statement)
			}
		}
		require.Len(t, sent, 1)
		require.True(t, strings.HasPrefix(sent[0], "EXPLAIN ") && strings.HasSuffix(sent[0], " "+sql), sent[0])

		// Only the tenant's condition can use the index, which another connection makes.
		_, err = fluent.Exec(ctx, db.Open(), "CREATE INDEX by_priority ON errands (priority)")
		require.NoError(t, err)
		require.Contains(t, plan(ctx, q), "by_priority")
		require.Contains(t, plan(begun(t, s), q), "by_priority")
		require.Contains(t, plan(ctx, fluent.From[errand](s).LockForUpdate(fluent.IgnoreOnSQLite)), "by_priority")

		if db.Kind == testdb.SQLite {
			id := fluent.Num(&fluent.Fields[errand]().ID)
			require.Regexp(t, `SUBQUERY 1\n  SEARCH`, plan(ctx, q.Where(id.EqCol(fluent.Scalar[int64](fluent.From[errand](s).Select(id.Max()))))), "a step stands below its parent")
		}

		require.ErrorIs(t, failureOf(fluent.Explain(ctx, q.Include("Nothing"))), fluent.ErrInvalidQuery)
		require.ErrorIs(t, failureOf(fluent.Explain(ctx, fluent.Query[errand]{})), fluent.ErrInvalidQuery)
	})
}
