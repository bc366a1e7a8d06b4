package server

import (
	"log/slog"
	"net/http"
	"time"
)

// stallTimeout is how long a client may leave a response unread. It counts from each write, so it never cuts a long export.
const stallTimeout = time.Minute

// watchedWriter notes what was sent, and moves the write deadline along.
type watchedWriter struct {
	http.ResponseWriter
	status int
	bytes  int64
	// handlerSetsDeadline is true for an export, which has the limit Timeout for each part.
	handlerSetsDeadline bool
}

func (w *watchedWriter) WriteHeader(status int) {
	w.status = status
	w.extendDeadline()
	w.ResponseWriter.WriteHeader(status)
}

// Write sends a large body in pieces, as a slow client may need longer than stallTimeout for the whole.
func (w *watchedWriter) Write(body []byte) (written int, err error) {
	const piece = 256 << 10
	for err == nil && written < len(body) {
		w.extendDeadline()
		var n int
		n, err = w.ResponseWriter.Write(body[written:min(written+piece, len(body))])
		written += n
	}
	w.bytes += int64(written)
	return written, err
}

// SetWriteDeadline is for an http.ResponseController.
func (w *watchedWriter) SetWriteDeadline(deadline time.Time) error {
	w.handlerSetsDeadline = true
	return http.NewResponseController(w.ResponseWriter).SetWriteDeadline(deadline)
}

func (w *watchedWriter) extendDeadline() {
	if w.handlerSetsDeadline {
		return
	}
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(stallTimeout)) // a closed connection fails the write too
}

// Unwrap lets an http.ResponseController flush.
func (w *watchedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// logRequests logs paths without their query strings, which hold the values that people search for.
func logRequests(next http.Handler, log *slog.Logger) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		watched := &watchedWriter{ResponseWriter: w, status: http.StatusOK}
		start := time.Now()
		message := "request aborted" // it stays so if the handler panics
		defer func() {
			log.LogAttrs(r.Context(), slog.LevelInfo, message,
				slog.String("method", r.Method), slog.String("path", r.URL.Path), slog.Int("status", watched.status),
				slog.Int64("bytes", watched.bytes), slog.Duration("duration", time.Since(start)), slog.String("client", r.RemoteAddr))
		}()
		next.ServeHTTP(watched, r)
		message = "request"
	})
}
