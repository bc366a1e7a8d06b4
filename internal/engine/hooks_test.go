package engine

import (
	"context"
	"database/sql"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	_ "modernc.org/sqlite" // registers the driver

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
)

type eventLog []*bun.QueryEvent

func (*eventLog) BeforeQuery(ctx context.Context, _ *bun.QueryEvent) context.Context { return ctx }
func (l *eventLog) AfterQuery(_ context.Context, event *bun.QueryEvent)              { *l = append(*l, event) }

func TestHooksSeeEachStatementOnceWithoutItsValues(t *testing.T) {
	require.True(t, hooksReadable, "bun has moved its hooks, so they would see every operation as SELECT")
	for operation, run := range map[string]func(*Engine, context.Context, *Request) (sql.Result, error){
		"INSERT": (*Engine).withHooks, "SELECT": (*Engine).throughBun,
	} {
		pool, err := sql.Open("sqlite", ":memory:")
		require.NoError(t, err)
		t.Cleanup(func() { _ = pool.Close() })
		var events eventLog
		e, err := New(bun.NewDB(pool, sqlitedialect.New()), &Config{Connections: 1, Statements: 1, Hooks: []bun.QueryHook{&events}})
		require.NoError(t, err)
		_, err = pool.ExecContext(t.Context(), "CREATE TABLE words (word TEXT PRIMARY KEY)")
		require.NoError(t, err)

		insert := &Request{Statement: compile.Statement{SQL: "INSERT INTO words VALUES (?)", Args: []any{"secret"}}, Writes: true}
		result, err := run(e, t.Context(), insert.to(nil))
		require.NoError(t, err)
		n, err := result.RowsAffected()
		require.NoError(t, err)
		require.Equal(t, int64(1), n)
		_, err = run(e, t.Context(), insert.to(nil))
		require.ErrorIs(t, err, fault.ErrDuplicateKey)

		require.Len(t, events, 2)
		require.Equal(t, []any{insert.SQL, operation, nil}, []any{events[0].Query, events[0].Operation(), events[0].Err})
		require.Empty(t, events[0].QueryArgs)
		require.ErrorIs(t, events[1].Err, fault.ErrDuplicateKey)
	}
}

func TestBunsTransactionHasTheFieldsThatAreSet(t *testing.T) {
	require.True(t, txContextKnown, "bun has moved Tx.ctx, so its RunInTx would pass on a context without Sesame's transaction")
	require.True(t, txDatabaseKnown, "bun has moved Tx.db, so a joined transaction would invalidate every table")
}
