package server

import (
	"context"
	"net"
	"net/http"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
)

type connKey struct{}

func withConn(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connKey{}, conn)
}

// resetUnfinished resets an HTTP/1.0 connection that closes while its response is being written, since a plain close would
// mean that the response is whole. That covers what no handler can: a client that stalls, a shutdown, a killed process.
func resetUnfinished(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ProtoAtLeast(1, 1) {
			next.ServeHTTP(w, r)
			return
		}
		conn, _ := r.Context().Value(connKey{}).(net.Conn)
		render.ResetOnClose(conn, true)
		next.ServeHTTP(w, r)
		render.ResetOnClose(conn, false) // not deferred: a handler that panics has not finished
	})
}
