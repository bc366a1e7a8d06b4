package session

import (
	"cmp"
	"log/slog"
	"time"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/engine/querylog"
)

// QueryLog says how [WithQueryLog] logs statements. The zero QueryLog is ready to use.
type QueryLog struct {
	// Logger gets the records. The default is slog.Default().
	Logger *slog.Logger
	// Slow is the duration from which a statement is slow. The default is 200 ms.
	Slow time.Duration
	// Values adds each statement's values and the full text of its error, which may hold passwords and personal data.
	Values bool
}

const defaultSlow = 200 * time.Millisecond

// WithQueryLog logs each statement when it ends: one that failed at level Error, a slow one at Warn, and any other at Debug.
// A record has the attributes sql, duration and caller, which is the application's file and line, and rows or error.
// With Values it has args too.
//
// Plain bun queries on [Session.Bun] and [Session.DB] are logged as well. Without Values, a question mark stands for each
// value in their text, and an error is told by its kind and its code alone.
func WithQueryLog(log QueryLog) Option {
	return option(log.Slow >= 0, "WithQueryLog needs a Slow that is not negative", func(c *engine.Config) {
		c.Log = &querylog.Settings{Logger: log.Logger, Slow: cmp.Or(log.Slow, defaultSlow), Values: log.Values}
	})
}
