package postgres

import (
	"context"
	"log/slog"

	"github.com/jackc/pgx/v5/pgconn"
)

// standbyWait is the server's function that warns of a cancelled wait. Unlike the warning's text, it is not translated.
const standbyWait = "SyncRepWaitForLSN"

// failUnconfirmedCommit handles a server's notices. If a commit's wait for a synchronous standby is cancelled, as by
// pg_cancel_backend, PostgreSQL warns and then reports success, though a failover can still lose that commit.
// Closing the connection in between makes it a write whose outcome is unknown, to its caller and to the cache.
//
// Pgx then says only that the connection is closed, so the cause is logged.
func failUnconfirmedCommit(conn *pgconn.PgConn, notice *pgconn.Notice) {
	if notice.Routine != standbyWait {
		return
	}
	slog.Warn("sesame: a commit is reported as failed, because its wait for the synchronous standby was cancelled", "notice", notice.Message)
	_ = conn.Close(context.Background()) // it is closed whatever the error
}
