package postgres

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/needs"
)

func TestOnlyAShortStatementGoesWithoutPgxsAlarm(t *testing.T) {
	conn, err := pgconn.Connect(t.Context(), needs.Variable(t, "SESAME_TEST_POSTGRES"))
	require.NoError(t, err)
	defer conn.Close(context.Background())

	muted := muteAlarm(conn, "SELECT $1", []any{int64(1)})
	require.NotNil(t, muted.own, "pgx has moved its timer, so short statements are slower than they need be")
	require.NotSame(t, muted.own, *muted.place())
	require.NoError(t, conn.Ping(t.Context()))

	// After a slow write pgx must still think that the alarm has not gone off.
	mute := *muted.place()
	require.False(t, mute.Reset(time.Nanosecond))
	time.Sleep(time.Millisecond)
	require.True(t, mute.Stop())

	muted.restore()
	require.Same(t, muted.own, *muted.place())

	long := strings.Repeat("x", mostWithoutAlarm)
	require.Zero(t, muteAlarm(conn, "SELECT '"+long+"'", nil))
	for _, arg := range []any{long, []byte(long), []int64{1}} {
		require.Zero(t, muteAlarm(conn, "SELECT $1", []any{arg}))
	}
}
